"""A fleet that plays as cohorts must give what its single EVs would."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents import EV
from gridgames.environment import InputError
from gridgames.environment.evs import pooled_fleet
from gridgames.experiments import ev_schedules, load_run, load_scenario, run, save_run, verify
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.retail_pricing import pooling
from support.markets import random_market

COHORTS = {"mechanism.cohorts": True}
TOWN = {"fleet.sample.0.count": 700, "fleet.sample.1.count": 300, "time.slot_minutes": 180}


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.sampled_from([15, 20, 60, 480]),
    st.sampled_from([{"low": 0, "high": 24}, [0, 6, 18], 18.1]),
    st.sampled_from([[3.7, 11], {"mean": 1, "sd": 2}]),
)
def test_cohorts_draw_what_single_evs_do_at_any_tariff(seed, minutes, hours, power_kw):
    stays = {"arrival_h": hours, "departure_h": hours, "power_kw": power_kw}
    changes = {f"fleet.sample.0.{key}": value for key, value in stays.items()}
    changes |= {"time.slot_minutes": minutes, "time.starts_at": "08:00"}
    table = random_market(seed, slots=3, stays=40)
    single, pooled = (
        GameModel(load_scenario(table, changes | more)).mechanism.evs for more in ({}, COHORTS)
    )
    levels = np.random.default_rng(seed).integers(3, size=single.fleet.slots)
    each_kw, cohort_kw = (
        evs.fleet.fill_earliest(levels) + evs.fleet.fixed_kw.toarray() for evs in (single, pooled)
    )
    assert pooled.fleet.count @ cohort_kw == pytest.approx(single.fleet.count @ each_kw, abs=1e-7)
    worked_out = [evs.schedule_kw for evs in pooled.each(range(10**9), cohort_kw)]
    np.testing.assert_allclose(np.vstack(worked_out), each_kw, atol=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_profit_is_that_of_the_single_evs(seed):
    table = random_market(seed, slots=6, stays=5)
    single, pooled = run(load_scenario(table)), run(load_scenario(table, COHORTS))
    assert pooled.status == "equilibrium"
    for name in ("operator_profit", "flat_profit", "managed_flat_profit", "ev_energy_kwh", "evs"):
        assert pooled.metrics[name] == pytest.approx(single.metrics[name], abs=1e-4)


def test_a_large_sample_is_pooled_saved_and_gives_each_schedule(tmp_path, monkeypatch):
    monkeypatch.setattr(pooling, "MOST_SINGLE_CELLS", 1000)
    monkeypatch.setattr(pooled_fleet, "BLOCK_EVS", 300)
    monkeypatch.setattr(pooled_fleet, "BLOCK_CELLS", 1000)
    folder = save_run(run(load_scenario("city", TOWN)), tmp_path / "run", report=False)
    result = load_run(folder)
    assert len(result.strategies["schedule_kw"]) < 100
    assert result.tables["groups"]["evs"].tolist() == [700, 300]
    assert verify(folder).passed
    every = pd.concat(ev_schedules(result))
    assert every.sum().tolist() == pytest.approx(result.series["ev_kw"].tolist())
    some = pd.concat(ev_schedules(result, 699, 702))
    assert some.index.tolist() == ["overnight 700", "workplace 1", "workplace 2"]
    assert some.equals(every.iloc[699:702])

    result.strategies["schedule_kw"][:] = np.roll(result.strategies["schedule_kw"], 1, axis=1)
    with pytest.raises(InputError, match="overnight 1 on fail the check"):
        next(ev_schedules(result))


def test_a_large_run_that_was_saved_with_single_evs_still_verifies(tmp_path, monkeypatch):
    result = run(load_scenario("city", TOWN))
    folder = save_run(result, tmp_path / "run", report=False)
    monkeypatch.setattr(pooling, "MOST_SINGLE_CELLS", 1000)
    assert verify(folder).passed
    assert np.array_equal(pd.concat(ev_schedules(result)), result.strategies["schedule_kw"])


def test_the_certificate_notices_cohorts_that_misstate_their_evs(monkeypatch):
    exact = pooled_fleet._Blend.of
    monkeypatch.setattr(
        pooled_fleet._Blend, "of", lambda *given: (b := exact(*given))._replace(need=0.9 * b.need)
    )
    failed = run(load_scenario("city", TOWN | COHORTS)).certificate.failed_checks
    assert [check.name for check in failed] == ["single EVs answer as their cohorts do"]


def test_what_needs_single_evs_refuses_cohorts():
    class Own(EV):
        pass

    with pytest.raises(InputError, match="your own EV class needs single EVs"):
        run(load_scenario("city", TOWN | COHORTS), agents={EV: Own})
    with pytest.raises(InputError, match=r"settlement\.absence needs single EVs"):
        run(load_scenario("city", TOWN | COHORTS | {"settlement.absence": 0.1}))
