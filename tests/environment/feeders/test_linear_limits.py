import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment.feeders.linear_limits import LinearLimits
from gridgames.environment.feeders.power_flow import PowerFlow
from gridgames.environment.feeders.settings import FeederSettings
from gridgames.environment.horizon import Horizon, TimeSettings
from gridgames.environment.inputs import Inputs
from support.radial import Radial

BUSES = np.arange(1, 8)


def limits_of(radial, folder, **keys):
    section = FeederSettings.model_validate(radial.section(folder, **keys))
    feeder = Inputs(Horizon.of(TimeSettings(slot_minutes=60))).feeder(section)
    power_flow = PowerFlow(feeder.network, BUSES)
    return feeder, power_flow, LinearLimits(feeder, BUSES, power_flow)


def test_the_slopes_of_a_radial_feeder_are_those_of_lindistflow(tmp_path):
    radial = Radial.random(3)
    limits = limits_of(radial, tmp_path)[2]
    rows = dict(zip(limits.names, limits.slopes, strict=True))
    shared_ohm = radial.below.T @ (radial.ohm.real[:, None] * radial.below)
    for line, parent in enumerate(radial.parent):
        bus, sag = line + 1, shared_ohm[line] / shared_ohm[line].max()
        assert rows[f"line {parent}-{bus}"] == pytest.approx(radial.below[line], abs=1e-6)
        assert rows[f"line {parent}-{bus} in reverse flow"] == pytest.approx(-radial.below[line])
        assert rows[f"least voltage at bus {bus}"] == pytest.approx(sag, abs=1e-5)
        assert rows[f"highest voltage at bus {bus}"] == pytest.approx(-sag, abs=1e-5)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_corrected_limits_hold_exactly_where_those_of_an_ac_sweep_do(tmp_path_factory, seed):
    radial, folder = Radial.random(seed), tmp_path_factory.mktemp("feeder")
    feeder, power_flow, limits = limits_of(radial, folder, min_voltage_pu=0.96, max_voltage_pu=1.01)
    added_kw = np.random.default_rng(seed).uniform(-12, 9, (7, 24))
    voltage, amperes, losses_kw = radial.flow(np.vstack([np.zeros(24), added_kw]))
    state = feeder.state(power_flow, added_kw)
    assert state.voltage_pu[1:] == pytest.approx(voltage, abs=1e-8)
    assert state.loading == pytest.approx(amperes / radial.amperes[:, None], abs=1e-6)
    assert state.flow.losses_kw == pytest.approx(losses_kw, abs=1e-6)
    broken = np.vstack([amperes > radial.amperes[:, None], voltage < 0.96, voltage > 1.01]).any(0)
    assert (state.broken == broken).all()
    assert ((limits.slopes @ added_kw > limits.room_kw(added_kw)).any(axis=0) == broken).all()


def test_a_load_without_a_solution_is_cut_to_the_nose_of_the_curve(tmp_path):
    """A resistance delivers at most V² ÷ 4R, which is 400 kW here."""
    radial = Radial(0.4, [0], np.array([0.1 + 0j]), np.zeros(1, complex), np.array([np.inf]))
    section = FeederSettings.model_validate(radial.section(tmp_path))
    feeder = Inputs(Horizon.of(TimeSettings(slot_minutes=60))).feeder(section)
    added_kw = np.array([[300, 1000] + [0] * 22], dtype=float)
    state = feeder.state(PowerFlow(feeder.network, np.array([1])), added_kw)
    assert state.flow.carried[:3] == pytest.approx([1, 0.4, 1], abs=0.01)
    assert state.voltage_pu[1, 0] == pytest.approx(0.75)
    assert "does not converge at 01:00-02:00, as the voltage at bus 1" in state.faults()[0]
