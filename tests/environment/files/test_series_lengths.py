"""Slots of several lengths, and zeros that are no values."""

import datetime as dt

import numpy as np
import pytest

from gridgames.environment.errors import InputError
from support.files import hourly, on, warned

PRICES = 60 + 25 * np.sin(np.arange(24)).round(2)


def rows_of(text):
    return text.partition("\n")[2]


def hours_then_quarters(hours, quarters, header):
    first = dt.datetime(2025, 10, 1) - dt.timedelta(hours=len(hours))
    later = hourly(quarters, start="2025-10-01", minutes=15)
    return hourly(hours, header, first.isoformat()) + rows_of(later)


@pytest.mark.parametrize(("hours", "quarters"), [(2, 96), (7, 8), (24, 96), (48, 4), (200, 96)])
def test_hours_then_quarter_hours(files, hours, quarters):
    reading = files.inspect(hours_then_quarters([90] * hours, [30] * quarters, "time,EUR/MWh"))
    assert (reading["slots"], reading["missing"]) == (hours + quarters, 0)
    assert reading["mean"] == pytest.approx((90 * hours + 7.5 * quarters) / (hours + quarters / 4))
    assert reading["read_as"]["slot_minutes"] == "60, then 15 from 2025-10-01 00:00"
    assert warned(reading, "If rows are missing") == (hours < 20)


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_an_energy_is_kept_over_the_change(files, stamps):
    hours, quarters = ([8] * 6, [2] * 72) if stamps == "start" else ([8] * 5, [8] + [2] * 72)
    text = hours_then_quarters(hours, quarters, "time,kWh")
    inputs = on("2025-09-30", starts_at_h=18, minutes=15)
    assert files.series(text, inputs, "power", stamps=stamps) == pytest.approx([8] * 96)
    assert files.inspect(text, stamps=stamps)["mean"] == pytest.approx(2)


def test_quarter_hours_then_hours(files):
    text = hourly([1] * 48, minutes=15) + rows_of(hourly([3] * 12, start="2024-01-15 12:00"))
    assert (files.inspect(text)["missing"], files.inspect(text)["mean"]) == (0, 2)


def test_gaps_on_both_sides_of_the_change_stay_gaps(files):
    lines = hours_then_quarters([90] * 24, [30] * 96, "time,EUR/MWh").splitlines()
    del lines[60:63], lines[10]
    assert files.inspect("\n".join(lines))["missing"] == 1 + 3


def test_clock_changes_show_the_zone_over_the_change(files):
    utc = np.r_[
        np.arange("2025-09-29T22", "2025-09-30T22", 60, dtype="M8[m]"),
        np.arange("2025-09-30T22", "2025-10-27T23", 15, dtype="M8[m]"),
    ]
    wall = utc + np.where(utc < np.datetime64("2025-10-26T01"), 120, 60)
    reading = files.inspect(
        "time,EUR/MWh\n" + "".join(f"{t},{n % 90}\n" for n, t in enumerate(wall))
    )
    assert (reading["zone"], reading["slots"], reading["missing"]) == ("Europe/Berlin", len(utc), 0)


@pytest.mark.parametrize("left_out", [2, 3])
def test_either_hour_may_be_left_out_in_spring(files, left_out):
    hours = [hour for hour in range(1, 25) if hour != left_out]
    text = "Date,Hour,EUR/kWh\n" + "".join(f"2025-03-30,{h},{n}\n" for n, h in enumerate(hours))
    assert files.series(text, on("2025-03-30", "CET"), zone="CET") == pytest.approx(range(23))


def test_hourly_values_in_a_table_of_quarter_hours(files):
    text = hourly([6, "-", "-", "-"] * 24, "time,kWh", minutes=15)
    assert files.series(text, on("2024-01-15", minutes=15), "power") == pytest.approx([6] * 96)


def test_values_off_the_hour_among_blanks_are_no_hours(files):
    assert files.inspect(hourly(["", "", "", 6] * 24, "time,kWh", minutes=15))["missing"] == 72


def test_every_other_row_lost_for_a_while_leaves_gaps(files):
    lines = hourly([1, 2] * 48, minutes=15).splitlines()
    del lines[40:50:2]
    assert files.inspect("\n".join(lines))["missing"] == 5


def test_a_blank_row_gives_way_to_a_later_value(files):
    text = hourly([1, "", 3]) + "2024-01-15 01:00,2\n"
    assert (files.inspect(text)["missing"], files.inspect(text)["mean"]) == (0, 2)


def test_a_tariff_that_lists_only_its_changes(files):
    rows = (f"2025-02-{day} {at}" for day in (13, 14, 15) for at in ("01:00,0.1", "07:00,0.3"))
    text = "\n".join(["time,EUR/kWh", *rows])
    assert files.inspect(text)["mean"] == pytest.approx(0.25)
    assert files.series(text, on("2025-02-14")) == pytest.approx([0.3] + [0.1] * 6 + [0.3] * 17)


def test_blocks_with_ends_are_weighted_by_time(files):
    text = "from,to,ct/kWh\n00:00,06:00,10\n06:00,24:00,30"
    assert files.inspect(text)["mean"] == 25


