import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment import InfeasibleError, InputError
from gridgames.environment.horizon import Horizon, TimeSettings
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.tariff import TariffRules, TariffSettings, price_levels
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel


def highest(rules, weights):
    bounds = np.column_stack([rules.floor, rules.cap])
    return -linprog(-weights, A_eq=[[1 / 6] * 6], b_eq=[rules.mean], bounds=bounds).fun


@given(st.integers(0, 10**6))
def test_projection_and_dearest_tariff_match_a_linear_program(seed):
    rng = np.random.default_rng(seed)
    floor, width, wanted = rng.normal(size=6), rng.choice([0, 0.3, 1], 6), rng.normal(size=6)
    rules = TariffRules(floor, floor + width, float(np.mean(floor + rng.random() * width)))
    nearest, dearest = rules.nearest(wanted), rules.most_earning(wanted)
    for price in (nearest, dearest):
        assert price.mean() == pytest.approx(rules.mean)
        assert ((rules.floor - 1e-12 <= price) & (price <= rules.cap + 1e-12)).all()
    assert dearest @ wanted == pytest.approx(highest(rules, wanted))
    # No allowed tariff lies further toward the wanted one than its projection does.
    assert nearest @ (wanted - nearest) == pytest.approx(highest(rules, wanted - nearest), abs=1e-7)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_ties_do_not_depend_on_the_currency(unit):
    assert price_levels(unit * np.array([0.3, 0.1 + 0.2, -1, 0.3001])).tolist() == [1, 1, 0, 2]


@pytest.mark.parametrize(
    ("floor", "expected"),
    [
        (0.1, [0.1] * 4),
        ([0.1, 0.2], [0.1, 0.1, 0.2, 0.2]),
        ({"factor": 0.5}, [0.5, 1, 1.5, 2]),
        ({"margin": -1}, [0, 1, 2, 3]),
        ({"daily": [0.1, 0.2]}, [0.1, 0.2, 0.1, 0.2]),
        ({"daily": [0.1, 0.2], "scale": [1, 3]}, [0.1, 0.2, 0.3, 0.6]),
    ],
)
def test_a_bound_takes_every_form_of_a_series(floor, expected):
    settings = TariffSettings.model_validate({"floor": floor, "cap": 9, "mean": 5})
    inputs = Inputs(Horizon.of(TimeSettings(days=2)))
    rules = TariffRules.of(settings, np.repeat([1.0, 2, 3, 4], 12), inputs)
    assert rules.floor == pytest.approx(np.repeat(expected, 12))


BOTH = {"factor": 1.25, "margin": 0.1}


def rules_for(price, **bounds):
    settings = TariffSettings.model_validate(bounds)
    return TariffRules.of(settings, np.repeat(price, 12), Inputs(Horizon.of(TimeSettings())))


def test_a_factor_and_a_margin_together():
    rules = rules_for([-0.04, 0.2], floor=BOTH, cap=9, mean=BOTH | {"margin": 0.2})
    assert (*rules.floor[::12], rules.mean) == pytest.approx((0.05, 0.35, 0.3))


@pytest.mark.parametrize(("cap", "turned"), [(1.5, True), (1.25, False)])
def test_crossed_bounds_blame_a_negative_price_only_if_it_is_the_cause(cap, turned):
    with pytest.raises(InfeasibleError, match=r"above tariff\.cap at 00:00") as raised:
        rules_for([-1, 1], floor=BOTH, cap={"factor": cap, "margin": 0.09}, mean=0.1)
    assert ("negative market price" in raised.value.cause) == turned


@pytest.mark.parametrize(
    ("changes", "cap"),
    [
        ({"tariff.cap.margin": 0.1}, {"factor": 1.2, "margin": 0.1}),
        ({"tariff.cap": {"margin": 0.1}}, {"margin": 0.1}),
        ({"tariff.cap.margin": 0.1, "tariff.cap.factor": None}, {"margin": 0.1}),
        ({"tariff.cap.factor": 1.3}, {"factor": 1.3}),
    ],
)
def test_an_override_adds_a_key_and_a_table_replaces(changes, cap):
    assert load_scenario("xiong2022", changes).model_dump()["tariff"]["cap"] == cap


def test_a_series_key_beside_a_factor_is_named():
    with pytest.raises(InputError, match=r"tariff\.cap\.offset: unknown key.*factor, margin"):
        load_scenario("xiong2022", {"tariff.cap.offset": 0.1})


def test_the_other_games_take_both():
    posted = {
        "mechanism": {"name": "posted-price"},
        "tariff.floor": {"factor": 1.1, "margin": 0.01},
    }
    market = GameModel(load_scenario("energy-community", posted)).mechanism.place
    assert market.sellers[0].rules.floor == pytest.approx(1.1 * market.market.price + 0.01)
    floor = {"network.floor": {"factor": 0.5, "margin": 0.01}, "network.price": 0.4}
    limits = GameModel(load_scenario("lin2023", floor)).mechanism.intraday.no_limits
    assert limits.floor == pytest.approx(0.21)
