"""A column that counts through each date is the period, whatever it is called."""

import pytest

from gridgames.environment.errors import InputError
from support.files import on, warned
from support.layouts import DAYS, both_days, day, table


def long(name, count=48, first=1, form="{}"):
    rows = [
        [date, form.format(slot + first), 100 * at + slot + 0.5]
        for at, date in enumerate(DAYS)
        for slot in range(count)
    ]
    return table(*([["Date", name, "kW"]] if name else []), *rows)


@pytest.mark.parametrize("name", ["コード", "Κωδικός", "SP", "PeriodID", None])
@pytest.mark.parametrize(
    ("count", "first", "form"), [(24, 1, "{}"), (24, 0, "{:02}"), (48, 1, "SP{}"), (96, 1, "{}")]
)
def test_periods_under_any_name(files, name, count, first, form):
    text, inputs = long(name, count, first, form), on(DAYS[0], minutes=1440 // count, days=2)
    assert list(files.series(text, inputs, "power") - 0.5) == both_days(count)
    reading = files.inspect(text)
    assert len(reading["columns"]) == 1
    assert "midnight_is" in reading["read_as"]


@pytest.mark.parametrize(("date", "count"), [("2024-03-31", 46), ("2024-10-27", 100)])
def test_periods_on_days_when_clocks_change(files, date, count):
    text = table(["Date", "Code", "kW"], *([date, at + 1, at] for at in range(count)))
    inputs = on(date, "Europe/London", minutes=30 if count < 50 else 15)
    assert list(files.series(text, inputs, "power")) == day(0, count)


@pytest.mark.parametrize("name", ["Meter", "zone_id", "Customer No", "ID", "Bus"])
def test_ids_are_not_periods(files, name):
    with pytest.raises(InputError, match="where"):
        files.inspect(long(name, 24), column="kW")
    assert files.inspect(long(name, 24), column="kW", where={name: 3})["mean"] == 52.5


def test_either_guess_can_be_overruled(files):
    assert warned(files.inspect(long("Code", 24)), "If it numbers areas or meters")
    assert files.inspect(long("Code", 24), column="kW", where={"Code": 3})["minutes"] == 1440
    reading = files.inspect(long("ID"), time_column="ID")
    assert (reading["slots"], reading["minutes"]) == (96, 30)


def test_values_are_not_periods(files):
    rows = ([DAYS[0], hour * 7 % 24 + 1, 5] for hour in range(24))
    with pytest.raises(InputError, match="other values for the same time"):
        files.inspect(table(["Date", "a", "b"], *rows))


@pytest.mark.parametrize("areas", [3, 24])
def test_periods_with_many_areas_each(files, areas):
    rows = ([DAYS[0], n + 1, slot + 1, slot * n] for slot in range(48) for n in range(areas))
    text = table(["Date", "Area", "Code", "kW"], *rows)
    values = files.series(text, on(DAYS[0], minutes=30), "power", where={"Area": 2})
    assert list(values) == day(0, 48)


def test_a_compact_date_under_any_name(files):
    rows = ([7, 20240514, slot + 1, slot] for slot in range(48))
    text = table(["Plant", "ymd", "Code", "kW"], *rows)
    assert list(files.series(text, on(DAYS[0], minutes=30), "power")) == day(0, 48)


def test_periods_with_no_date(files):
    reading = files.inspect(table(["Code", "Level"], *([at + 1, 7] for at in range(48))))
    assert (reading["columns"], reading["minutes"], reading["repeats"]) == (["Level"], 30, "daily")


@pytest.mark.parametrize("name", ["hour", "Code"])
def test_a_date_written_once_for_its_periods(files, name):
    rows = ([it * (h == 0), h + 1, 100 * at + h] for at, it in enumerate(DAYS) for h in range(24))
    text = table(["Date", name, "kW"], *rows)
    assert list(files.series(text, on(DAYS[0], days=2), "power")) == both_days()
