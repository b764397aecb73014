"""Small files in the standard formats that claim, or unpack to, more than the limits allow."""

import pandas as pd
import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import limits
from support.files import zipped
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

PRICES = market_document(time_series(period([50] * 24)))
HOURS = pd.date_range("2025-02-03", periods=1000, freq="h")


def test_entities_are_never_expanded(files):
    secret = files.write("77")
    for entity in ('"77"', f'SYSTEM "{secret.as_uri()}"'):
        text = PRICES.replace("?>", f"?><!DOCTYPE a [<!ENTITY e {entity}>]>")
        text = text.replace(">50<", ">&e;<")
        for content in (text, zipped(first=PRICES, second=text)):
            with pytest.raises(InputError, match="DTD or entities"):
                files.inspect(content)


def endless(start, end):
    return time_series(period([50], start, resolution="PT1S", end=end), curve="A03")


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        (lambda: "<a>" * 100_000, "levels of nesting"),
        (lambda: f"<!--{'<' * 2_000_000}-->", "from one XML tag to the next"),
        (lambda: "".join(f"<a{at}/>" for at in range(6000)), "different names"),
        (lambda: endless("1950-01-01T00:00Z", "2150-01-01T00:00Z"), "slots"),
        (lambda: endless("2025-01-01T00:00Z", "2025-03-01T00:00Z") * 500, "slots"),
        (lambda: "".join(time_series(period([at])) for at in range(101)), "differ only"),
    ],
)
def test_xml(files, body, limit):
    with pytest.raises(InputError, match=f"over the limit.*{limit}"):
        files.inspect(market_document(body()))


@pytest.mark.parametrize(
    ("name", "most", "content"),
    [
        ("XML_BYTES", 3000, lambda: zipped(a=PRICES, b=PRICES)),
        ("XML_TAGS", 100, lambda: PRICES),
        ("SLOTS", 50, lambda: nem12(channel(), day([1] * 48), day([1] * 48, "20250204"))),
        ("CELLS", 50, lambda: nem12(channel(), day([1] * 48))),
        ("CELLS", 500, lambda: epw(HOURS[:24])),
        ("LINES", 999, lambda: table(1.0)),
        ("CELLS", 1999, lambda: table(1.0)),
        ("COLUMNS", 1, lambda: table(1.0)),
        ("PARQUET_PAGE", 50_000, lambda: table("1" + " " * 99, use_dictionary=False)),
        ("BYTES", 50_000, lambda: table("1" + " " * 99, use_dictionary=False)),
        ("BYTES", 70_000, lambda: table("1." + "0" * 90)),
        (
            "BYTES",
            70_000,
            lambda: table(
                "1" + " " * 99, use_dictionary=False, column_encoding={"kW": "DELTA_BYTE_ARRAY"}
            ),
        ),
    ],
)
def test_each_limit_refuses(files, monkeypatch, name, most, content):
    assert files.inspect(content())["missing"] == 0
    monkeypatch.setattr(limits, name, limits.Limit(most, name))
    with pytest.raises(InputError, match=f"over the limit of {most:,} {name}"):
        files.inspect(content())


def table(value, **options):
    pytest.importorskip("pyarrow")
    return parquet({"time": HOURS, "kW": [value] * len(HOURS)}, compression="zstd", **options)


def test_a_footer_that_understates_the_rows(files):
    content = table(1.0)
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    # Thrift writes the counts 1000 and 100 as these bytes, after 0x16 for the next 64-bit field.
    false = content[footer:].replace(b"\x16\xd0\x0f", b"\x16\xc8\x01")
    with pytest.raises(InputError, match="gives 100 rows to pages that hold 1,000"):
        files.inspect(content[:footer] + false)


def test_a_page_that_claims_two_gigabytes(files):
    content = table(1.0)
    with pytest.raises(InputError, match="bytes in a page"):
        files.inspect(content[:7] + b"\xfe\xff\xff\xff\x0f\x15\x02\x00" + content[15:])
