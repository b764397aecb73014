import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment import InputError
from support.casts import by_slot, cast_of, play, random_cast, solve, stated

SAMPLE = {
    "count": 100,
    "arrival_h": {"mean": 18, "sd": 2},
    "departure_h": {"mean": 8, "sd": 1},
    "energy_kwh": {"low": 5, "high": 25},
    "power_kw": [3.7, 7.4, 11],
}


def test_the_street(street):
    result = play(street, "load-price")
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert result.metrics["total_cost"] == pytest.approx(181.9585, abs=1e-4)
    assert result.metrics["peak_kw"] == pytest.approx(83.175, abs=1e-3)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from(["forecast", "in-turn", "damped", "adaptive"]))
def test_the_equilibrium_minimises_the_potential(seed, rule):
    table = random_cast(seed, size=3)
    draws, costs, rules = zip(*map(stated, table["participant"]), strict=True)
    squares = sum(map(cp.sum_squares, [sum(draws), *draws]))
    potential = sum(costs) + np.array(table["market"]["price"]) @ sum(draws) + 0.01 * squares / 2
    solve(potential, [rule for own in rules for rule in own])
    result = play(table, "load-price", {"mechanism.rule": rule, "mechanism.tolerance": 1e-6})
    assert result.status == "equilibrium"
    np.testing.assert_allclose(by_slot(result, "draws"), [draw.value for draw in draws], atol=0.1)


def test_generators_reach_the_cournot_price_and_cycle_if_all_answer_at_once():
    generator = {"kind": "generator", "max_kw": 1e9, "linear": 0.1}
    table = cast_of(*[generator] * 4, price=0.6, export="any", name="load-price")
    assert play(table).series["price"].tolist() == pytest.approx(
        [(0.6 + 4 * 0.1) / 5] * 4, abs=1e-4
    )
    assert play(table, changes={"mechanism.rule": "simultaneous"}).ending.cause == "cycle"


def test_a_hundred_evs_in_turn_are_near_at_once_and_then_slow():
    table = random_cast(0) | {"participant": [], "fleet": {"sample": [SAMPLE]}}
    table["load_price"] = {"slope_per_kw": 0.001}
    quick = play(table, "load-price")
    slow = play(table, "load-price", {"mechanism.rule": "in-turn", "mechanism.max_rounds": 12})
    assert (quick.status, slow.status) == ("equilibrium", "not-converged")
    assert slow.certificate.max_regret < 0.02
    assert slow.metrics["total_cost"] == pytest.approx(quick.metrics["total_cost"], rel=0.01)


@pytest.mark.parametrize("rule", ["in-turn", "damped"])
def test_a_crowd_reaches_the_same_equilibrium_under_other_rules(rule):
    table = random_cast(1, size=1) | {"fleet": {"sample": [SAMPLE | {"count": 4}]}}
    other = play(table, "load-price", {"mechanism.rule": rule, "mechanism.tolerance": 1e-7})
    np.testing.assert_allclose(
        other.series["price"], play(table, "load-price").series["price"], atol=3e-4
    )


def test_the_limit_is_reported_and_not_kept():
    result = play(cast_of({"kind": "load", "kw": [1, 9, 1, 1]}, limit_kw=5), "load-price")
    assert (result.status, result.metrics["overload_kw"]) == ("equilibrium", 4)
    assert result.warnings == ("market.limit_kw is broken by up to 4 kW at 06:00-12:00.",)


def test_it_needs_its_section():
    with pytest.raises(InputError, match="load_price: this key is required"):
        play(cast_of({"kind": "load", "kw": 1}), "load-price", {"load_price": None})
