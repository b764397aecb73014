"""Single columns: numbers, times, durations and units."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells.numbers import parse_numbers
from gridgames.environment.files.cells.texts import Texts
from gridgames.environment.files.cells.units import find_unit
from support.files import hourly, on, warned


def column(*cells, separator=";"):
    rows = (f"2024-01-15 {hour:02}:00{separator}{cell}" for hour, cell in enumerate(cells))
    return "\n".join([f"time{separator}kW", *rows])


@pytest.mark.parametrize(
    ("cells", "total"),
    [
        (["1.234,5", "1.000"], 2234.5),
        (["1,234.5", "1,000"], 2234.5),
        (["1 234,5", "1\u202f000"], 2234.5),
        (["1'234.5", "1’000"], 2234.5),
        (["1.234.567", "1.000"], 1235567),
        (["0.125", "1.250"], 1.375),
        (["1234,125", "1,250"], 1235.375),
        (["−1,5", "(2,5)", "3-", "+1"], -6),
        (["1,5E+3", "2e-1"], 1500.2),
        (["1.5 kW", "2 kW"], 3.5),
        ([".5", "5."], 5.5),
        (["1.5", "2,5"], 4),
    ],
)
def test_numbers(files, cells, total):
    reading = files.inspect(column(*cells))
    assert (reading["missing"], reading["mean"] * len(cells)) == (0, pytest.approx(total))


@given(st.lists(st.from_regex(r"-?[0-9]{1,12}\.[0-9]{1,9}(e-?[0-9])?", fullmatch=True), min_size=1))
def test_numbers_are_the_nearest_floats(cells):
    assert list(parse_numbers(Texts.of(cells)).with_point) == list(map(float, cells))


def test_a_mark_that_may_be_either_is_asked_for(files):
    text = column("987", "1.234")
    with pytest.raises(InputError, match=r"'1\.234' in line 3.*`decimal = "):
        files.inspect(text)
    assert files.inspect(text, decimal=",")["max"] == 1234
    assert files.inspect(text, decimal=".")["min"] == 1.234


def test_another_column_shows_the_mark(files):
    assert files.inspect(column("987;0,5", "1.234;1").replace("kW", "a;b"))["max"] == 1234


def test_a_cell_that_is_no_number_is_named(files):
    reading = files.inspect(column("1", "ca. 2", "3", "1e999", "4"))
    assert reading["missing"] == 2
    assert warned(reading, "'ca. 2' in line 3")


def test_mixed_units_are_refused(files):
    with pytest.raises(InputError, match="mixes units"):
        files.inspect(column("1 kW", "2 MW"))


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-15T19:30:00+01:00",
        "2024-03-15T18:30:00.000Z",
        "2024-03-15 13:30:00-0500",
        "2024-03-16T00:00+05:30",
        "2024-03-15T19:30+01:00[Europe/Oslo]",
        "2024/03/15 18:30:00+00",
        "Fri, 15 Mar 2024 18:30:00 GMT",
        "Fri Mar 15 2024 19:30:00 GMT+0100 (Central European Standard Time)",
        "3/15/2024 7:30 PM",
        "3/15/2024 11:30:00 a.m. PDT",
        "March 15th, 2024 at 7:30pm",
        "15.03.24 19:30",
        "15. März 2024, 19:30 Uhr",
        "15 mrt 2024 19:30",
        "15 mars 2024 à 19h30",
        "15 de marzo de 2024 19:30",
        "15.3.2024 klo 19.30",
        "15-Mar-24 19:30",
        "20240315:1930",
        "202403151930",
        "15/03/2024 19:30 (CET) - 15/03/2024 20:30 (CET)",
        "2024-03-15T18:30Z/2024-03-15T19:30Z",
        "1710527400",
        "1710527400000",
        "45366.8125",
    ],
)
def test_spellings_of_one_instant(files, cell):
    reading = files.inspect(f"time;kW\n{cell};5", zone="Europe/Oslo")
    assert reading["first_utc"] == "2024-03-15T18:30:00Z"


@pytest.mark.parametrize(("cell", "hour"), [("12:00 AM", "00"), ("12:00 PM", "12"), ("1 PM", "13")])
def test_noon_and_midnight(files, cell, hour):
    assert (
        files.inspect(f"time,kW\n3/15/2024 {cell},5")["first_local"] == f"2024-03-15T{hour}:00:00"
    )


def test_impossible_times_are_skipped(files):
    wrong = ["2024-02-30 01:00", "2024-13-01 01:00", "2024-01-15 25:00", "2024-01-15 01:61", "soon"]
    text = hourly([1] * 9).replace(
        "\n2024-01-15 08", "".join(f"\n{w},1" for w in wrong) + "\n2024-01-15 08"
    )
    assert files.inspect(text)["skipped"] == {"time_missing_or_invalid": 5}


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Duration", "25:30:00"),
        ("Dauer", "25:30"),
        ("Duration", "1 day, 1:30:00"),
        ("Duration", "1.01:30:00"),
        ("Durée", "25h 30m"),
        ("Duur", "25,5 uur"),
        ("duration", "P1DT1H30M"),
        ("Duración (min)", "1530"),
        ("duration_s", "91800"),
        ("Varighet (timer)", "25,5"),
    ],
)
def test_durations(files, name, cell):
    text = f"Start;{name};kWh\n2024-01-15 01:00;{cell};10"
    assert files.stays(text, on("2024-01-15", days=2)).departure_h == pytest.approx([26.5])


def test_a_duration_with_no_unit_is_asked_for(files):
    text = "Start;Duration;kWh\n2024-01-15 01:00;90;10"
    with pytest.raises(InputError, match=r"fleet\.duration_unit"):
        files.stays(text, on())
    assert files.stays(text, on(), duration_unit="min").departure_h == [2.5]


@pytest.mark.parametrize(
    ("text", "name", "factor"),
    [
        ("Energy__kWh_", "kWh", 1),
        ("kWhDelivered", "kWh", 1),
        ("totalKWh", "kWh", 1),
        ("energykWh", "kWh", 1),
        ("Energy (k Wh)", "kWh", 1),
        ("energyWh", "Wh", 1e-3),
        ("Netzlast [MWh]", "MWh", 1e3),
        ("Wind W (MW)", "MW", 1e3),
        ("Pmax (W)", "W", 1e-3),
        ("price_eur_mwh", "EUR/MWh", 1e-3),
        ("LBMP ($/MWHr)", "$/MWh", 1e-3),
        ("Price (EUR/MWhe)", "EUR/MWh", 1e-3),
        ("SEK_per_kWh", "SEK/kWh", 1),
        ("Preis in Cent pro kWh", "ct/kWh", 0.01),
        ("c€/kWh", "ct/kWh", 0.01),
        ("EUR ct/kWh", "ct/kWh", 0.01),
        ("p/kWh", "p/kWh", 0.01),
        ("Pris (øre/kWh)", "øre/kWh", 0.01),
        ("G(i) (W/m²)", "W/m2", 1),
        ("wind (km/h)", "km/h", 1 / 3.6),
    ],
)
def test_units(text, name, factor):
    unit = find_unit(text)
    assert (unit.name, unit.factor) == (name, pytest.approx(factor))


@pytest.mark.parametrize("text", ["WP1", "Kr.sand", "Power", "When", "SP", "G1-A_pload"])
def test_words_are_not_units(text):
    assert find_unit(text) is None
