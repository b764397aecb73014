"""One log and one series, written in random combinations of forms, read back the same."""

import contextlib
import csv
import datetime as dt
import gzip
import io
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from support.files import on

ZONE = ZoneInfo("Europe/Amsterdam")
STAMPS = [
    "%Y-%m-%dT%H:%M:%S%z",
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%a, %d %b %Y %H:%M %Z",
    "%d-%m-%Y|%H:%M",
    "%m/%d/%y|%I:%M:%S %p",
]
FORMS = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([".", ",", ".,", ",.", ", "]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "stamp": st.sampled_from(STAMPS),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        **dict.fromkeys(["title", "footer", "blanks", "newest_first", "gzip"], st.booleans()),
    }
)


def saved(form, header, rows):
    def cells(value):
        if isinstance(value, dt.datetime):
            return value.astimezone(ZONE).strftime(form["stamp"]).split("|")
        if isinstance(value, float):
            marks = {ord("."): form["marks"][0], ord(","): form["marks"][1:]}
            return [f"{value:,.2f}".translate(marks)]
        return [value]

    names = [
        form["case"](name + suffix)
        for name, value in zip(header, rows[0], strict=True)
        for suffix in ([" date", " time"] if len(cells(value)) == 2 else [""])
    ]
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=form["separator"], lineterminator=form["line_end"], quoting=form["quoting"]
    )
    writer.writerows([["Übersicht; für 2024"], ["Exported", "2025-01-31"], []] * form["title"])
    writer.writerow(names)
    for row in rows[:: -1 if form["newest_first"] else 1]:
        writer.writerows([[cell for value in row for cell in cells(value)]] + [[]] * form["blanks"])
    writer.writerows([["Total", *[""] * (len(names) - 2), "99"]] * form["footer"])
    content = text.getvalue().encode(form["encoding"])
    return gzip.compress(content) if form["gzip"] else content


def midnight(day):
    return dt.datetime.fromisoformat(day).replace(tzinfo=ZONE).astimezone(dt.UTC)


@settings(max_examples=80)
@given(
    FORMS,
    st.sampled_from([("Start", "End"), ("Beginn", "Ende"), ("Début", "Fin"), ("Fra", "Til")]),
    st.sampled_from([("kWh", 1), ("Wh", 1000)]),
    st.lists(st.tuples(st.integers(0, 700), st.integers(1, 700), st.integers(2, 90)), min_size=1),
)
def test_a_log(files, form, words, unit, drawn):
    def at(minutes):
        return midnight("2024-06-20") + dt.timedelta(minutes=minutes)

    rows = [["Café, 1", at(a), at(a + b), kwh * unit[1] * 1.0] for a, b, kwh in drawn]
    content = saved(form, ["Site", *words, f"Energie ({unit[0]})"], rows)
    stays = files.stays(content, on("2024-06-20", ZONE.key))
    read = zip(stays.arrival_h * 60, stays.departure_h * 60, stays.energy_kwh, strict=True)
    expected = [(a, a + b, kwh) for a, b, kwh in drawn][:: -1 if form["newest_first"] else 1]
    assert list(read) == [pytest.approx(stay) for stay in expected]


@settings(max_examples=80)
@given(
    FORMS,
    st.sampled_from([("2024-03-31", 23), ("2024-10-27", 25), ("2024-06-20", 24)]),
    st.sampled_from([15, 30, 60]),
    st.sampled_from([["From"], ["To"], ["From", "To"]]),
    st.randoms(use_true_random=True),
)
def test_a_series(files, form, day, minutes, edges, random):
    (date, hours), step = day, dt.timedelta(minutes=minutes)
    prices = [random.randint(-50_000, 200_000) / 100 for _ in range(hours * 60 // minutes)]
    rows = [
        [*(midnight(date) + (slot + (edge == "To")) * step for edge in edges), price]
        for slot, price in enumerate(prices)
    ]
    content = saved(form, [*edges, "Prijs (€/MWh)"], rows)
    assert files.series(content, on(date, ZONE.key, minutes)) * 1000 == pytest.approx(prices)


SCRAPS = st.sampled_from(
    [
        *["2024-01-15", "2024-03-31 02:30", "15/01/2024 10:00", "2024-01-15T10:00Z", "10:00"],
        *["0 - 1", "1", "0", "24", "-2.5", "1e308", "45000", "1705273200", "", "-", '"', "é"],
        *["start", "end", "kWh", "hour", "time zone", "UTC", "duration", "unit", "year"],
        *["period", "minute", "arrival_h", "3A", "H1Q1", "2300", "EUR", "2024", "+01:00"],
    ]
)


@settings(max_examples=150)
@given(st.lists(st.lists(SCRAPS, max_size=4), max_size=5))
def test_any_table_is_read_or_refused_with_a_message(files, rows):
    with contextlib.suppress(InputError):
        reading = files.inspect("\n".join(map(",".join, rows)), zone="Europe/Oslo")
        assert reading["rows"] <= len(rows)
