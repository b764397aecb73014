"""Series with a column per date."""

import pytest

from gridgames.environment.errors import InputError
from support.layouts import (
    DAYS,
    both_days,
    clocks,
    day,
    numbered,
    read,
    table,
)


@pytest.mark.parametrize(
    ("corner", "labels"),
    [
        ("", clocks(48)),
        ("", [f"{h:02} - {(h + 1) % 24:02}" for h in range(24)]),
        ("Time", clocks(24, 1)),
        ("Hour ending", numbered("{}")),
        ("Nr", numbered("{}", 96)),
    ],
)
def test_a_column_per_date(files, corner, labels):
    count = len(labels)
    rows = zip(labels, day(1, count), day(0, count), strict=True)
    text = table(["Load (kW)"], [corner, *DAYS[::-1]], *rows)
    assert read(files, text, count) == both_days(count)
    assert files.inspect(text)["unit"] == "kW"


def test_a_column_per_date_over_a_row_of_units(files):
    text = table(["", *DAYS], ["", "MW", "MW"], *zip(clocks(24), day(0), day(1), strict=True))
    assert read(files, text) == both_days()
    assert files.inspect(text)["unit"] == "MW"


def test_a_column_per_date_with_several_areas(files):
    rows = ([area, f"{h}:00", h + k, 100 + h] for k, area in enumerate("AB") for h in range(24))
    text = table(["Area", "Time", *DAYS], *rows)
    with pytest.raises(InputError, match=r"2 rows for the slot.*where.*'Area' has"):
        files.inspect(text)
    assert read(files, text, where={"Area": "A"}) == both_days()
    assert files.inspect(text, where={"Area": "A"}, column=DAYS[1])["repeats"] == "daily"
