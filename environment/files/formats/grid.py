"""Rows of text, as every format yields them before anything is known of their meaning."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import numpy as np

from gridgames.environment.arrays import Ints
from gridgames.environment.files.cells import Texts
from gridgames.environment.sources import FileOptions

Row = list[str]
Block = tuple[Ints, Sequence[Row]]
"""Some rows, and the line on which each starts."""
BLOCK_ROWS = 500
SAMPLE_ROWS = 300
"""So many first rows tell what is where."""


@dataclass(frozen=True)
class Cells:
    """Some columns of a table's rows of data."""

    lines: Ints
    columns: dict[int, Texts]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: int) -> Texts:
        return self.columns[column]


@dataclass(frozen=True)
class Grid:
    blocks: Callable[[], Iterator[Block]]
    """Reads the rows afresh, so that a large file is never held whole."""
    header_row: int | None = None
    """Set where the format itself says which row names the columns."""
    remarks: list[str] = field(default_factory=list)
    """Text from outside the rows, which may name a unit or a zone."""
    columns: Callable[[list[int]], Cells] | None = None
    """Reads whole columns, where the format can. `blocks` then gives only the first rows."""
    spare: frozenset[int] = frozenset()
    """Columns that stay blank unless `column` is given, such as the dew point beside the air's
    temperature."""
    zone: str | None = None
    """The site's zone, where the format states it beside each time's offset."""
    kind: Literal["sessions", "series"] | None = None
    """Set where the format holds only one of the two."""
    hidden_sheets: tuple[str, ...] = ()
    """Those of a workbook that were passed over."""
    typical_year: bool = False
    """Set where the rows serve any year, whichever they are dated in."""


def by_columns(names: Row, first: Cells, columns: Callable[[list[int]], Cells]) -> Grid:
    """The grid of a format that reads whole columns. `first` is the first rows of them all."""
    texts = [first[at].only(slice(SAMPLE_ROWS)) for at in range(len(names))]
    rows = [names, *map(list, zip(*texts, strict=True))]
    block = np.append(0, first.lines[:SAMPLE_ROWS]), rows
    return Grid(lambda: iter([block]), header_row=0, columns=columns)


def names_a_column(options: FileOptions) -> bool:
    return getattr(options, "column", None) is not None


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
    if isinstance(value, dt.datetime):
        # A spreadsheet's fractions of a day can fall just short of the second.
        nearest = min(value, dt.datetime(9999, 1, 1)) + dt.timedelta(milliseconds=500)
        return nearest.isoformat(" ", "seconds")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None or isinstance(value, list | dict) else str(value)
