"""Series whose slots run across the columns."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from gridgames.environment.sources import SeriesFile
from support.files import on, warned
from support.layouts import (
    DAYS,
    HOURS,
    both_days,
    clocks,
    day,
    numbered,
    read,
    suggested,
    table,
    wide,
)

SURE = [
    *map(numbered, ["{}", "{}.0", "Values_Hour{:02}", "HE {}", "hr{}", "{}시", "{}时", "{} h"]),
    *map(numbered, ["Meter 7 hour {}", "Godzina {}", "Hour Ending {} (kW)", "Ｈ{}"]),
    numbered("HB{:02}", first=0),
    ["H1 (kW)", *HOURS[1:]],
    [f"Hour {h + 1} ({h}:00-{h + 1}:00)" for h in range(24)],
    [f"{h:02}-{h + 1:02}" for h in range(24)],
    [f"{h % 12 or 12} {'AP'[h // 12]}M" for h in range(24)],
    numbered("HH{}", 48),
    numbered("TP{}", 48),
    clocks(48),
    clocks(48, form="kW {:02}.{:02}"),
    clocks(96, form="T{:02}{:02}"),
    [f"H{h}Q{q}" for h in range(1, 25) for q in range(1, 5)],
    [f"Hour {h} Q{q}" for h in range(1, 25) for q in (1, 2)],
]
ENDS = [clocks(48, 1), clocks(24, 1), clocks(96, 1, "T{:02}{:02}")]
ENDS += [[*clocks(48, 1)[:-1], last] for last in ("24:00", "23:59")]


@pytest.mark.parametrize("labels", SURE + ENDS, ids=lambda labels: "…".join(labels[::23]))
def test_slots_are_known_by_their_stem(files, labels):
    assert read(files, wide(labels), len(labels)) == both_days(len(labels))
    reading = files.inspect(wide(labels))
    assert not warned(reading, "tenants")
    assert warned(reading, "ends of slots") == (labels in ENDS)


def test_ends_stay_ends_when_the_last_day_is_cut_short(files):
    text = table(["Date", *clocks(48, 1)], [DAYS[0], *day(0, 48)], [DAYS[1], 1, 2])
    assert read(files, text, 48, days=1) == day(0, 48)
    assert files.inspect(text, stamps="start")["first_local"] == f"{DAYS[0]}T00:30:00"


def test_names_sorted_as_text(files):
    order = sorted(range(24), key=HOURS.__getitem__)
    text = table(["Date", *sorted(HOURS)], [DAYS[0], *order])
    assert read(files, text, days=1) == day(0)


def test_large_values_under_names_of_times_are_no_dates(files):
    text = table(["Date", *numbered("Heure {}")], [DAYS[0], *day(500)])
    assert read(files, text, days=1) == day(500)


@pytest.mark.parametrize("header", [numbered("p{}", 96), numbered("Wert {}"), None])
def test_a_stem_that_says_nothing_is_a_guess(files, header):
    count = len(header or HOURS)
    text = wide(header) if header else wide(HOURS).partition("\n")[2].replace(",0,", ",0.0,")
    assert read(files, text, count) == both_days(count)
    column = suggested(files.inspect(text)["warnings"], "column")
    assert files.inspect(text, column=column)["minutes"] == 1440


@pytest.mark.parametrize("stem", ["Tenant{}", "Bus {}", "Zähler_{:02}", "Hourly load, meter {}"])
def test_things_are_not_hours(files, stem):
    reading = files.inspect(wide([f'"{name}"' for name in numbered(stem)]))
    assert (reading["minutes"], len(reading["columns"])) == (1440, 24)


@pytest.mark.parametrize("stem", ["H{}", "{}", "x{}"])
@pytest.mark.parametrize(
    ("header", "time"), [("time", "{} {}:00"), ("date,hour", "{},{}"), ("date,SP", "{},{}")]
)
def test_beside_a_clock_no_columns_are_slots(files, stem, header, time):
    rows = ([time.format(DAYS[0], hour), *day(hour + 1)] for hour in range(24))
    source = SeriesFile(file=files.write(table([header, *numbered(stem)], *rows)))
    tenants = on(DAYS[0]).columns("tenants", source, "plain")
    assert [values[2] for values in tenants.values()] == day(3)


def between(*columns):
    return [cell for cells in zip(*columns, strict=True) for cell in cells]


@pytest.mark.parametrize(
    ("names", "flag"),
    [(["Type"] * 24, "A"), (HOURS, "A"), (numbered("H{} flag"), 1), (numbered("S{}"), "")],
)
def test_flags_are_not_mixed_with_values(files, names, flag):
    for join in (between, list.__add__):
        text = table(["Date", *join(HOURS, names)], [DAYS[0], *join(day(0), [flag] * 24)])
        assert read(files, text, days=1) == day(0)


def test_two_sets_of_slots_are_two_columns(files):
    for join in (between, list.__add__):
        header = join(numbered("Import H{} (kW)"), numbered("Export H{} (kW)"))
        text = table(["Date", *header], [DAYS[0], *join(day(1), day(2))])
        with pytest.raises(InputError, match=r"2 columns hold values.* 4 'Export"):
            files.series(text, on(), "power")
        assert read(files, text, days=1, column=4) == day(2)
        assert read(files, text, days=1, column="import") == day(1)


def test_sets_with_different_slots(files):
    header = ["Date", *numbered("Price H{}"), *numbered("Load HH{}", 48)]
    text = table(header, [DAYS[0], *day(1), *day(2, 48)])
    assert read(files, text, days=1) == day(1)
    column = suggested(files.inspect(text)["warnings"], "column")
    assert read(files, text, 48, days=1, column=column) == day(2, 48)


@pytest.mark.parametrize("spare", ["", 0])
def test_spare_columns_serve_the_long_day(files, spare):
    text = table(
        ["Date", *numbered("HH{}", 50)],
        ["2024-10-26", *day(1, 48), spare, spare],
        ["2024-10-27", *day(2, 50)],
        ["2024-10-28", *day(3, 48), spare, spare],
    )
    inputs = on("2024-10-26", "Europe/London", minutes=30, days=3)
    assert list(files.series(text, inputs, "plain")) == day(1, 48) + day(2, 50) + day(3, 48)


def test_a_day_cut_short_keeps_its_slots(files):
    header = ["Date", *numbered("HH{}", 48)]
    reading = files.inspect(table(header, [DAYS[0], *day(1)]))
    assert (reading["minutes"], reading["missing"]) == (30, 24)
    rows = ([f"2024-05-{14 + at}", *day(1, n)] for at, n in enumerate([48, 24, 48, 24, 48]))
    assert files.inspect(table(header, *rows))["missing"] == 48


def test_the_keys_go_by_the_file(files):
    rows = ([7, "2024-06-01 09:15", *day(at), it, "2023-01-01"] for at, it in enumerate(DAYS))
    text = table(["Site", "Created", *HOURS, "Date", "Contract"], *rows)
    for keys in [{}, {"time_column": 27}, {"time_column": "date"}, {"where": {"1": 7}}]:
        assert read(files, text, **keys) == both_days()
    for column in ("H7", 9):
        assert files.inspect(text, column=column, time_column="Date")["mean"] == 56
    with pytest.raises(InputError, match=r"slots of a day.*Leave out `column"):
        files.inspect(text, column="price")


def test_whole_times_across_the_columns(files):
    times = [f"{date} {clock}" for date in DAYS for clock in clocks(24, form="{:02}:{:02}")]
    text = table(["Meter", *times], ["shop", *day(5, 48)], ["cafe", *both_days()])
    assert read(files, text, column="cafe") == both_days()


def test_year_month_and_day_with_no_header(files):
    assert read(files, table([2024, 5, 14, *day(0)], [2024, 5, 15, *day(1)])) == both_days()


def test_dates_with_a_clock_time_are_not_guessed_at(files):
    text = table(["Date", *HOURS], *([f"{it}T23:00Z", *day(1)] for it in DAYS))
    with pytest.raises(InputError, match="clock times of their own"):
        files.inspect(text)
    assert files.inspect(text.replace("T23:00Z", ""))["slots"] == 48


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(SURE + ENDS),
    st.dates(dt.date(2020, 1, 1), dt.date(2030, 1, 1)),
    st.integers(2, 3),
    st.sampled_from(",;\t"),
    st.randoms(use_true_random=True),
)
def test_a_series_reads_the_same_long_and_wide(files, labels, first, days, separator, random):
    count, dates = len(labels), [first + dt.timedelta(at) for at in range(days)]
    values = {date: [random.randint(-999, 9999) / 100 for _ in labels] for date in dates}
    long = [[date, slot + 1, it] for date in dates for slot, it in enumerate(values[date])]
    for rows in (
        [["Date", *labels], *([date, *values[date]] for date in dates)],
        [["Date", "Code", "kW"], *long],
        [["", *dates], *zip(clocks(count), *values.values(), strict=True)],
    ):
        inputs = on(str(first), minutes=1440 // count, days=days)
        found = files.series(table(*rows, separator=separator), inputs, "plain")
        assert found == pytest.approx([value for _, _, value in long])
