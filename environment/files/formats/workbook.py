"""Excel workbooks: picks the sheet, after checking that it fits in memory."""

import io
import re
import zipfile
from itertools import islice
from typing import IO

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import Kind, kind_of
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import ZIP, Content, open_member
from gridgames.environment.files.formats.grid import Grid, cell_text, in_blocks
from gridgames.environment.files.lookup import choose
from gridgames.environment.files.notes import Notes, printable, quoted, setting

_FILLED_CELL = re.compile(rb"""\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")


def workbook_grid(content: Content, wanted: str | int | None, notes: Notes) -> Grid:
    data = b"".join(content.blocks(limits.WORKBOOK_BYTES))
    if data.startswith(ZIP):
        _check_size(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [printable(name) for name in book.sheet_names]
        if wanted is None:
            index, sheet = _fullest(book, names, notes)
        else:
            index = choose(wanted, names, "sheet")
            sheet = book.get_sheet_by_index(index)
    except CalamineError as error:
        cause = f"it cannot be opened as a workbook ({printable(str(error))})"
        raise InputError("", cause, "Save it again as xlsx or CSV, with no password.") from None
    notes.place = "row"
    notes.read_as |= {"format": "workbook", "sheet": names[index]}
    return Grid(lambda: in_blocks(sheet.iter_rows() if sheet.height else []))


def _fullest(book: CalamineWorkbook, names: list[str], notes: Notes) -> tuple[int, CalamineSheet]:
    """The longest sheet that has times in it."""
    sheets = [book.get_sheet_by_index(index) for index in range(len(names))]
    if not sheets:
        raise InputError("", "the workbook has no sheet", "Export the data again.")
    timed = [index for index, sheet in enumerate(sheets) if _has_times(sheet)]
    index = max(timed or range(len(sheets)), key=lambda index: sheets[index].height)
    if others := [quoted(names[other]) for other in timed if other != index]:
        notes.warn(
            f"Only the sheet {quoted(names[index])} was read. "
            f"For {abridge(others)}, give {setting('sheet')}."
        )
    return index, sheets[index]


def _has_times(sheet: CalamineSheet) -> bool:
    rows = islice(sheet.iter_rows(), 100) if sheet.height else ()
    return any(kind_of(cell_text(value)) is Kind.TIME for row in rows for value in row)


def _check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.WORKBOOK_BYTES.check(sum(entry.file_size for entry in archive.infolist()))
        cells = 0
        for name in archive.namelist():
            with open_member(archive, name) as part:
                cells += _extent(part)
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
