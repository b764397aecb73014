"""A DataFrame of any making is read in place of a file."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from gridgames.environment import InputError, Section, Series, read_series, read_sessions
from gridgames.environment.settings import DataFile
from gridgames.environment.sources import SeriesFile
from support.files import on, warned

START = pd.date_range("2024-07-15 08:00", periods=3, freq="h", tz="Europe/Oslo")
STAYS = pd.DataFrame(
    {"start": START, "end": START + pd.Timedelta(hours=26), "energy (kWh)": [1.234, 12.345, 5.0]}
)
LOAD = pd.Series([1.234, 2.345, 3.456], START, name="load (kW)")


def assert_has_the_stays(data, **keys):
    frame, reading = read_sessions(data, **keys)
    assert (reading["zone"], reading["warnings"]) == ("Europe/Oslo", [])
    assert frame.iloc[:, :3].to_numpy().tolist() == STAYS.to_numpy().tolist()
    return frame


@pytest.mark.parametrize(
    "data",
    [
        STAYS,
        STAYS.set_axis([7, 3, 5]),
        STAYS.set_index("start"),
        STAYS.set_index("start", drop=False),
        STAYS.set_index("start").rename_axis(None),
        STAYS.set_index(["start", "end"]),
        STAYS.iloc[:, 2].set_axis(pd.IntervalIndex.from_arrays(START, STAYS["end"])),
        STAYS.drop(columns="end").assign(duration=pd.Timedelta(hours=26)),
        STAYS.assign(day=START.date, flag=True, parts=[[1], [2], None]),
        STAYS.astype(object),
        STAYS.astype("category"),
        STAYS.convert_dtypes(),
        STAYS.astype({"energy (kWh)": "float32"}),
        STAYS.assign(**{"energy (kWh)": [Decimal("1.234"), Decimal("12.345"), 5]}),
        STAYS.set_axis(
            pd.MultiIndex.from_tuples([("start", ""), ("end", ""), ("e", "kWh")]), axis=1
        ),
        STAYS.assign(
            **{key: STAYS[key].dt.tz_convert("dateutil/Europe/Oslo") for key in ("start", "end")}
        ),
    ],
    ids=range(16),
)
def test_every_index_and_type(data):
    assert_has_the_stays(data)


def test_arrow_types_and_tables():
    arrow = pytest.importorskip("pyarrow")
    table = arrow.Table.from_pandas(STAYS)
    assert_has_the_stays(table)
    assert_has_the_stays(table.to_pandas(types_mapper=pd.ArrowDtype))


def test_another_librarys_table():
    class Convertible:
        def to_pandas(self):
            return STAYS

    class NeedsArrow:
        def to_pandas(self):
            raise ImportError("No module named 'pyarrow'")

    assert_has_the_stays(Convertible())
    with pytest.raises(InputError, match=r"file: this NeedsArrow cannot become.*pyarrow"):
        read_sessions(NeedsArrow())


def test_text_stays_as_it_is():
    drivers = ['a, "b"', "c\n2024-01-15 08:00,d", "1,5"]
    named = STAYS.assign(user=drivers).set_axis(pd.Index([2**62, 1, 2], name="session id"))
    frame = assert_has_the_stays(named)
    assert (list(frame["driver"]), frame["name"][0]) == (drivers, str(2**62))


def test_a_float_is_never_read_as_thousands():
    beside = LOAD.to_frame().assign(**{"text (kW)": ["1,5", "2,5", "1.000"]})
    for keys in ({}, {"decimal": ","}):
        assert read_series(beside, **keys).frame.to_dict("list") == {
            "load (kW)": [1.234, 2.345, 3.456],
            "text (kW)": [1.5, 2.5, 1000],
        }


def test_missing_cells_are_reported_by_their_row():
    data = pd.concat([STAYS, STAYS.iloc[:1]], ignore_index=True).convert_dtypes()
    data.loc[1, "energy (kWh)"], data.loc[2, "end"] = pd.NA, pd.NaT
    reading = read_sessions(data).reading
    assert reading["example_lines"] == {"energy_missing": [1], "end_missing_or_invalid": [2]}
    assert warned(reading, "energy missing (row 1)")
    assert reading["read_as"]["source"] == "DataFrame"


def test_the_zones_name_is_kept():
    inputs = on()
    inputs.series("key", SeriesFile(file=LOAD, fill="zero"), "power")
    assert warned(inputs, "Clock times are in Europe/Oslo")


def test_a_zone_is_not_lent_to_times_that_have_none():
    local = {key: STAYS[key].dt.tz_localize(None) for key in ("start", "end")}
    assert read_sessions(STAYS.assign(**local, exported=START)).reading["zone"] is None


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (STAYS.iloc[:0], {}, "file: this DataFrame has no rows."),
        (STAYS[[]], {}, "file: this DataFrame has no columns."),
        (STAYS.iloc[:, :2], {}, "DataFrame: no column says how much energy"),
        (STAYS, {"separator": ";"}, "DataFrame: `separator = ...` cannot be applied"),
        (STAYS.assign(note="x" * 200_000), {}, "DataFrame: a cell cannot be read"),
        (
            pd.DataFrame({"a": ["x"]}),
            {},
            "DataFrame: it has no rows with times or numbers. Check its",
        ),
        (STAYS.to_numpy(), {}, "file: array("),
    ],
    ids=range(7),
)
def test_errors_name_the_dataframe(data, keys, message):
    with pytest.raises(InputError) as raised:
        read_sessions(data, **keys)
    assert str(raised.value).startswith(message)
    assert "gridgames" not in str(raised.value)


def test_a_section_of_ones_own_takes_it_and_any_reader_can_open_it():
    class Own(Section):
        weather: DataFile
        others: list[DataFile]
        load: Series
        shape: Series

    own = Own(weather=STAYS, others=[STAYS], load=LOAD, shape=pd.Series([1.0, 2]))
    assert list(pd.read_csv(own.weather)["energy (kWh)"]) == [1.234, 12.345, 5]
    assert (own.others, own.load, own.shape) == ([own.weather], SeriesFile(file=LOAD), [1, 2])


def test_a_frame_with_a_column_of_times_or_a_row_per_day():
    frame = LOAD.rename_axis("time").reset_index()
    assert read_series(frame).frame["load (kW)"].tolist() == LOAD.tolist()
    days = pd.DataFrame([np.arange(24.0)], [dt.date(2024, 1, 15)])
    assert read_series(days, unit="kW").frame.iloc[:, 0].tolist() == list(range(24))
