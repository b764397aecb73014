"""The fleet's answers, alone and in a coalition, against a conic solver on the per-EV model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.dgo import joint_load_kw
from gridgames.agents.network.dissatisfaction import Dissatisfaction
from gridgames.agents.network.procurement import Procurement
from gridgames.environment.assets.feeder import Feeder
from gridgames.environment.evs.flexibility import Flexibility
from support.per_ev import PerEVModel, random_fleet

generators = st.integers(0, 2**32).map(np.random.default_rng)


def random_demand(rng):
    fleet = random_fleet(rng)
    plan_kw = fleet.count @ fleet.fixed_kw + fleet.count @ fleet.fill(rng.permutation(8))
    drivers = Dissatisfaction(plan_kw, 3, 12, 5, worth=10 ** rng.uniform(-2, 0.5), hours=24)
    return fleet, Demand(Flexibility.of(fleet), drivers)


def test_emptying_one_planned_slot_of_48_adds_60_5():
    plan_kw = np.full(48, 80.0)
    drivers = Dissatisfaction(plan_kw, alpha=3, beta=12, chi=5, worth=1, hours=24)
    assert drivers.of(plan_kw) == 0
    assert drivers.of(plan_kw * (np.arange(48) > 0)) == pytest.approx(60.5)


def test_a_change_in_an_unplanned_slot_is_measured_against_a_twentieth_of_the_peak():
    drivers = Dissatisfaction(np.array([100.0, 0]), 3, 12, 5, worth=1, hours=24)
    assert drivers.of(np.array([100.0, 1])) == pytest.approx(12 * (1 / 3 - 1) / 2)


@given(generators)
def test_the_answer_to_a_price_is_the_per_ev_optimum(rng):
    (fleet, demand), price = random_demand(rng), rng.uniform(0.5, 1.5, 8)
    drivers, model = demand.dissatisfaction, PerEVModel(fleet, extra=1)
    cost = 3 * price @ model.load + drivers.worth * model.dissatisfaction(0, drivers.plan_kw)
    expected_kw, ours_kw = model.least_load_kw(cost), demand.answer(price).load_kw
    assert demand.payoff(price, ours_kw) == pytest.approx(demand.payoff(price, expected_kw))
    assert ours_kw == pytest.approx(expected_kw, abs=0.02)


@given(generators)
def test_steering_is_the_slope_of_the_answer(rng):
    (_, demand), price, margin = random_demand(rng), rng.uniform(0.5, 1.5, 8), rng.normal(size=8)
    step = 1e-5 * rng.normal(size=8)
    rise = margin @ (demand.answer(price + step).load_kw - demand.answer(price - step).load_kw)
    slope = demand.steering(price, demand.answer(price), margin)
    assert rise / 2 == pytest.approx(slope @ step, rel=1e-2, abs=1e-7)


@pytest.mark.parametrize("cut_price", [None, 0.6])
@given(rng=generators)
def test_a_coalitions_load_is_the_per_ev_optimum(cut_price, rng):
    fleet, demand = random_demand(rng)
    feeder = Feeder(rng.normal(-20, 25, 8), 15, curtailment_penalty=0.7, shedding_penalty=2)
    supply = Procurement(feeder, rng.uniform(0.3, 2.4, 8), rng.choice([0, 0.03]))
    drivers, model = demand.dissatisfaction, PerEVModel(fleet, 4, may_cut=cut_price is not None)
    _, bought, shed, curtailed = model.extra
    balance, net_kw = model.load + curtailed - bought - shed, feeder.net_kw + model.fixed_kw
    model.at_most(np.vstack([balance, -balance]), [*-net_kw, *net_kw])
    model.at_most(np.vstack([bought, -bought, -shed, -curtailed]), [15] * 8 + [0] * 24)
    per_slot = 2 * shed + 0.7 * curtailed - (cut_price or 0) * model.load
    linear = 3 * (supply.price @ bought + per_slot.sum(axis=0))
    linear += drivers.worth * model.dissatisfaction(0, drivers.plan_kw)
    expected_kw = model.least_load_kw(linear, 3 * supply.rise_per_kw * bought.T @ bought)

    def cost(load_kw):
        per_hour = supply.per_hour(load_kw) - (cut_price or 0) * load_kw
        return 3 * per_hour.sum() + demand.discomfort(load_kw)

    assert cost(joint_load_kw(demand, supply, cut_price)) == pytest.approx(
        cost(expected_kw), abs=1e-3
    )
