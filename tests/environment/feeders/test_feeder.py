"""Ratings, voltage bands and a file's own generators."""

import numpy as np
import pytest

from gridgames.environment import InputError
from gridgames.environment.feeders.settings import FeederSettings
from gridgames.environment.horizon import Horizon, TimeSettings
from gridgames.environment.inputs import Inputs

BUSES = """bus,kv,load_kw,load_kvar,gen_kw,source,source_pu,vmin,vmax
1,10,0,0,0,1,{source_pu},1,1
2,0.4,300,0,100,0,,0.8,1.2
"""
LINES = "from,to,r_pu,x_pu,kva\n1,2,0.00001,0,400\n"


@pytest.fixture
def station(tmp_path):
    """300 kW of load and 100 kW of generation behind a nearly ideal transformer of 400 kVA."""

    def build(source_pu=1.0, **keys):
        (buses := tmp_path / "buses.csv").write_text(BUSES.format(source_pu=source_pu))
        (lines := tmp_path / "lines.csv").write_text(LINES)
        keys = {"file": buses, "lines": lines, "base_mva": 1} | keys
        inputs = Inputs(Horizon.of(TimeSettings(slot_minutes=720)))
        return inputs.feeder(FeederSettings.model_validate(keys)).own_state, inputs.warnings

    return build


@pytest.mark.parametrize(("source_pu", "loading"), [(1.05, 0.5), (0.95, 0.5 / 0.95)])
def test_a_rating_in_kva_limits_both_power_and_current(station, source_pu, loading):
    assert station(source_pu)[0].loading == pytest.approx(loading, rel=1e-4)
    halved = station(source_pu, rating=[{"from": 2, "to": 1, "kva": 200}])[0]
    assert halved.loading == pytest.approx(2 * loading, rel=1e-4)


def test_a_transformer_has_no_one_current(station):
    with pytest.raises(InputError, match="transformer 1-2 carries a different current on each"):
        station(rating=[{"from": 1, "to": 2, "amperes": 500}])


def test_a_files_band_at_its_source_is_no_limit_but_the_scenarios_is(station):
    assert not station(1.05)[0].broken.any()
    (fault,) = station(1.05, max_voltage_pu=1.04)[0].faults()
    assert fault.startswith("bus 1 is above 1.04 pu at 00:00-24:00")


def test_loads_and_generators_have_a_factor_each(station):
    state, warnings = station(load_factor=[1, 0.1], generation_factor=[0, 2])
    assert state.flow.active_kw[0] == pytest.approx(np.array([300, 30 - 200]), rel=1e-4)
    assert not warnings
    assert "feed in 100.0 kW in every slot" in station()[1][0]
