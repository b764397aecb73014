"""The standard formats as people save them again, and with keys that do not apply to them."""

import gzip
import json
import re

import pandas as pd
import pytest

from gridgames.environment.errors import InputError
from support.files import hourly, warned, zipped
from support.standards import (
    channel,
    day,
    epw,
    market_document,
    nem12,
    parquet,
    period,
    time_series,
)

VALUES = [hour + 0.125 for hour in range(24)]
HOURS = pd.date_range("2025-02-03", periods=24, freq="h")
TEXTS = {
    "entsoe": market_document(time_series(period(VALUES))),
    "nem12": nem12(channel(), day(VALUES * 2)),
    "epw": epw(HOURS, fields=lambda start: {7: VALUES[start.hour]}),
}
SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": lambda text: zipped(file=text),
}
BY_A_SPREADSHEET = {
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "whole numbers with a point": lambda text: re.sub(r"(?m)^(300|2025),(\d+)", r"\1.0,\2.0", text),
    "wide signs": lambda text: text.replace(".125", "．１２５"),
    "tabs": lambda text: text.replace(",", "\t"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "spaces": lambda text: text.replace(",", " , "),
    "padding": lambda text: "\n".join(
        row + "," * (70 - row.count(",")) for row in text.split("\n")
    ),
}


@pytest.mark.parametrize(
    ("name", "way"),
    [
        (name, way)
        for name in TEXTS
        for way in SAVED | (BY_A_SPREADSHEET if name != "entsoe" else {})
    ],
)
def test_the_reading_is_the_same(files, name, way):
    reading = files.inspect((SAVED | BY_A_SPREADSHEET)[way](TEXTS[name]))
    assert (reading["read_as"]["format"], reading["missing"]) == (name, 0)
    assert reading["mean"] == pytest.approx(11.625)
    assert reading["first_utc"] == files.inspect(TEXTS[name])["first_utc"]


@pytest.mark.parametrize("name", TEXTS)
def test_the_command_shows_the_reading(files, gridgames, name):
    assert gridgames("inspect", files.write(TEXTS[name])).status == 0


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(("key", "value"), [("sheet", 1), ("header_row", 0), ("stamps", "end")])
def test_a_standard_refuses_a_key_that_it_settles(files, name, key, value):
    with pytest.raises(InputError, match=f"{key} = .* cannot be applied"):
        files.inspect(TEXTS[name], **{key: value})


@pytest.mark.parametrize(("key", "value"), [("separator", ";"), ("encoding", "utf-8")])
def test_parquet_refuses_the_keys_of_text(files, key, value):
    pytest.importorskip("pyarrow")
    with pytest.raises(InputError, match=f"{key} = .* cannot be applied to Parquet"):
        files.inspect(parquet({"time": HOURS, "kW": VALUES}), **{key: value})


def test_the_older_formats_only_warn(files):
    text = hourly(VALUES)
    book = files.workbook({"Data": [row.split(",") for row in text.splitlines()]})
    records = json.dumps([{"time": str(hour), "kW": 1} for hour in HOURS])
    for content, key, value in [
        (text, "sheet", 2),
        (book, "separator", ";"),
        (records, "header_row", 3),
    ]:
        reading = files.inspect(content, **{key: value})
        assert reading["slots"] == 24
        assert warned(reading, f"`{key} = {json.dumps(value)}` does not apply")
