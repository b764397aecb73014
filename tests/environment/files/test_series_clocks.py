import datetime as dt

import pytest

from gridgames.environment.errors import InputError
from support.files import hourly, on, warned
from support.series import CENTS, DAY

SPRING, AUTUMN = [0, 1, *range(3, 24)], [0, 1, 2, *range(2, 24)]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("day", "header", "clocks"),
    [
        ("2024-03-31", "time", [f"{h}:00" for h in SPRING]),
        ("2024-10-27", "time", [f"{h}:00" for h in AUTUMN]),
        ("2024-03-31", "end", [f"{h + 1}:00" for h in SPRING]),
        ("2024-10-27", "end", [f"{h + 1}:00" for h in AUTUMN]),
        ("2024-03-31", "end", [f"{h}:00" for h in [*SPRING[1:], 24]]),
        ("2024-10-27", "end", [f"{h}:00" for h in [*AUTUMN[1:], 24]]),
        ("2024-03-31", "hours", [f"{h} - {h + 1}" for h in SPRING]),
        ("2024-10-27", "hours", [f"{h} - {h + 1}" for h in AUTUMN]),
        ("2024-03-31", "hour", range(1, 24)),
        ("2024-10-27", "hour", range(1, 26)),
        ("2024-10-27", "hour", [1, 2, "3A", "3B", *range(4, 25)]),
        ("2024-10-27", "hour", [1, 2, "2A", *range(3, 25)]),
        ("2024-10-27", "time", [f"{h}:00" for h in [0, 1, "2A", "2B", *range(3, 24)]]),
    ],
)
def test_days_of_23_and_25_hours(files, day, header, clocks, order):
    lines = [f"{day},{clock},{at}" for at, clock in enumerate(clocks)][::order]
    values = files.series("\n".join([f"date,{header},kW", *lines]), on(day, "Europe/Oslo"), "power")
    assert list(values) == list(range(len(lines)))


def test_clock_changes_in_a_row_per_day(files):
    hours = [1, 2, "3A", "3B", *range(4, 25)]
    lines = [
        ["Day", *(f"Hour {hour} (kW)" for hour in hours), "Sum"],
        ["27/10/2024", *range(25), 300],
        ["31/03/2024", 0, 1, "", "", *range(2, 23), 253],
    ]
    text = "\n".join(",".join(map(str, line)) for line in lines)
    for day, count in [("2024-03-31", 23), ("2024-10-27", 25)]:
        assert list(files.series(text, on(day, "Europe/Oslo"), "power")) == list(range(count))
    assert files.inspect(text, column="Sum")["mean"] == 276.5


def test_periods_may_turn_from_hours_into_quarters(files):
    days = {"09-29": 24, "09-30": 24, "10-01": 96, "10-02": 96}
    lines = [
        f"2025-{day},{n + 1},{n * 24 // count}" for day, count in days.items() for n in range(count)
    ]
    values = files.series("\n".join(["date,period,kW", *lines]), on("2025-09-29", days=4), "power")
    assert list(values) == list(range(24)) * 4


def test_a_market_day_starts_at_one_in_finland(files):
    inputs = on(DAY, "Europe/Helsinki", starts_at_h=1)
    assert files.series(hourly(CENTS, start=f"{DAY} 01:00"), inputs) == pytest.approx(CENTS)
    assert warned(inputs, 'key.stamps = "end"')


def test_clock_changes_give_the_zone_away(files):
    text = "time,kW\n" + "\n".join(f"2024-10-27 {h}:00,{at}" for at, h in enumerate(AUTUMN))
    reading = files.inspect(text)
    assert (reading["slots"], reading["first_utc"]) == (25, "2024-10-26T22:00:00Z")
    assert warned(reading, "Europe/Berlin")
    with pytest.raises(InputError, match=r"clocks change.*time\.zone"):
        files.series(text, on("2024-10-27"), "power")
    assert files.series(text, on(zone="Europe/Helsinki"), "power")[1] == 0
    far_away = on(zone="America/Denver")
    assert files.series(text, far_away, "power", fill="zero")[1] == 1
    assert warned(far_away, "read as local times in America/Denver")


def test_times_with_no_zone_are_not_utc(files):
    reading = files.inspect(hourly(CENTS))
    assert (reading["first_utc"], reading["first_local"]) == (None, f"{DAY}T00:00:00")
    assert warned(reading, "name no zone")


def test_a_file_that_ignores_summer_time_is_named(files):
    text = hourly(range(1, 49), "time,kW", "2024-03-31")
    assert warned(files.inspect(text, zone="Europe/Oslo"), "an hour that Europe/Oslo skips")
    values = files.series(text, on("2024-03-31", "Europe/Oslo"), "power", zone="Etc/GMT-1")
    assert list(values) == list(range(1, 24))


def test_the_days_of_a_series_follow_each_other(files):
    text = hourly(CENTS * 2, start="2024-03-01", stamp="%m/%d/%Y %H:%M")
    assert files.inspect(text)["last_local"] == "2024-03-02T23:00:00"
    with pytest.raises(InputError, match="date_order"):
        files.inspect(hourly(CENTS, start="2024-03-01", stamp="%m/%d/%Y %H:%M"))


def test_a_typical_year_serves_any_year(files):
    hours = (dt.datetime(2001, 1, 1) + dt.timedelta(hours=hour) for hour in range(8760))
    lines = (f"{2005 + at.month * 7 % 12}{at:%m%d:%H%M},{at.month * 100 + at.day}" for at in hours)
    path = files.write("\n".join(["time(UTC),kW", *lines]))
    assert list(files.series(path, on("2031-01-01", "Europe/Oslo"), "power")) == [1231] + [101] * 23
    assert (
        list(files.series(path, on("2028-02-29", "UTC", days=2), "power"))
        == [228] * 24 + [301] * 24
    )


def test_an_abbreviation_with_several_meanings_is_named_and_can_be_settled(files):
    text = hourly([0.1] * 24, "Time (CST),price (EUR/kWh)")
    assert warned(files.inspect(text), "America/Chicago, with its summer time")
    assert files.inspect(text, zone="Asia/Shanghai")["first_utc"] == "2024-01-14T16:00:00Z"
