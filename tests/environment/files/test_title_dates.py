"""Reports whose date stands only in the title."""

import pytest

from gridgames.environment.errors import InputError
from support.files import on, warned
from support.layouts import DAYS, HOURS, clocks, day, numbered, suggested, table


def report(title, labels=None, corner=""):
    labels = labels or numbered("{}")
    return table(
        title,
        [],
        [corner, *labels, ""],
        ["Price north (ct/kWh)", *(f"{value},5" for value in day(0, len(labels))), ""],
        ["Traded (MWh)", *day(1, len(labels)), ""],
        separator=";",
    )


@pytest.mark.parametrize("labels", [None, HOURS, clocks(24), clocks(24, 1)])
@pytest.mark.parametrize(
    "title",
    [
        ["Market", "13/05/2024 - 13:00", "", "14/05/2024", "Prices (EUR/MWh)"],
        ["Results for 14 May 2024, issued on 2 June 2024"],
        ["Auction of 13.05.2024, delivery day 14.05.2024"],
        ["Results of May 14, 2024"],
        ["2024年5月14日"],
    ],
)
def test_a_date_in_the_title_and_a_row_per_quantity(files, title, labels):
    text, inputs = report(title, labels), on(DAYS[0])
    assert files.series(text, inputs) * 100 - 0.5 == pytest.approx(day(0))
    assert files.series(text, inputs, "power") / 1000 == pytest.approx(day(1))
    reading = files.inspect(text, column="traded")
    assert (reading["first_local"], reading["unit"]) == (f"{DAYS[0]}T00:00:00", "MWh per slot")
    assert reading["columns"] == ["Price north (ct/kWh)", "Traded (MWh)"]


def test_a_date_in_the_corner(files):
    assert files.inspect(report(["Market"], corner=DAYS[0]))["first_local"][:10] == DAYS[0]


def test_the_other_date_in_a_title_can_be_chosen(files):
    text = report(["13/05/2024 13:00", "14/05/2024"])
    other = suggested(files.inspect(text)["warnings"], "time_column")
    assert files.inspect(text, time_column=other)["first_local"][:10] == "2024-05-13"
    with pytest.raises(InputError, match="nor a date in the title"):
        files.inspect(text, time_column="3/05/2024")
    reading = files.inspect(report(["Printed 2024-05-13"]))
    assert reading["repeats"] == "daily"
    assert warned(reading, "only a time of issue")


def test_the_order_of_a_date_in_the_title(files):
    def first(title, **keys):
        return files.inspect(report(title), **keys)["first_local"][:10]

    assert first(["29/02/2024 13:00", "01/03/2024"]) == "2024-03-01"
    assert first(["03/01/2024 13:00", "03/02/2024"]) == "2024-03-02"
    with pytest.raises(InputError, match=r"title's 01/03/2024.*date_order"):
        first(["01/03/2024"])
    assert first(["01/03/2024"], date_order="month-first") == "2024-01-03"


@pytest.mark.parametrize(("date", "count"), [("2024-03-31", 23), ("2024-10-27", 25)])
@pytest.mark.parametrize("parts", [1, 4])
def test_a_report_on_a_day_when_clocks_change(files, date, count, parts):
    quarters = [f"H{h + 1}Q{q + 1}" for h in range(count) for q in range(4)]
    text = report([date], quarters if parts == 4 else numbered("{}", count))
    inputs = on(date, "Europe/Madrid", minutes=60 // parts)
    assert files.series(text, inputs) * 100 - 0.5 == pytest.approx(day(0, count * parts))


def test_hours_of_the_day_before_are_left_out(files):
    reading = files.inspect(report([DAYS[0]], [23, 24, *range(1, 25)]))
    assert (reading["slots"], reading["min"]) == (24, 2.5)
    assert warned(reading, "day before")


def test_a_title_may_say_that_hours_ignore_summer_time(files):
    text = report(["2024-07-15\nAll hours are Central Standard Time (CST)"])
    assert files.inspect(text)["first_utc"] == "2024-07-15T06:00:00Z"


def test_several_days_need_a_column_of_dates(files):
    with pytest.raises(InputError, match="nothing tells its rows apart"):
        files.inspect(table(HOURS, day(1), day(2), day(3)))
