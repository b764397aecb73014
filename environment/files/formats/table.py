"""A file as named columns of text. Its first rows tell what is where; the rest is read later."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice
from operator import itemgetter
from pathlib import Path

import numpy as np

from gridgames.environment.arrays import Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Characters, Kind, Texts, kind_of, packed
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.detection import open_grid
from gridgames.environment.files.formats.grid import (
    BLOCK_ROWS,
    SAMPLE_ROWS,
    Block,
    Cells,
    Grid,
    Row,
    names_a_column,
)
from gridgames.environment.files.formats.layout import Layout, find_layout
from gridgames.environment.files.formats.plain_rows import PlainRows
from gridgames.environment.files.notes import Notes, printable, quoted, setting
from gridgames.environment.sources import FileOptions

_FOOTER_ROWS = 100


class Table:
    def __init__(self, grid: Grid, options: FileOptions, notes: Notes) -> None:
        if grid.zone and not options.zone:
            options = options.model_copy(update={"zone": grid.zone})
        self.options = options
        self.notes = notes
        self.kind = grid.kind
        self.hidden_sheets = grid.hidden_sheets
        self.typical_year = grid.typical_year
        self._grid = grid
        self._unread = frozenset() if names_a_column(options) else grid.spare
        head = list(islice(self._filled_rows(), SAMPLE_ROWS))
        lines, rows = [line for line, _ in head], [row for _, row in head]
        self._layout = layout = self._find_layout(lines, rows)
        self._first_line = lines[layout.first]
        self._header = [] if layout.header is None else rows[layout.header]
        if self._grid.header_row is None:
            self.notes.read_as["header_row"] = 0 if layout.header is None else lines[layout.header]
        titles = layout.first if layout.header is None else layout.header
        self.notes.ignore("title", np.array(lines[:titles]))
        if layout.header is not None:
            self.notes.ignore("units", np.array(lines[layout.header + 1 : layout.first]))
        self.remarks = self._grid.remarks + list(_remarks(rows[:titles]))
        """Titles, and once the table is loaded its footer too."""
        body = [(line, row) for line, row in head[layout.first :] if layout.holds_data(row)]
        names = self._widened(layout.names, body)
        self.names = [name or f"column {at + 1}" for at, name in enumerate(names)]
        self.named = [bool(name) and at not in self._unread for at, name in enumerate(names)]
        self.sample = Cells(
            np.array([line for line, _ in body]),
            {
                at: Texts.of([row[at] if at < len(row) else "" for _, row in body])
                for at in range(len(names))
            },
        )
        self.kinds = [_commonest_kind(texts) for texts in self.sample.columns.values()]

    def of_kind(self, *kinds: Kind) -> list[int]:
        return [at for at, kind in enumerate(self.kinds) if kind in kinds]

    def load(self, columns: Iterable[int]) -> Cells:
        """These columns of every row of data. Whatever else the file holds is counted."""
        if self._grid.columns:
            wanted = {*columns}
            cells = self._grid.columns(sorted(wanted - self._unread))
            blank = Texts.of([""]).only(np.zeros(len(cells) * bool(self._unread), dtype=int))
            return Cells(cells.lines, dict.fromkeys(wanted, blank) | cells.columns)
        parts: dict[int, list[Characters]] = {at: [] for at in {*columns, *self._layout.anchors}}
        line_parts, count = [], 0
        for lines, rows in self._body():
            lines, rows = self._regular(lines, rows)
            line_parts.append(lines)
            limits.CELLS.check((count := count + len(rows)) * len(parts))
            for at, column in parts.items():
                column.append(_column(rows, at))
        whole = {at: Texts.joined(parts.pop(at)) for at in list(parts)}
        return Cells(np.concatenate(line_parts), whole)

    def _filled_rows(self) -> Iterator[tuple[int, Row]]:
        for lines, rows in self._grid.blocks():
            for line, row in zip(lines.tolist(), rows, strict=True):
                if any(map(str.strip, row)):
                    yield line, row

    def _find_layout(self, lines: list[int], rows: list[Row]) -> Layout:
        if self._grid.header_row is not None and rows:
            return find_layout(rows, 0)
        given = self.options.header_row
        if given and given not in lines:
            raise InputError(
                "",
                f"{self.notes.place} {given} is empty, or not among the first {SAMPLE_ROWS}",
                f"Correct {setting('header_row')}.",
            )
        return find_layout(rows, lines.index(given) if given else None, headless=given == 0)

    def _widened(self, names: list[str], body: list[tuple[int, Row]]) -> list[str]:
        """The names, with blanks added if rows commonly go on beyond the header."""
        # A row whose times have moved has a stray separator, not a column more.
        longer = [
            (line, row)
            for line, row in body
            if any(map(str.strip, row[len(names) :]))
            and all(
                kind_of(row[at]) is not Kind.TEXT for at in self._layout.anchors if at < len(row)
            )
        ]
        if 5 * len(longer) <= len(body):
            return names
        line, row = longer[0]
        cause = f"{self.notes.place} {line} has {len(row)} cells, and the header {len(names)}"
        if self.notes.read_as.get("separator") == "," and any(
            row[at - 1].strip("- ").isdecimal() and row[at].partition(".")[0].isdecimal()
            for at in range(1, len(row))
        ):
            remedy = "If numbers have commas in them, put them in quotes or export with semicolons."
            raise InputError("", cause, remedy)
        self.notes.warn(f"The {cause}; the extra cells, such as {quoted(row[-1])}, have no name.")
        return names + [""] * (max(len(row) for _, row in longer) - len(names))

    def _body(self) -> Iterator[Block]:
        """The blocks from the first row of data to the last."""
        held: deque[Block] = deque()
        for lines, rows in self._grid.blocks():
            above = int(np.searchsorted(lines, self._first_line))
            if above:
                lines, rows = lines[above:], rows[above:]
            if not any(any(map(str.strip, row)) for row in rows):
                self.notes.ignore("empty", lines)
                continue
            held.append((lines, rows))
            while sum(len(rows) for _, rows in held) - len(held[0][1]) >= 2 * BLOCK_ROWS:
                yield held.popleft()
        lines = np.concatenate([lines for lines, _ in held])
        rows = [row for _, rows in held for row in rows]
        filled = [at for at, row in enumerate(rows) if any(map(str.strip, row))]
        footer: list[int] = []
        while filled and not self._layout.holds_data(rows[filled[-1]]):
            footer.insert(0, filled.pop())
        if len(footer) > _FOOTER_ROWS:
            footer = []
        self.notes.ignore("footer", lines[footer])
        self.remarks += [printable(" ".join(rows[at])) for at in footer]
        end = footer[0] if footer else len(rows)
        yield lines[:end], rows[:end]

    def _regular(self, lines: Ints, rows: Sequence[Row]) -> Block:
        """The rows of data in a block, each at least as wide as the header."""
        width, anchor = len(self.names), next(iter(self._layout.anchors))
        name = "".join(self._header[anchor : anchor + 1])
        if isinstance(rows, PlainRows) and rows.are_data(width, anchor, name):
            return lines, rows
        rows = list(rows)
        if set(map(len, rows)) == {width}:
            anchors = list(map(itemgetter(anchor), rows))
            if all(anchors) and name not in anchors:
                return lines, rows
        empty = np.array([not any(map(str.strip, row)) for row in rows], dtype=bool)
        header = np.array([row == self._header for row in rows], dtype=bool) & ~empty
        shifted = np.array([any(map(str.strip, row[width:])) for row in rows], dtype=bool)
        self.notes.ignore("empty", lines[empty])
        self.notes.ignore("repeated_header", lines[header])
        self.notes.skip("more_cells_than_columns", lines[shifted])
        keep = ~(empty | header | shifted)
        return lines[keep], [row + [""] * (width - len(row)) for row in compress(rows, keep)]


def open_table(path: Path, options: FileOptions) -> Table:
    notes = Notes()
    return Table(open_grid(path, options, notes), options, notes)


def _column(rows: Sequence[Row], at: int) -> Characters:
    if isinstance(rows, PlainRows):
        return rows.column(at)
    return packed(list(map(itemgetter(at), rows)))


def _remarks(titles: list[Row]) -> Iterator[str]:
    """The titles, in which a row of names above a row of values becomes 'name: value'."""
    rows = deque(titles)
    while rows:
        row = rows.popleft()
        names = len(row) > 2 and all(kind_of(cell) is Kind.TEXT for cell in row)
        if names and rows and len(rows[0]) == len(row) and Kind.NUMBER in map(kind_of, rows[0]):
            yield from map(printable, map(": ".join, zip(row, rows.popleft(), strict=True)))
        else:
            yield printable(" ".join(row))


def _commonest_kind(texts: Texts) -> Kind:
    counts = Counter(map(kind_of, texts))
    del counts[Kind.BLANK]
    order = [Kind.TIME, Kind.NUMBER, Kind.TEXT]
    return max(order, key=counts.__getitem__) if counts else Kind.BLANK
