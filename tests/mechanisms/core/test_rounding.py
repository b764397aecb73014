import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.mechanisms.core.rounding import money, money_at_most, power, share_at_most


def read(text):
    return float(text.split()[0].replace(",", "").removesuffix("%"))


@pytest.mark.parametrize(
    ("value", "text"),
    [(3554.4551, "3,554"), (-155.34, "-155"), (99.996, "100"), (24.9213, "24.92"), (-1e-9, "0.00")],
)
def test_money_has_cents_only_while_it_is_small(value, text):
    assert money(value, "EUR") == f"{text} EUR"


def test_power_has_a_decimal_only_while_it_is_small():
    assert [power(kw) for kw in (457735.1, 99.97, 23.74)] == ["457,735 kW", "100 kW", "23.7 kW"]


@given(st.floats(-1e9, 1e9))
def test_a_bound_in_money_stays_true_and_close(bound):
    assert -1e-6 <= read(money_at_most(bound, "EUR")) - bound <= (1 if abs(bound) >= 100 else 0.01)


@given(st.floats(-9, 3))
def test_a_bound_on_a_share_stays_true_and_close(exponent):
    percent = 100 * 10**exponent
    assert percent * (1 - 1e-8) <= read(share_at_most(10**exponent)) <= 1.1 * percent + 0.001


def test_a_round_bound_is_not_raised():
    shares = [share_at_most(it) for it in (0.01, 0.07, 0.00495, 8e-8, 1.0189, 10)]
    assert shares == ["1%", "7%", "0.5%", "0.001%", "102%", "1,000%"]
