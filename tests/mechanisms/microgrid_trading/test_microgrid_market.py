"""Whole games whose equilibrium is known."""

from typing import get_args

import numpy as np
import pytest

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms.core.scenario import RuleName
from support.microgrids import FORCED_EV, community

BUYER, SELLER = {"load_kw": 1000}, {"wind_kw": 100}
EXACT = {"mechanism__tolerance": 1e-7, "mechanism__rule": "in-turn", "satisfaction__beta": -0.1}


@pytest.mark.parametrize(
    ("buyers", "feed_in", "bid"),
    [(2, 0.1, 1 / 3), (3, 0.1, 0.4), (5, 0.1, 4 / 9), (1, 0.1, 0.1), (5, 0.5, 0.5), (3, 0.7, 0.7)],
)
def test_k_buyers_bid_k_minus_one_over_two_k_minus_one(buyers, feed_in, bid):
    result = run(community([SELLER] + [BUYER] * buyers, feed_in=feed_in, **EXACT))
    assert result.status == "equilibrium"
    assert result.strategies["bid"][1:] == pytest.approx(bid, abs=1e-3)


def test_a_day_s_trades_and_bills_follow_by_hand():
    seller = SELLER | {"satisfaction": {"alpha": 0.5, "beta": -0.4}}
    result = run(community([seller] + [BUYER] * 3, **EXACT))
    # Three quarters of 100 kW go to three buyers at 0.4, and the rest to the grid at 0.1.
    costs = 24 * np.array([-75 * 0.4 - 25 * 0.1] + [25 * 0.4 + 975] * 3)
    table = result.tables["microgrids"]
    assert table["cost"].tolist() == pytest.approx(costs, rel=1e-3)
    assert table["static_cost"].tolist() == pytest.approx([-240, 24_000, 24_000, 24_000])
    assert result.tables["flows"].iloc[0, 1:].tolist() == pytest.approx([0, 600, 600, 600], abs=1)
    expected = {"traded_kwh": 1800, "offered_share": 0.75, "mean_bid": 0.4, "mean_price": 0.4}
    assert {key: result.metrics[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    orders = result.messages.query("topic in ('bid', 'offer')")
    assert set(orders["sender"]) == set(table["microgrid"])


def test_what_no_buyer_takes_is_exported_and_reported():
    result = run(community([SELLER, {"load_kw": [10, 10, 10, 50]}], **EXACT))
    # At the feed-in price of 0.1 the seller offers 1 − (0.05 ÷ 0.1)² of its 100 kW.
    assert result.series["unmatched_kw"].tolist() == pytest.approx([65, 65, 65, 25], abs=0.01)
    assert result.arrays["grid_kw"][0] == pytest.approx([-90, -90, -90, -50])


def test_the_peak_to_average_ratio_is_that_of_the_power_drawn():
    result = run(community([{"load_kw": [10, 20, 50, 0], "pv_kw": [0, 0, 0, 30]}]))
    assert result.metrics["peak_to_average"] == pytest.approx(50 / 20)


def test_evs_that_travel_on_half_of_all_days_make_their_homes_bid_a_seventh():
    home = {"evs": FORCED_EV | {"trip_probability": 0.5}}
    bids = {}
    for information in ("bayesian", "average"):
        keys = EXACT | {"mechanism__information": information, "satisfaction__beta": -0.01}
        result = run(community([{"wind_kw": 1}, home, home], feed_in=0.01, **keys))
        bids[information] = result.strategies["bid"][1:, 2]
    assert bids["bayesian"] == pytest.approx(1 / 7, abs=0.025)
    assert bids["average"] == pytest.approx(1 / 3, abs=1e-3)


def test_without_doubt_the_bayesian_game_is_that_of_complete_information():
    battery = {"capacity_kwh": 60, "power_kw": 10}
    microgrids = [
        {"pv_kw": [0, 30, 40, 0], "load_kw": 5, "battery": battery},
        {"wind_kw": 2, "evs": FORCED_EV},
        {"load_kw": [8, 30, 20, 12]},
    ]
    bayesian, complete = (
        run(community(microgrids, mechanism__information=information))
        for information in ("bayesian", "complete")
    )
    assert bayesian.metrics["traded_kwh"] > 100
    for name, part in bayesian.strategies.items():
        assert part == pytest.approx(complete.strategies[name], abs=1e-4)


@pytest.mark.parametrize(
    ("microgrids", "cost"),
    [([BUYER], 24_000), ([BUYER] * 2, 48_000), ([SELLER] * 2, -480), ([{}], 0)],
    ids=["alone", "no seller", "no buyer", "empty"],
)
def test_a_market_without_two_sides_leaves_all_to_the_grid(microgrids, cost):
    result = run(community(microgrids))
    assert result.status == "equilibrium"
    assert result.metrics["traded_kwh"] == 0
    assert result.metrics["total_cost"] == result.metrics["static_cost"] == pytest.approx(cost)


def test_a_lone_buyer_without_a_feed_in_price_ends_the_market():
    result = run(community([SELLER, BUYER], feed_in=0))
    assert result.status == "equilibrium"
    assert result.metrics["offered_share"] < 0.01
    assert "Sellers offer next to nothing" in result.warnings[0]


@pytest.mark.parametrize("rule", get_args(RuleName))
@pytest.mark.parametrize("information", ["bayesian", "complete", "average"])
def test_every_rule_settles_under_every_information_from_a_random_start(rule, information):
    home = {"load_kw": 300, "evs": FORCED_EV | {"trip_probability": 0.5}}
    keys = {"mechanism__rule": rule, "mechanism__information": information, "mechanism__start": 1}
    result = run(community([SELLER, home, home], **keys))
    assert result.status == "equilibrium"
    assert result.metrics["mean_bid"] == pytest.approx(1 / 3, abs=0.06)


def test_damping_settles_the_market_in_which_simultaneous_answers_cycle():
    cycling = run(load_scenario("yu2020-cycling", {"mechanism.rule": "simultaneous"}))
    assert (cycling.status, cycling.ending.cause) == ("not-converged", "cycle")
    assert "The market has not settled at" in cycling.warnings[0]
    damped = run(load_scenario("yu2020-cycling"))
    assert damped.status == "equilibrium"
    assert damped.strategies["bid"][1:] == pytest.approx(0.3 / 3, rel=0.05)


def test_the_length_of_a_slot_changes_no_cost():
    battery = {"capacity_kwh": 90, "power_kw": 10}
    microgrids = [{"pv_kw": [0, 60, 60, 0], "battery": battery}, BUYER, BUYER]
    coarse, fine = (
        run(community(microgrids, retail=[0.5, 0.5, 0.5, 1], time__slot_minutes=minutes))
        for minutes in (360, 180)
    )
    assert fine.tables["microgrids"]["saving"].tolist() == pytest.approx(
        coarse.tables["microgrids"]["saving"].tolist(), rel=0.01
    )


@pytest.mark.parametrize("rule", ["in-turn", "damped"])
def test_a_battery_is_replanned_for_the_neighbours_evening(rule):
    # The grid pays 0.1 at any hour, so storing is a loss. The neighbours pay a third.
    battery = {"capacity_kwh": 120, "power_kw": 50, "initial_kwh": 0}
    farm = {"wind_kw": [0, 40, 0, 10], "battery": battery}
    evening = {"load_kw": [0, 0, 0, 500]}
    result = run(community([farm, evening, evening], mechanism__rule=rule))
    assert result.status == "equilibrium"
    assert result.metrics["static_battery_throughput_kwh"] == pytest.approx(0, abs=1e-3)
    assert result.arrays["battery_kwh"][0, 2] == pytest.approx(120, rel=0.05)
