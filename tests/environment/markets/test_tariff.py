import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment.markets.tariff import TariffRules, price_levels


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
