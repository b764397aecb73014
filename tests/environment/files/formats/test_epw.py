import numpy as np
import pandas as pd
import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import open_table
from gridgames.environment.sources import FileOptions
from support.files import on, warned
from support.standards import epw

DAY = pd.date_range("2019-06-03", periods=24, freq="h")
HOURS = np.arange(24)


def year_of(years):
    hours = pd.date_range("2001-01-01", periods=8760, freq="h")
    return [hour.replace(year=years[hour.month - 1]) for hour in hours.to_pydatetime()]


@pytest.mark.parametrize("minute", [0, 60])
@pytest.mark.parametrize(
    ("measure", "values"),
    [("temperature", HOURS + 0.5), ("irradiance", 10 * HOURS), ("speed", 4.5)],
)
def test_a_measure_finds_its_field(files, minute, measure, values):
    text = epw(DAY, zone=5.5, minute=lambda _: minute)
    assert files.series(text, on("2019-06-03", "Asia/Kolkata"), measure) == pytest.approx(values)


def test_other_fields_by_position_or_name(files):
    assert files.inspect(epw(DAY), column="8")["mean"] == pytest.approx(-3.5)
    assert files.series(epw(DAY), on(), "irradiance", column="DNI") == pytest.approx(700)


def test_the_clock_is_standard_time(files):
    reading = files.inspect(epw(DAY, zone=-3.5).replace("Testville", "Testville, North"))
    assert (reading["first_utc"], reading["zone"]) == ("2019-06-03T03:30:00Z", "UTC-03:30")


@pytest.mark.parametrize("minute", [lambda t: t.minute + 15, lambda t: t.minute, lambda _: 60])
def test_several_records_per_hour(files, minute):
    starts = pd.date_range("2019-06-03", periods=96, freq="15min")
    text = epw(starts, per_hour=4, minute=minute, fields=lambda start: {7: start.minute})
    assert files.series(text, on(minutes=15), "temperature") == pytest.approx([0, 15, 30, 45] * 24)


@pytest.mark.parametrize(
    ("column", "code", "real"), [(7, 99.9, 45), (14, 9999, 999), (22, "999.", 30)]
)
def test_each_field_has_its_own_code_for_missing(files, column, code, real):
    text = epw(DAY, fields=lambda start: {column: code if start.hour == 5 else real})
    reading = files.inspect(text, column=column)
    assert (reading["missing"], reading["max"]) == (1, real)


@pytest.mark.parametrize(("zone", "site"), [(-5, "Etc/GMT+5"), (9, "Asia/Tokyo")])
def test_a_typical_year_from_leap_years_serves_any_year(files, zone, site):
    years = [1999, 1996, 2004, 1987, 1991, 2003, 1985, 1990, 1998, 2002, 1983, 1994]
    path = files.write(epw(year_of(years), zone))
    for day in ("2025-01-01", "2025-02-28", "2025-03-01", "2028-02-29", "2028-03-01", "2025-12-31"):
        assert files.series(path, on(day, site), "temperature") == pytest.approx(HOURS + 0.5)


@pytest.mark.parametrize(("year", "typical"), [(2017, True), (2020, False)])
def test_one_year_is_typical_unless_it_has_a_leap_day(files, year, typical):
    path = files.write(epw(pd.date_range(f"{year}-01-01", f"{year}-12-31", freq="D")))
    table = open_table(path, FileOptions())
    assert table.typical_year is warned(table.notes, "serve any year") is typical


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (epw([]), "no row starts with a year"),
        (epw(DAY, zone="CET"), "'CET' as the time zone"),
        (epw(DAY, per_hour=7), "'7' as the records per hour"),
        (epw(DAY).replace(".5,", ",5,").replace("48,5", "48"), "line 9 has 38 cells"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals(files, text, cause):
    with pytest.raises(InputError, match=cause):
        files.inspect(text)


def test_a_nominal_year_serves_another(files):
    weather = files.series(epw(year_of([2017] * 12)), on("2025-03-01", "Etc/GMT-1"), "temperature")
    assert weather == pytest.approx(HOURS + 0.5)
