"""Several rows for one day, which their labels tell apart."""

from dataclasses import replace

import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.files.times.layouts import day_rows
from gridgames.environment.sources import SeriesFile
from support.files import on
from support.layouts import DAYS, HOURS, both_days, day, read, suggested, table, wide

METERS = table(
    ["Flag", "Customer", "Size", "Kind", "year", "month", "day", "Total", *HOURS],
    *(
        ["AE"[(n + d) % 2], n, 3.5, kind, 2024, 5, 14 + d, 17 * n + d, *day(10 * n + 5 * k + d)]
        for n in (1, 2)
        for d in (0, 1)
        for k, kind in enumerate(["use", "solar"])
    ),
)


def test_rows_of_meters_are_picked_by_column_or_where(files):
    labels = [f"Customer {n} {kind}" for n in (1, 2) for kind in ("use", "solar")]
    assert files.inspect(METERS)["columns"] == labels
    for keys in [
        {"column": "2 solar"},
        {"column": 8},
        {"where": {"Customer": 2}, "column": "solar"},
        {"where": {"Customer": 2, "Kind": "solar"}},
        {"where": {"Customer": 2, "Kind": "solar"}, "column": "solar"},
    ]:
        assert read(files, METERS, **keys) == day(25) + day(26)
    with pytest.raises(InputError, match=r"several columns.* 8 'Customer 2 solar'"):
        read(files, METERS, column="solar")
    source = SeriesFile(file=files.write(METERS), column="use")
    tenants = on(DAYS[0]).columns("tenants", source, "plain")
    assert {name: it[0] for name, it in tenants.items()} == {labels[0]: 1000, labels[2]: 2000}


def test_a_day_that_is_written_twice_is_no_second_series(files):
    text = wide(HOURS) + "\n" + table([DAYS[1], *day(1)])
    assert files.inspect(text)["skipped"] == {"repeats_another_row": 24}


def test_a_column_of_units_and_a_date_written_once(files):
    text = table(
        ["Date", "What", "Unit", *HOURS],
        *(
            row
            for at, it in enumerate(DAYS)
            for row in ([it, "Spot", "EUR/MWh", *day(at)], ["", "Site", "MW", *day(at)])
        ),
    )
    inputs = on(DAYS[0], days=2)
    assert files.series(text, inputs) * 1000 == pytest.approx(both_days())
    assert files.series(text, inputs, "power") / 1000 == pytest.approx(both_days())


def test_too_many_rows_are_refused_with_a_way_out(files, monkeypatch):
    text = table(["Date", "Node", *HOURS], *([DAYS[0], f"N{n}", *day(n)] for n in range(600)))
    with pytest.raises(InputError, match="600 different series") as refusal:
        files.inspect(text)
    assert read(files, text, days=1, column=suggested(refusal.value, "column")) == day(0)
    monkeypatch.setattr(day_rows, "_SLOTS", replace(day_rows._SLOTS, most=100))
    with pytest.raises(InputError, match=r"limit of 100 lines.*where"):
        files.inspect(METERS + "\n")
    assert read(files, text, days=1, where={"Node": "N5"}) == day(5)


def test_a_label_is_the_same_in_any_case(files):
    assert read(files, METERS.replace("solar", "Solar", 1), column="1 solar") == day(15) + day(16)
