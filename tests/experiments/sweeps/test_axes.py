import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment import InputError
from gridgames.experiments.sweeps.axes import parse_axes


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,true,damped", [1, 2.5, True, "damped"]),
        ("-1..1,10", [-1, 0, 1, 10]),
        ("0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("0..10:4", [0, 4, 8]),
        ("2020-02-28..2020-03-01", [dt.date(2020, 2, 28) + dt.timedelta(n) for n in range(3)]),
        ("2020-01-01..2020-01-10:7", [dt.date(2020, 1, 1), dt.date(2020, 1, 8)]),
        ('[1,2],{ a = 1, b = "x,]" },"c,d"', [[1, 2], {"a": 1, "b": "x,]"}, "c,d"]),
        ("../a.csv,../b.csv", ["../a.csv", "../b.csv"]),
    ],
)
def test_values(text, values):
    (parsed,) = parse_axes([f"key={text}"]).values()
    assert parsed == values
    assert list(map(type, parsed)) == list(map(type, values))


@given(st.integers(-999, 999), st.integers(0, 50), st.integers(1, 99))
def test_a_range_of_decimals_reaches_its_end_exactly(first, steps, step):
    hundredths = range(first, first + steps * step + 1, step)
    text = f"x={first / 100:.2f}..{hundredths[-1] / 100:.2f}:{step / 100:.2f}"
    assert parse_axes([text])["x"] == [value / 100 for value in hundredths]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["seed"], "not key=values"),
        (["seed=1,,2"], "empty"),
        (["seed=1", "seed=2"], "varied twice"),
        (["seed=3..1"], "ends before it begins"),
        (["seed=1..3:0"], "step 0"),
        (["title=a{,b"], "brackets do not pair up"),
        (["seed=1.."], "not a range"),
        (["x=0.1..0.5"], "no step"),
        (["time.day=2020-02-01..2020-02-30"], "not a date"),
        (["seed=1..1000000000000"], "at most 100,000"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        parse_axes(options)
