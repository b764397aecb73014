import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from support.files import on, warned
from support.standards import channel, day, nem12

ONES = [1] * 48
SOLAR_HOME = nem12(
    channel("B1"), day([0.25] * 48), channel("E1"), day(ONES), "500,O,S1,20250204,",
    channel("Q1", "kVArh", 15), day([9] * 96),
)  # fmt: skip


def kw(files, text, date="2025-02-03", minutes=30, **keys):
    return files.series(text, on(date, "Australia/Brisbane", minutes), "power", **keys)


@given(
    st.lists(
        st.tuples(st.sampled_from([5, 15, 30]), st.sampled_from(["WH", "kWh"])),
        min_size=1,
        max_size=3,
    ),
    st.integers(0, 99),
)
def test_interval_lengths_and_units_may_change(files, days, seed):
    rng, records, expected = np.random.default_rng(seed), [], []
    for number, (minutes, unit) in enumerate(days, 1):
        wh = rng.integers(1, 3000, 1440 // minutes)
        records += [
            channel("E1", unit, minutes),
            day(wh if unit == "WH" else wh / 1000, f"2025020{number}"),
        ]
        expected.append(wh.reshape(48, -1).sum(axis=1) / 500)
    text = files.write(nem12(*records))
    for number, means in enumerate(expected, 1):
        assert kw(files, text, f"2025-02-0{number}") == pytest.approx(means)


def test_the_market_has_no_summer_time(files):
    text = nem12(channel(), day(range(48)), day(range(48), "20250204"))
    assert files.inspect(text)["first_utc"] == "2025-02-02T14:00:00Z"
    sydney = files.series(text, on("2025-02-04", "Australia/Sydney", 30), "power")
    assert sydney == pytest.approx(2 * np.roll(np.arange(48), 2))


def test_the_one_import_is_the_default(files):
    reading = files.inspect(SOLAR_HOME)
    assert (reading["max"], reading["minutes"], len(reading["columns"])) == (1, 30, 3)
    assert warned(reading, "For '6100000007 B1 export (kWh)', '6100000007 Q1 (kVArh)'")
    assert kw(files, SOLAR_HOME) == pytest.approx(2)
    assert kw(files, SOLAR_HOME, column="B1") == pytest.approx(0.5)
    assert not warned(files.inspect(SOLAR_HOME, column="B1"), "Only the import")


def test_several_imports_must_be_told_apart(files):
    text = nem12(channel(), day(ONES), channel(nmi="6100000008", minutes=15), day([3] * 96))
    with pytest.raises(InputError, match="column = "):
        kw(files, text)
    assert kw(files, text, column="6100000008") == pytest.approx(12)
    assert files.inspect(text)["mean"] * files.inspect(text)["slots"] == pytest.approx(48)


def test_quality(files):
    events = ["400,1,6,N,,", "400,7,18,S14,32,", "400,19,48,A,,"]
    text = nem12(
        channel(), day([0] * 6 + [1] * 42, quality="V"), *events, day(ONES, "20250204", "E52")
    )
    reading = files.inspect(text)
    assert (reading["missing"], reading["mean"]) == (6, pytest.approx(1))
    assert warned(reading, "48 estimated (50.0%), 12 substituted (12.5%)")


def test_the_latest_version_of_a_day_counts(files):
    reading = files.inspect(nem12(channel(), day([2] * 48, updated="20250309000000"), day(ONES)))
    assert reading["mean"] == pytest.approx(2)
    assert warned(reading, "not line 4")


def test_two_meters_under_one_suffix_stay_apart(files):
    text = nem12(channel(), day(ONES), channel(meter="M8"), day([4] * 48))
    assert kw(files, text, column="M8") == pytest.approx(8)


def test_a_portal_leaves_out_the_frame_and_the_last_fields(files):
    text = "\n".join(["", channel(), day(ONES).partition(",A,")[0] + ",A", ""])
    assert kw(files, text) == pytest.approx(2)
    assert warned(files.inspect(text), "no 900 record")


def test_a_short_day_is_a_gap(files):
    days = day(ONES), day(ONES[1:], "20250204"), day(ONES, "20250205")
    reading = files.inspect(nem12(channel(), *days))
    assert (reading["missing"], reading["skipped"]) == (48, {"malformed_day": 1})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("100,NEM13,202503010900,A,B\n900\n", "NEM13"),
        ("250,6100000007,11,1,11,11,M7,E,10,20250101,A,,,90,20250401,A,,,80,kWh,\n", "NEM13"),
        (nem12(), "no days"),
        (nem12(day(ONES)), "no 200 record"),
        (nem12(channel(), day(ONES * 2)), "has 96 values.*calls for 48"),
        (nem12(channel(minutes=7), day(ONES)), "'7'"),
        (nem12(channel(), day(ONES, "20250230")), "'20250230' for its date"),
        (nem12(channel(), day(ONES, quality="V"), "400,1,96,A"), "400 record in line 4"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals(files, text, cause):
    with pytest.raises(InputError, match=cause):
        files.inspect(text)
