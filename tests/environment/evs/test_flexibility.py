from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment.evs.flexibility import Flexibility, split_load
from gridgames.environment.evs.transport import Transport
from gridgames.mechanisms.virtual_price.day_ahead import Squares
from support.per_ev import PerEVModel, random_fleet

generators = st.integers(0, 2**32).map(np.random.default_rng)


@given(generators)
def test_the_flattest_load_is_that_of_the_per_ev_quadratic_program(rng):
    fleet, base_kw = random_fleet(rng), rng.normal(0, 30, 8)
    model = PerEVModel(fleet)
    expected = model.least_load_kw(
        (base_kw + model.fixed_kw) @ model.load, model.load.T @ model.load
    )
    assert Flexibility.of(fleet).minimise(Squares(base_kw)).load_kw == pytest.approx(
        expected, abs=0.01
    )


@given(generators)
def test_a_guess_from_another_cost_changes_no_answer(rng):
    flexibility = Flexibility.of(random_fleet(rng))
    cost, other = Squares(rng.normal(0, 30, 8)), Squares(rng.normal(0, 30, 8))
    guessed = flexibility.minimise(cost, guess=flexibility.minimise(other))
    assert guessed.load_kw == pytest.approx(flexibility.minimise(cost).load_kw, abs=1e-4)


def test_pooling_changes_what_no_set_of_slots_can_take():
    fleet = random_fleet(np.random.default_rng(0), evs=300, slots=6)
    pools, sets = Flexibility.of(fleet), np.array(list(product([0, 1], repeat=6)))
    each = np.minimum(
        sets @ fleet.plugged.T * fleet.power_kw, fleet.flexible_kwh / fleet.slot_hours
    )
    pooled = np.minimum(sets @ pools.plugged.T * pools.power_kw, pools.energy_kw_slots)
    assert len(pools.power_kw) < 100
    assert pooled.sum(axis=1) == pytest.approx(each @ fleet.count)


@given(generators)
def test_a_mix_of_feasible_loads_splits_into_a_schedule_for_each_ev(rng):
    fleet = random_fleet(rng, evs=20)
    mix = sum(share * fleet.fill(rng.permutation(8)) for share in rng.dirichlet([1, 1, 1]))
    schedule_kw = split_load(fleet, fleet.count @ mix + fleet.count @ fleet.fixed_kw)
    assert fleet.count @ schedule_kw == pytest.approx(fleet.count @ mix, abs=1e-7)
    assert schedule_kw.sum(axis=1) * fleet.slot_hours == pytest.approx(fleet.flexible_kwh, abs=1e-7)
    assert (schedule_kw >= 0).all()
    assert (schedule_kw <= fleet.plugged * fleet.power_kw[:, None] + 1e-12).all()


@given(generators)
def test_the_flow_is_that_of_a_linear_program(rng):
    source, sink = np.nonzero(np.eye(5, 4) + (rng.random((5, 4)) < 0.5))
    supply, demand, capacity = rng.random(5), rng.random(4), rng.random(len(source))
    flow, _ = Transport(supply, demand, source, sink, capacity).solve(passes=2)
    rows = np.vstack([source == np.arange(5)[:, None], sink == np.arange(4)[:, None]])
    most = linprog(
        -np.ones(len(source)), rows, [*supply, *demand], bounds=[(0, c) for c in capacity]
    )
    assert flow.sum() == pytest.approx(-most.fun, abs=1e-7)
    assert (rows @ flow <= np.concatenate([supply, demand]) + 1e-12).all()
