"""One row must not outweigh a file, and a file with no such row must lose none."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment import InputError, read_sessions
from gridgames.environment.files.notes import Notes
from gridgames.environment.files.outliers import far_above, far_in_time
from gridgames.environment.files.times.dates import swapped
from gridgames.environment.files.times.swaps import with_few_swapped_back
from support.files import hourly, on, warned


def log(stays):
    """From (start, hours, kWh)."""
    rows = (f"{start},{start + dt.timedelta(hours=hours)},{kwh}" for start, hours, kwh in stays)
    return "\n".join(["Start,End,Energy (kWh)", *rows])


def evenings(count, first="2025-03-13", kwh=12):
    start = dt.datetime.fromisoformat(first) + dt.timedelta(hours=19)
    return [(start + dt.timedelta(days=day), 11, kwh + day % 5) for day in range(count)]


def with_swaps(text, dates):
    for date in dates:
        year, month, day = date.split("-")
        text = text.replace(date, f"{year}-{day}_{month}")
    return text.replace("_", "-")


@pytest.mark.parametrize("readings", [[640], [18_400], [900, 1300, 2100], [3e9]])
def test_lifetime_readings_are_left_out(files, readings):
    stays = evenings(60)
    for at, kwh in enumerate(readings, 2):
        stays.insert(at, (dt.datetime(2025, 3, 15, 7, at), 9, kwh))
    reading = files.inspect(log(stays))
    assert (reading["usable"], reading["energy_kwh"]) == (60, 60 * 14)
    assert reading["skipped"] == {"energy_far_above_the_others": len(readings)}
    assert reading["example_lines"]["energy_far_above_the_others"][0] == 4
    kept = files.inspect(log(stays), outliers="keep")
    assert kept["energy_kwh"] == 60 * 14 + sum(readings)
    assert not warned(kept, "lifetime")


def test_a_bus_among_cars_is_kept_and_named(files):
    text = log([*evenings(20, kwh=60), (dt.datetime(2025, 3, 15, 7), 9, 310)])
    assert warned(files.inspect(text), "Kept 1 row with far more energy")
    assert files.inspect(text)["usable"] == 21
    assert files.inspect(text, outliers="skip")["usable"] == 20


def test_one_faulty_charger_in_three(files):
    faulty = [
        (start + dt.timedelta(hours=1), 9, 400 + 20 * n)
        for n, (start, *_) in enumerate(evenings(10))
    ]
    assert files.inspect(log(evenings(20) + faulty))["energy_kwh"] == 20 * 14


def test_lorries_among_cars_are_kept(files):
    assert files.inspect(log(evenings(60) + evenings(6, kwh=420)))["usable"] == 66
    rows = [
        f"{line},{kw}"
        for line, kw in zip(
            log(evenings(9) + evenings(1, kwh=420)).splitlines(),
            ["kW", *[11] * 9, 150],
            strict=True,
        )
    ]
    assert files.inspect("\n".join(rows))["usable"] == 10


def test_a_column_that_only_rises_is_named(files):
    stays = [(start, 9, 15 * n + 9) for n, (start, *_) in enumerate(evenings(12))]
    assert warned(files.inspect(log(stays)), "more energy than the one before")


def test_an_absurd_power_counts_as_unknown(files):
    powers = ["kW", 11, 65535, 11]
    rows = map("{},{}".format, log(evenings(3)).splitlines(), powers)
    assert files.stays("\n".join(rows), on()).power_kw == pytest.approx([11, 7.4, 11])


def test_a_log_of_ferries_loses_none(files):
    assert files.inspect(log(evenings(20, kwh=2500)))["usable"] == 20


@pytest.mark.parametrize(
    ("first", "count"),
    [("1970-01-01", 1), ("1970-02-20", 9), ("2000-01-01", 25), ("2052-03-14", 1)],
)
def test_a_clock_that_was_not_set(files, first, count):
    text = log(evenings(count, first) + evenings(10))
    stays = files.stays(text, inputs := on())
    assert stays.weight @ stays.energy_kwh == pytest.approx(14)
    assert warned(inputs, first)
    assert files.inspect(text, outliers="keep")["usable"] == 10 + count
    with pytest.raises(InputError, match=r"to keep them, give `fleet\.outliers"):
        files.stays(text, on(first))


def test_an_end_that_is_years_late(files):
    reading = files.inspect(log([*evenings(10), (dt.datetime(2025, 3, 15, 7), 24 * 4700, 9)]))
    assert reading["skipped"] == {"date_far_from_the_others": 1}


def test_two_campaigns_years_apart_are_both_kept(files):
    assert files.inspect(log(evenings(10, "2021-05-13") + evenings(30)))["usable"] == 40


def test_a_series_with_a_row_at_1970(files):
    reading = files.inspect(hourly([3, 5] * 12, "time,kW") + "1970-01-01 00:00,900\n")
    assert (reading["slots"], reading["missing"], reading["mean"]) == (24, 0, 4)


def test_an_absurd_value_in_a_series(files):
    loads = [3, 5] * 12
    assert files.inspect(hourly([*loads, 4294967295], "time,kW"))["mean"] == 4
    spike = hourly([*loads, 804], "time,kW")
    assert files.inspect(spike)["mean"] == 36
    assert warned(files.inspect(spike), "up to 804")
    assert files.inspect(spike, outliers="skip")["mean"] == 4
    scarcity = files.inspect(hourly([*loads, 17_500], "time,AUD/MWh"))
    assert scarcity["max"] == 17_500
    assert not warned(scarcity, "far above")


@pytest.mark.parametrize(
    ("first", "count", "dates"),
    [
        ("2025-08-22", 12, ["2025-09-01", "2025-09-02", "2025-09-03"]),
        ("2025-08-22", 10, ["2025-09-01"]),
        ("2025-08-01", 33, ["2025-09-01", "2025-09-02", "2025-09-03"]),
        ("2025-01-01", 300, ["2025-03-07"]),
        ("2025-09-01", 5, [f"2025-09-0{day}" for day in range(1, 7)]),
    ],
    ids=["at the end", "one end alone", "beside right ones", "within a year", "all"],
)
def test_a_few_swapped_dates_run_as_the_true_ones(files, first, count, dates):
    true = log(evenings(count, first))
    stays = files.stays(damaged := with_swaps(true, dates), inputs := on())
    assert warned(inputs, "Day and month appear swapped")
    assert inputs.readings["fleet"]["last_start"] == files.inspect(true)["last_start"]
    assert stays.departure_h - stays.arrival_h == pytest.approx([11] * count)
    assert stays.weight == pytest.approx([1 / count] * count)
    assert not warned(files.inspect(damaged, swap_dates=False), "swapped")


def test_swapped_dates_in_a_shuffled_log(files):
    stays = evenings(33, "2025-08-01")
    np.random.default_rng(0).shuffle(stays)
    reading = files.inspect(with_swaps(log(stays), ["2025-09-01", "2025-09-02", "2025-09-03"]))
    assert (reading["first_start"][:10], reading["last_start"][:10]) == ("2025-08-01", "2025-09-02")


def test_a_swapped_start_does_not_move_its_sound_end(files):
    stays = [
        (start - dt.timedelta(hours=11), 4, 9) for start, *_ in evenings(27, "2025-01-15")[::2]
    ]
    text = log(stays).replace("2025-02-10 08", "2025-10-02 08")
    assert files.inspect(text)["last_start"] == "2025-02-10T08:00:00"


def test_swapped_dates_in_a_sparse_log_in_order(files):
    stays = [(start, 2, 9) for start, *_ in evenings(200, "2025-01-14")[::6]]
    text = with_swaps(log(stays), ["2025-02-07", "2025-05-02"])
    assert read_sessions(files.write(text)).frame["start"].tolist() == [it[0] for it in stays]


def test_a_week_of_day_stays_that_is_swapped_whole(files):
    stays = [(start, 2, 9) for start, *_ in evenings(5, "2025-09-01")]
    text = with_swaps(log(stays), [f"2025-09-0{day}" for day in range(1, 6)])
    assert files.stays(text, on()).weight == pytest.approx([1 / 5] * 5)


def test_two_nights_that_last_a_month(files):
    text = with_swaps(log(evenings(2, "2025-09-01")), ["2025-09-01", "2025-09-02", "2025-09-03"])
    assert files.stays(text, on()).weight == pytest.approx([1 / 2] * 2)


def test_a_sound_night_is_not_swapped_into_a_month(files):
    early = evenings(1, "2025-01-09")
    frame, _ = read_sessions(files.write(log(early + evenings(10, "2025-08-22"))))
    assert (len(frame), frame["start"][0]) == (11, early[0][0])


def test_a_late_stay_is_named_and_not_moved(files):
    reading = files.inspect(log([*evenings(28, "2025-03-01"), (dt.datetime(2025, 8, 3, 9), 2, 9)]))
    assert reading["last_start"][:10] == "2025-08-03"
    assert warned(reading, "may be swapped")


def test_a_swapped_day_in_a_series(files):
    text = with_swaps(hourly([1, 2] * 120, start="2025-08-23"), ["2025-09-01"])
    assert (files.inspect(text)["slots"], files.inspect(text)["missing"]) == (240, 0)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 400), st.integers(20, 900), st.booleans())
def test_a_sound_log_is_left_alone(seed, span, count, ordered):
    rng = np.random.default_rng(seed)
    days = 20_000.0 + rng.integers(0, 365) + rng.integers(0, span, count)
    days = np.sort(days) if ordered else days
    ends = days + rng.integers(0, 3, count)
    mended = with_few_swapped_back(days, ends, np.arange(count), Notes())
    assert np.array_equal(mended, (days, ends))
    assert not far_in_time(days * 86400).any()
    assert not far_above(rng.gamma(2, 12, count), 3, 200).any()
    assert np.array_equal(swapped(swapped(days)), days)
