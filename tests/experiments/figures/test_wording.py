import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.horizon import Horizon
from gridgames.experiments.figures.wording import clock_ticks, read_name


@pytest.mark.parametrize(
    ("name", "label", "axis"),
    [
        ("ev_kw", "EV", "Power (kW)"),
        ("stored_kwh", "stored", "Energy (kWh)"),
        ("wear_per_kwh", "wear", "Price (CNY/kWh)"),
        ("feed_in_price", "feed in price", "Price (CNY/kWh)"),
        ("indoor_c", "indoor", "Temperature (°C)"),
        ("sellers", "sellers", "Sellers"),
    ],
)
def test_a_name_gives_its_unit(name, label, axis):
    assert read_name(name, "CNY") == (label, axis)


@pytest.mark.parametrize(("day", "noon"), [(dt.date(2024, 3, 31), 11), (dt.date(2024, 10, 27), 13)])
def test_ticks_follow_a_change_of_clocks(day, noon):
    labels = Horizon(day=day, zone="Europe/Oslo").labels
    assert clock_ticks(labels, 1)[noon] == "12:00"


@given(st.sampled_from([5, 15, 45, 60, 480, 1440]), st.integers(0, 1439), st.integers(1, 31))
def test_ticks_are_few_and_tell_the_time(minutes, start, days):
    ticks = clock_ticks(Horizon(minutes, start, days).labels, minutes / 60)
    assert 2 <= len(ticks) <= 10
    for slot, text in ticks.items():
        assert text[:5] == "{:02}:{:02}".format(*divmod((start + slot * minutes) % 1440, 60))
