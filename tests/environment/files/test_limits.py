import gzip
import json

import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import limits
from support.files import hourly

SERIES = hourly([0.25] * 24)
RECORDS = json.dumps([{"time": f"2024-01-15 {h:02}:00", "kW": 1} for h in range(24)])


@pytest.mark.parametrize(
    ("name", "most", "content"),
    [
        ("BYTES", 500, SERIES),
        ("BYTES", 500, gzip.compress(SERIES.encode())),
        ("LINES", 20, SERIES),
        ("LINES", 20, SERIES.replace("\n", "\r")),
        ("LINES", 20, RECORDS),
        ("COLUMNS", 1, SERIES),
        ("CELLS", 40, SERIES),
        ("JSON_BYTES", 500, RECORDS),
        ("JSON_VALUES", 40, RECORDS),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_each_limit_refuses(files, monkeypatch, name, most, content):
    assert files.inspect(content)["slots"] == 24
    monkeypatch.setattr(limits, name, limits.Limit(most, name))
    with pytest.raises(InputError, match=f"over the limit of {most} {name}"):
        files.inspect(content)


@pytest.mark.parametrize("depth", [40, 100_000])
def test_deep_nesting(files, depth):
    with pytest.raises(InputError, match="32 levels of nesting"):
        files.inspect('{"a":' * depth + "1" + "}" * depth)


def test_an_endless_line(files):
    with pytest.raises(InputError, match="bytes in a line"):
        files.inspect(gzip.compress(b"x" * 3_000_000))


def test_a_tiny_workbook_with_a_far_cell(files):
    corners = (
        f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'
        for column, row in [("A", 1), ("XFD", 1048576)]
    )
    with pytest.raises(InputError, match="cells in a sheet"):
        files.inspect(files.workbook({"Sheet": "".join(corners)}))


def test_the_limits_admit_five_million_stays():
    rows = 5_000_000
    assert limits.LINES.most > rows
    assert limits.BYTES.most >= 400 * rows
    assert limits.CELLS.most >= 12 * rows
