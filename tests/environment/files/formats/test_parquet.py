import datetime as dt
import gzip
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from support.files import on, zipped
from support.standards import parquet

pa = pytest.importorskip("pyarrow")

HOURS = pd.date_range("2025-02-03", periods=24, freq="h")
PRICES = pd.DataFrame({"EUR/MWh": np.arange(24) + 0.125}, HOURS)
STARTS = [
    dt.datetime(2025, 2, 3, 8, 5),
    dt.datetime(2025, 2, 3, 17, 40),
    dt.datetime(2025, 2, 5, 9),
]


@given(
    st.lists(st.floats(-500, 3000, width=32), min_size=25, max_size=25),
    st.sampled_from(["s", "ms", "us", "ns"]),
    st.sampled_from(["float32", "float64", "string"]),
    st.fixed_dictionaries(
        {
            "row_group_size": st.sampled_from([1, 7, 100]),
            "compression": st.sampled_from(["none", "snappy", "zstd"]),
            "data_page_version": st.sampled_from(["1.0", "2.0"]),
            "use_dictionary": st.booleans(),
            "use_deprecated_int96_timestamps": st.booleans(),
            "write_page_checksum": st.booleans(),
        }
    ),
)
def test_a_day_of_25_hours_reads_back(files, values, unit, kind, options):
    index = pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Oslo", unit=unit)
    content = parquet(pd.DataFrame({"kW": values}, index).astype(kind), **options)
    read = files.series(content, on("2025-10-26", "Europe/Oslo"), "power")
    assert read == pytest.approx(values, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("zone", "named", "first"),
    [
        ("America/St_Johns", "America/St_Johns", "2025-02-03T03:30:00Z"),
        (dt.timezone(dt.timedelta(hours=2)), "UTC+02:00", "2025-02-02T22:00:00Z"),
        ("UTC", None, "2025-02-03T00:00:00Z"),
        (None, None, None),
    ],
)
def test_the_zone_is_kept(files, zone, named, first):
    reading = files.inspect(parquet(PRICES.tz_localize(zone)))
    assert (reading["zone"], reading["first_utc"]) == (named, first)
    assert reading["first_local"] == "2025-02-03T00:00:00"


SAME_PRICES = {
    "gzip": lambda: gzip.compress(parquet(PRICES)),
    "zip": lambda: zipped(prices=parquet(PRICES)),
    "periods": lambda: parquet(PRICES.to_period()),
    "intervals": lambda: parquet(
        PRICES.set_axis(pd.interval_range(HOURS[0], periods=24, freq="h"))
    ),
    "clock times": lambda: parquet(PRICES.set_axis(HOURS.time)),
    "row numbers": lambda: parquet(PRICES.reset_index(names="time").set_axis(np.arange(24) ** 2)),
    "date and hour": lambda: parquet(
        {"date": HOURS.date, "hour": range(24), **PRICES.reset_index(drop=True)}
    ),
    "decimals": lambda: parquet({"time": HOURS, "EUR/MWh": list(map(Decimal, PRICES["EUR/MWh"]))}),
    "beside commas": lambda: parquet(PRICES.assign(share="0,5")),
    "deltas": lambda: parquet(
        PRICES.reset_index(names="time").astype(str),
        use_dictionary=False,
        column_encoding={"time": "DELTA_BYTE_ARRAY", "EUR/MWh": "DELTA_LENGTH_BYTE_ARRAY"},
    ),
}


@pytest.mark.parametrize("form", SAME_PRICES)
def test_every_form_gives_the_same_prices(files, form):
    assert files.series(SAME_PRICES[form](), on()) == pytest.approx(PRICES["EUR/MWh"].values / 1000)


def test_a_log_with_structs_lists_categories_and_nulls(files):
    lengths = [dt.timedelta(hours=30), dt.timedelta(minutes=95), dt.timedelta(hours=1)]
    content = parquet(
        {
            "site": pa.array([" Süd", "Süd", None]).dictionary_encode(),
            "readings": [[1, 2], [], None],
            "signature": [b"\xff\x00", b"", None],
            "nothing": pa.nulls(3),
            "stay": [
                {"start": it, "duration": length}
                for it, length in zip(STARTS, lengths, strict=True)
            ],
            "meter": [{"kWh": 20.5}, {"kWh": 4.125}, None],
        }
    )
    reading = files.inspect(content)
    assert (reading["energy_kwh"], reading["example_lines"]) == (24.625, {"energy_missing": [3]})
    stays = files.stays(content, on("2025-02-03", days=2), where={"site": "Süd"})
    assert stays.departure_h - stays.arrival_h == pytest.approx([30, 95 / 60])


def test_columns_that_are_not_needed_are_not_read(files):
    import pyarrow.parquet as pq

    frame = pd.DataFrame({"note": "x", "kW": 2.0}, pd.date_range("2025", periods=800, freq="h"))
    content = bytearray(parquet(frame, row_group_size=400))
    at = pq.read_metadata(pa.BufferReader(content)).row_group(1).column(0).data_page_offset
    content[at : at + 8] = b"\xff" * 8
    assert files.inspect(bytes(content))["slots"] == 800
    with pytest.raises(InputError, match="damaged Parquet"):
        files.inspect(bytes(content), where={"note": "x"})


def test_refusals(files):
    with pytest.raises(InputError, match="its end is missing"):
        files.inspect(parquet(PRICES)[:-20])
    with pytest.raises(InputError, match="no rows"):
        files.inspect(parquet(PRICES[:0]))


def test_the_extra_is_named_when_it_is_missing(files, monkeypatch):
    content = parquet(PRICES)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "gridgames.environment.files.formats.parquet", raising=False)
    with pytest.raises(InputError, match=r"gridgames\[parquet\]"):
        files.inspect(content)
