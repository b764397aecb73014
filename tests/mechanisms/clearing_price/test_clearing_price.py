import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment import InfeasibleError
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from support.casts import by_slot, cast_of, least_total_cost, play, random_cast, solve, stated

EV = {"kind": "ev", "energy_kwh": 60, "power_kw": 10, "plugged": ["00:00-24:00"]}


@pytest.mark.parametrize(
    ("limit_kw", "cost", "prices"),
    [(None, 170.1165, {"10:00": 0.057, "17:00": 0.29}), (60, 184.2641, {"00:00": 0.2349})],
)
def test_the_street(street, limit_kw, cost, prices):
    result = play(street, changes={"market.limit_kw": limit_kw})
    assert (result.status, result.certificate.scope) == ("equilibrium", "price-taking")
    assert result.metrics["total_cost"] == pytest.approx(cost, abs=2e-4)
    assert result.series["price"][list(prices)].to_dict() == pytest.approx(prices, abs=1e-4)
    assert result.metrics["peak_kw"] <= (limit_kw or np.inf) * (1 + 1e-6)


@settings(max_examples=15)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["any", "none"]),
    st.sampled_from([{}, {"limit_kw": 6}, {"limit_kw": 10}, {"peak_charge_per_kw": 0.4}]),
)
def test_it_reaches_the_least_total_cost_or_refuses_the_limit(seed, export, market):
    table = random_cast(seed, export=export, **market)
    least = least_total_cost(table)
    if least == np.inf:
        with pytest.raises(InfeasibleError, match="limit_kw"):
            play(table)
        return
    result = play(table)
    assert (result.status, result.metrics["overload_kw"]) == ("equilibrium", 0)
    assert result.metrics["total_cost_bound"] - 1e-5 <= least <= result.metrics["total_cost"] + 1e-4
    assert result.metrics["total_cost"] == pytest.approx(least, rel=1e-3, abs=1e-3)


def test_regrets_are_those_at_the_plain_price_even_far_from_equilibrium():
    table = random_cast(7, limit_kw=12)
    result = play(table, changes={"mechanism.max_rounds": 4})
    assert result.status == "not-converged"
    rows, price = {row.agent: row for row in result.certificate.regrets}, result.series["price"]
    for participant in table["participant"]:
        draw, cost, rules = stated(participant)
        row = rows[participant["name"]]
        assert row.payoff + row.regret == pytest.approx(
            -solve(cost + price.to_numpy() @ draw, rules)
        )
    assert result.certificate.strategic_regret is None
    assert "search" not in result.verdict


def test_a_limit_lifts_the_price_to_that_of_the_next_best_slot():
    result = play(cast_of(EV, price=[0.1, 0.2, 0.3, 0.4], limit_kw=4))
    assert by_slot(result, "draws") == pytest.approx([4, 4, 2, 0], abs=1e-3)
    assert result.series["price"].tolist() == pytest.approx([0.3, 0.3, 0.3, 0.4], abs=1e-4)
    assert result.metrics["operator_surplus"] == pytest.approx(6 * 4 * (0.2 + 0.1), abs=1e-2)
    assert result.metrics["market_price_peak_kw"] == 10


def test_prices_and_draws_travel_as_messages():
    messages = play(cast_of(EV, price=[0.1, 0.2, 0.3, 0.4], limit_kw=4)).messages
    links = set(zip(messages["sender"], messages["topic"], strict=True))
    assert links == {("operator", "price"), ("p0", "draw"), ("p0", "room")}


def test_a_fleet_plays_like_the_same_evs_as_participants():
    groups = [
        {"count": 3, "energy_kwh": 50, "power_kw": 7, "plugged": ["16:30-07:00"]},
        {"count": 2, "energy_kwh": 20, "power_kw": 11, "plugged": ["00:00-18:00"]},
    ]
    market = {"price": [0.1, 0.3, 0.2, 0.15], "limit_kw": 14}
    apart = play(cast_of(*({"kind": "ev", **group} for group in groups), **market))
    crowd = play(cast_of(**market) | {"fleet": {"group": groups}})
    assert crowd.tables["participants"]["cost"].tolist() == pytest.approx(
        apart.tables["participants"]["cost"].tolist(), rel=1e-4
    )


def test_every_sampled_ev_gets_its_own_energy_under_a_limit():
    sample = {
        "count": 3000,
        "arrival_h": {"mean": 18, "sd": 2},
        "departure_h": {"mean": 8, "sd": 1},
        "energy_kwh": {"low": 2, "high": 20},
        "power_kw": [3.7, 11],
    }
    table = cast_of(price=[0.1, 0.2, 0.3, 0.25], slots=12, limit_kw=3300)
    scenario = load_scenario(table | {"fleet": {"sample": [sample]}})
    model = GameModel(scenario)
    model.run_model()
    result, fleet = model.result(), model.mechanism.cast.fleet
    schedules_kw = by_slot(result, "schedules")
    assert result.status == "equilibrium"
    assert result.metrics["market_price_peak_kw"] > 3300.003 >= schedules_kw.sum(axis=0).max()
    np.testing.assert_allclose(2 * schedules_kw.sum(axis=1), fleet.energy_kwh, atol=1e-6)
    assert (schedules_kw <= fleet.power_kw[:, None] + 1e-9).all()


def test_real_files_with_a_binding_limit(shared):
    data = shared / "data"
    profile = {"file": data / "profiles/simbench_LoadProfile_2016-03.csv", "column": "H0-A_pload"}
    table = {
        "mechanism": {"name": "clearing-price"},
        "time": {"zone": "Europe/Oslo"},
        "market": {"price": {"file": data / "prices/nordpool_2020.csv", "column": "Tr.heim"}},
        "fleet": {"file": data / "charging/trondheim_2018-2020.csv"},
        "participant": [
            {"name": "flats", "device": [{"kind": "load", "kw": profile | {"scale": 100}}]}
        ],
    }
    free = play(table).metrics
    limit_kw = 0.6 * free["peak_kw"]
    result = play(table, changes={"market.limit_kw": limit_kw})
    assert result.status == "equilibrium"
    assert result.metrics["peak_kw"] == pytest.approx(limit_kw, rel=1e-3)
    assert result.metrics["bought_kwh"] == pytest.approx(free["bought_kwh"])
    assert result.metrics["total_cost"] > free["total_cost"]
    assert (result.series["price"] > result.series["market_price"] + 1e-5).any()


@pytest.mark.parametrize("slots", [4, 24])
def test_a_surplus_that_nobody_wants_is_curtailed_and_not_wasted_in_a_battery(slots):
    battery, pv = (
        {"kind": "battery", "capacity_kwh": 78, "power_kw": 9},
        {"kind": "renewable", "kw": [6, 9, 13, 27]},
    )
    result = play(cast_of(battery, pv, price=[0.16, 0.01, 0.02, 0.28], slots=slots))
    assert result.status == "equilibrium"
    assert result.metrics["total_cost"] == pytest.approx(0, abs=1e-3)


def test_an_island_keeps_its_limit_of_nothing():
    generator = {"kind": "generator", "max_kw": 10, "linear": 0.2, "quadratic": 0.002}
    battery = {"kind": "battery", "capacity_kwh": 60, "power_kw": 10}
    result = play(cast_of([{"kind": "load", "kw": 5}, generator], battery, limit_kw=0))
    assert (result.status, result.metrics["overload_kw"], result.warnings) == ("equilibrium", 0, ())
    assert result.series["price"].tolist() == pytest.approx([0.22] * 4, abs=1e-4)
