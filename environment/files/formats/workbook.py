"""Workbooks: picks the sheet, after checking that it fits in memory."""

import io
from itertools import islice

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import Kind, kind_of
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import ZIP, Content
from gridgames.environment.files.formats.delimited import find_separator, split_line
from gridgames.environment.files.formats.grid import Grid, cell_text, in_blocks
from gridgames.environment.files.formats.sheet_size import check_size
from gridgames.environment.files.formats.sheet_times import rows_of
from gridgames.environment.files.lookup import choose
from gridgames.environment.files.notes import Notes, printable, quoted, setting
from gridgames.environment.sources import FileOptions


def workbook_grid(content: Content, options: FileOptions, notes: Notes) -> Grid:
    wanted = options.sheet
    data = content.whole(limits.WORKBOOK_BYTES)
    if data.startswith(ZIP):
        check_size(data)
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
    if sheet.width == 1 and _holds_lines(head := _lines(sheet, 150)):
        mark = find_separator(head, options.separator, notes)
        return Grid(lambda: in_blocks(split_line(line, mark) for line in _lines(sheet, None)))
    hidden = () if index in _hidden(book) else tuple(names[at] for at in sorted(_hidden(book)))
    return Grid(lambda: in_blocks(rows_of(sheet, data, index)), hidden_sheets=hidden)


def _hidden(book: CalamineWorkbook) -> set[int]:
    shown = SheetVisibleEnum.Visible
    return {at for at, sheet in enumerate(book.sheets_metadata) if sheet.visible != shown}


def _lines(sheet: CalamineSheet, count: int | None) -> list[str]:
    return [cell_text(row[-1]) for row in islice(sheet.iter_rows(), count)]


def _holds_lines(cells: list[str]) -> bool:
    """A spreadsheet that expects another separator puts each line of a CSV file in one cell."""
    whole = [kind_of(cell) is Kind.TEXT and bool({*cell} & {*";,|\t"}) for cell in cells]
    return 2 * sum(whole) > len(cells)


def _fullest(book: CalamineWorkbook, names: list[str], notes: Notes) -> tuple[int, CalamineSheet]:
    """The longest sheet that has times in it; a hidden one only if no visible one has data."""
    sheets = [book.get_sheet_by_index(index) for index in range(len(names))]
    if not sheets:
        raise InputError("", "the workbook has no sheet", "Export the data again.")
    kinds = list(map(_kinds_by_row, sheets))
    timed = [at for at, rows in enumerate(kinds) if any(Kind.TIME in row for row in rows)]
    hidden = _hidden(book)
    choices = list(range(len(sheets)))
    if any(_has_data(kinds[at]) for at in choices if at not in hidden):
        choices = [at for at in choices if at not in hidden]
    index = max([at for at in timed if at in choices] or choices, key=lambda at: sheets[at].height)
    if index in hidden:
        notes.warn(f"The hidden sheet {quoted(names[index])} was read, as no other has data.")
    others = [at for at in range(len(sheets)) if at != index]
    if shown := [quoted(names[at]) for at in others if at in timed and at not in hidden]:
        notes.warn(
            f"Only the sheet {quoted(names[index])} was read. "
            f"For {abridge(shown)}, give {setting('sheet')}."
        )
    if passed := [quoted(names[at]) for at in others if at in hidden and _has_data(kinds[at])]:
        notes.warn(
            f"Hidden sheets were passed over. For {abridge(passed)}, give {setting('sheet')}."
        )
    return index, sheets[index]


def _kinds_by_row(sheet: CalamineSheet) -> list[set[Kind]]:
    """Whether each of the first rows has times and numbers."""
    rows = islice(sheet.iter_rows(), 100) if sheet.height else ()
    return [{kind_of(cell_text(it)) for it in row} & {Kind.TIME, Kind.NUMBER} for row in rows]


def _has_data(kinds: list[set[Kind]]) -> bool:
    """More than a cover sheet's one date or number."""
    return sum(map(len, kinds)) > 1
