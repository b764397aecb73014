"""Rows of text, as every format yields them before anything is known of their meaning."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from gridgames.environment.arrays import Ints

Row = list[str]
Block = tuple[Ints, list[Row]]
"""Some rows, and the line on which each starts."""
BLOCK_ROWS = 500
_DAY_ZERO = dt.datetime(1899, 12, 31)
"""A spreadsheet's duration of over 24 hours can arrive as a time in the days after this."""


@dataclass(frozen=True)
class Grid:
    blocks: Callable[[], Iterator[Block]]
    """Reads the rows afresh, so that a large file is never held whole."""
    header_row: int | None = None
    """Set where the format itself says which row names the columns."""
    remarks: list[str] = field(default_factory=list)
    """Text from outside the rows, which may name a unit or a zone."""


def in_blocks(rows: Iterable[Iterable[Any]], first_line: int = 1) -> Iterator[Block]:
    """Rows of typed values, as blocks of text."""
    remaining = iter(rows)
    while block := [list(map(cell_text, row)) for row in islice(remaining, BLOCK_ROWS)]:
        yield first_line + np.arange(len(block)), block
        first_line += len(block)


def cell_text(value: Any) -> str:
    """A typed value as text that can be read back in only one way."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # With a fourth decimal, the point cannot be taken for a thousands mark.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, dt.datetime) and _DAY_ZERO <= value < dt.datetime(1900, 3, 1):
        return cell_text(value - _DAY_ZERO)
    if isinstance(value, dt.datetime):
        # A spreadsheet's fractions of a day can fall just short of the second.
        nearest = min(value, dt.datetime(9999, 1, 1)) + dt.timedelta(milliseconds=500)
        return nearest.isoformat(" ", "seconds")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None or isinstance(value, list | dict) else str(value)
