"""CSV and its kin: finds the separator, and splits the lines."""

import csv
import io
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind, kind_of
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.grid import BLOCK_ROWS, Block, Grid, Row
from gridgames.environment.files.formats.plain_rows import PlainRows, csv_rows
from gridgames.environment.files.notes import Notes

_SEPARATORS = "\t;,|"
_PART = 1 << 18
"""So many characters are split at once."""


def delimited_grid(content: Content, encoding: str, separator: str | None, notes: Notes) -> Grid:
    with content.text(encoding) as text:
        head = text.readlines(200_000)[:150]
    notes.read_as["format"] = "text"
    mark = find_separator(head, separator, notes)
    return Grid(lambda: _blocks(content, encoding, mark))


def find_separator(head: list[str], given: str | None, notes: Notes) -> str:
    mark = "\t" if given == "tab" else given
    mark = mark or max(_SEPARATORS, key=lambda candidate: _fit(head, candidate))
    if not given and _is_spaced(head[len(head) // 2 :], mark):
        mark = " "
    notes.read_as["separator"] = "tab" if mark == "\t" else mark
    return mark


def split_line(line: str, separator: str) -> Row:
    try:
        return next(csv_rows([line], separator), [])
    except csv.Error:
        return [line]


def _is_spaced(lines: list[str], other: str) -> bool:
    """Whether only spaces part the numbers in these lines."""
    filled = [line for line in lines if line.strip()]
    if not filled or any(other in line or kind_of(line) is not Kind.TEXT for line in filled):
        return False
    return all(kind_of(line.split()[-1]) is Kind.NUMBER for line in filled)


def numbered_rows(
    content: Content, encoding: str, separator: str, notes: Notes
) -> Iterator[tuple[int, Row]]:
    """The filled rows of a standard format, less the padding that a spreadsheet gives them."""
    mark, cells = find_separator([], separator, notes), 0
    for block in content.blocks():
        limits.CELLS.check(cells := cells + block.count(mark.encode()))
    for lines, rows in _blocks(content, encoding, mark):
        for line, row in zip(lines.tolist(), rows, strict=True):
            first = next((at for at, cell in enumerate(row) if cell.strip()), None)
            if first is not None:
                kind, *others = map(str.strip, row[first:])
                yield line, [kind.removesuffix(".0"), *others]


def number_in(cell: str) -> float:
    """Standard formats group no thousands, so a comma is a spreadsheet's decimal mark."""
    try:
        return float(_plain(cell).replace(",", ".") or "nan")
    except ValueError:
        return np.nan


def _plain(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many rows a separator leaves with a whole time in a cell, and how many equally wide."""
    try:
        rows = [row for row in csv_rows(lines, separator) if len(row) > 1]
    except csv.Error:
        return 0, 0
    timed = sum(any(kind_of(cell) is Kind.TIME for cell in row[:60]) for row in rows)
    return timed, max(Counter(map(len, rows)).values(), default=0)


def _blocks(content: Content, encoding: str, separator: str) -> Iterator[Block]:
    with content.text(encoding) as text:
        before = 0
        while part := text.read(_PART if before else 1) + text.readline():
            if plain := PlainRows.of(part, separator):
                limits.COLUMNS.check(plain.starts.shape[1])
                yield before + 1 + np.arange(len(plain)), plain
                before += len(plain)
                continue
            # A cell in quotes may go on beyond the part.
            reader, count = csv_rows(chain(io.StringIO(part), text), separator), part.count("\n")
            while reader.line_num < count + (part[-1] != "\n"):
                yield _parsed(reader, before, separator)
            before += reader.line_num


def _parsed(reader: Any, before: int, separator: str) -> Block:
    """The reader's next rows. It began after so many lines of the file."""
    first = before + reader.line_num + 1
    try:
        rows = list(islice(reader, BLOCK_ROWS))
    except csv.Error as error:
        cause = f"the cells cannot be told apart before line {before + reader.line_num} ({error})"
        raise InputError("", cause, "Look for a quote that is never closed.") from None
    limits.COLUMNS.check(max(map(len, rows)))
    lines = first + np.arange(len(rows))
    if before + reader.line_num > lines[-1]:
        breaks = [_breaks(row, separator, line) for row, line in zip(rows, lines, strict=True)]
        lines[1:] += np.cumsum(breaks[:-1], dtype=int)
    return lines, rows


def _breaks(row: Row, separator: str, line: int) -> int:
    """The line breaks in a row's cells. A stray quote must not swallow the rows after it."""
    inner = [text for cell in row for text in cell.split("\n")[1:]]
    for text in inner:
        cells = text.split(separator)
        if len(cells) > 1 and any(kind_of(cell) is Kind.TIME for cell in cells):
            cause = f"a quote near line {line} is not closed, and takes in the rows after it"
            raise InputError("", cause, "Close the quote or remove it.")
    return len(inner)
