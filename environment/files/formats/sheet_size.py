"""Refuses a zipped workbook whose sheets would not fit in memory, before it is opened."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import open_member

_FILLED_CELL = re.compile(rb"""\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(
    rb"""<table:(?:covered-)?table(-row|-cell|)((?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*)"""
)
_REPEATED = re.compile(rb"""-repeated\s*=\s*["']\+?(\d{1,20})""")


def check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.WORKBOOK_BYTES.check(sum(entry.file_size for entry in archive.infolist()))
        cells = 0
        for name in archive.namelist():
            with open_member(archive, name) as part:
                cells += _ods_extent(part) if name == "content.xml" else _extent(part)
            limits.SHEET_CELLS.check(cells)


def _extent(part: IO[bytes]) -> int:
    """Rows × columns up to the farthest cell: a sheet is loaded as one dense block."""
    rows = columns = 0
    carried = b""
    while block := part.read(1 << 22):
        if found := _FILLED_CELL.findall(carried + block):
            letters, numbers = zip(*found, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
            limits.SHEET_CELLS.check(rows * columns)
        carried = block[-200:]
    return rows * columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _ods_extent(part: IO[bytes]) -> int:
    """The same for ods, in which a row or a cell says how often it is repeated."""
    before = row = column = rows = columns = 0
    for kind, attributes in _ods_tags(part):
        times = int(found[1]) if (found := _REPEATED.search(attributes)) else 1
        if kind == b"-row":
            row, column = row + times, 0
        elif kind == b"-cell":
            column += times
            if b"value" in attributes or b"formula" in attributes:
                rows, columns = row, max(columns, column)
                limits.SHEET_CELLS.check(before + rows * columns)
        elif attributes:
            before, row, rows, columns = before + rows * columns, 0, 0, 0
    return before + rows * columns


def _ods_tags(part: IO[bytes]) -> Iterator[tuple[bytes, bytes]]:
    carried = b""
    while block := part.read(1 << 22):
        whole, mark, rest = (carried + block).rpartition(b"<")
        yield from _ODS_TAG.findall(whole)
        limits.XML_GAP.check(len(carried := mark + rest))