def test_a_sensor_that_reports_each_change(files):
    seconds = np.random.default_rng(0).integers(20, 900, 41)
    kw = np.where(seconds > 400, 1.0, 9.0)
    stamps = np.datetime64("2025-02-14", "s") + np.cumsum([0, *seconds[:-1]])
    reading = files.inspect(
        "time,kW\n" + "".join(f"{t},{v}\n" for t, v in zip(stamps, kw, strict=True))
    )
    assert reading["mean"] == pytest.approx(np.average(kw, weights=seconds), rel=0.05)
    assert warned(reading, "uneven")


def test_nights_that_are_left_out_stay_gaps(files):
    rows = (f"2025-02-{day} {hour:02}:00,2" for day in (13, 14, 15) for hour in range(8, 17))
    assert files.inspect("\n".join(["time,kW", *rows]))["missing"] == 2 * 15


@pytest.mark.parametrize("stamps", [{}, {"stamps": "end"}])
def test_a_typical_year_whose_months_end_at_24(files, stamps):
    last_days = [dt.date(1990 + 3 * (m % 5), m % 12 + 1, 1) - dt.timedelta(1) for m in range(1, 13)]
    rows = (f"{day},{hour}:00,{day.month}" for day in last_days for hour in (22, 23, 24))
    reading = files.inspect("\n".join(["Date,Time,Dry-bulb (C)", *rows]), **stamps)
    assert (reading["repeats"], reading["slots"], reading["missing"]) == ("yearly", 36, 0)
    assert (reading["unit"], reading["read_as"]["stamps"]) == ("degC", "end")


@pytest.mark.parametrize("dates", ["Year,Month,Day", "Month,Day"])
def test_a_typical_year_has_no_summer_time(files, dates):
    days = [f"{1990 + 2 * (month % 4)},{month},15" for month in range(1, 13)]
    rows = (f"{day if 'Year' in dates else day[5:]},{h},{h}" for day in days for h in range(24))
    text, inputs = "\n".join([f"{dates},Hour,degC", *rows]), on("2025-07-15", "America/Denver")
    assert files.series(text, inputs, "temperature", fill="zero") == pytest.approx([0, *range(23)])
    if "Year" not in dates:
        on_the_clock = files.series(text, inputs, "temperature", zone="America/Denver")
        assert on_the_clock == pytest.approx(range(24))


def test_a_title_says_that_times_mark_ends(files):
    text = hourly([1, 2] * 4, "Averaging: End of Period\ntime,kW", "2025-02-14 07:00")
    assert files.inspect(text)["first_local"] == "2025-02-14T06:00:00"


def test_times_that_begin_a_slot_after_midnight_are_named(files):
    text = hourly([1, 2] * 4, "time,kW", "2025-02-14 00:30", minutes=30)
    assert warned(files.inspect(text), 'give `stamps = "end"`')


def test_a_night_of_zeros_through_the_skipped_hour_is_named(files):
    text = hourly([0] * 7 + [3] * 17, "time,PV (kW)", "2025-03-30")
    assert warned(files.inspect(text, zone="Europe/Rome"), "ignore summer time")


def test_a_typical_year_in_a_zone_with_march_from_a_leap_year(files):
    months = (f"{2004 + 4 * (month % 3)}-{month:02}-01" for month in range(1, 13))
    text = "time (UTC+2),degC" + "".join(hourly(range(24), "", first) for first in months)
    inputs = on("2025-03-01", "Etc/GMT-2")
    assert files.series(text, inputs, "temperature") == pytest.approx(range(24))


@pytest.mark.parametrize(
    "values",
    [
        [*PRICES, *[0] * 24],
        [*PRICES, *[0] * 96],
        [*PRICES, *[0] * 24, *PRICES],
        [*PRICES, *[0] * 9],
    ],
    ids=["tomorrow", "the rest of the week", "a day between", "the rest of the day"],
)
def test_zeros_for_prices_not_yet_published(files, values):
    text = hourly(values, "time,EUR/MWh")
    assert files.series(text, inputs := on()) == pytest.approx(PRICES / 1000)
    assert warned(inputs, "not yet published")
    assert files.inspect(text, zeros="values")["mean"] == pytest.approx(np.mean(values))
    with pytest.raises(InputError, match="Its zeros count as gaps"):
        files.series(text, on("2024-01-16"))


@pytest.mark.parametrize(
    ("values", "header", "named"),
    [
        ([*PRICES[:8], 3, *[0] * 8, 2, *PRICES[18:]], "time,EUR/MWh", False),
        ([*PRICES, -2, 1, *[0] * 5], "time,EUR/MWh", True),
        (([200] * 120 + [0] * 48) * 2, "time,EUR/MWh", False),
        ([*PRICES, *[0] * 24], "time,kW", True),
        ([0] * 24, "time,EUR/MWh", True),
    ],
    ids=["a sunny noon", "a windy night", "free weekends", "a load", "nothing else"],
)
def test_zeros_that_may_be_real_are_kept(files, values, header, named):
    reading = files.inspect(hourly(values, header))
    assert reading["mean"] == pytest.approx(np.mean(values))
    assert warned(reading, "zero") == named


def test_zeros_of_a_load_are_gaps_if_the_user_says_so(files):
    text = hourly([*PRICES, *[0] * 24], "time,kW")
    assert files.inspect(text, zeros="gaps")["mean"] == pytest.approx(PRICES.mean())
