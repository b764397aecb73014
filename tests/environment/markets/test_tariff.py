import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment.horizon import Horizon, TimeSettings
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.tariff import TariffRules, TariffSettings, price_levels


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
