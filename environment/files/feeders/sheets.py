"""Finds the table of buses and the table of lines, and reads their cells."""

import difflib
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.column_values import read_values
from gridgames.environment.files.feeders.detection import READ, is_feeder_table
from gridgames.environment.files.feeders.headers import Role, find_headers, is_shunt, role_of
from gridgames.environment.files.formats import Table
from gridgames.environment.files.frame_copies import open_table
from gridgames.environment.files.notes import Notes, printable, quoted, setting
from gridgames.environment.files.reader import explained
from gridgames.environment.sources import FileOptions

_YES = {"1", "true", "yes", "y", "x", "on", "wahr", "vrai"}
_NO = {"0", "false", "no", "n", "off", "falsch", "faux"}
_BLANK = {"", "-", "–", "—", "nan", "na", "n/a", "#n/a", "none", "null"}
_MOST_NEIGHBOURS, _NEIGHBOUR_BYTES = 10, 5_000_000


class Sheet:
    """A table of buses or lines, with its columns known by their meaning."""

    def __init__(self, table: Table, role: Role) -> None:
        self.table, self.role = table, role
        self.headers = find_headers(table.names, role)
        self._cells = table.load(range(len(table.names)))
        self._refuse_lost_rows()
        self._refuse_shunts()

    def __len__(self) -> int:
        return len(self._cells)

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.headers

    def name(self, meaning: str) -> str:
        return quoted(self.table.names[self.headers[meaning].column])

    def unit(self, meaning: str) -> str:
        return self.headers[meaning].unit

    def place(self, row: int) -> str:
        return f"{self.table.notes.at([self._cells.lines[row]])} of the table of {self.role}"

    def texts(self, meaning: str) -> list[str]:
        return (
            list(self._cells[self.headers[meaning].column]) if meaning in self else [""] * len(self)
        )

    def keys(self, meaning: str) -> list[str]:
        """Buses, of which a spreadsheet may have made 7.0."""
        keys = [re.sub(r"^(\d+)[.,]0+$", r"\1", text) for text in self.texts(meaning)]
        if "" in keys:
            raise self.bad_cell(meaning, keys.index(""), "Give a bus.")
        return keys

    def numbers(self, meaning: str, blank: float | None = None) -> Floats:
        """`blank` stands in for an empty cell or a missing column. Without it they are errors."""
        if meaning not in self:
            return np.full(len(self), blank, dtype=float)
        values = read_values(self.table, self._cells, self.headers[meaning].column)
        if values.written_unit and values.written_unit.lower() != self.unit(meaning):
            cause = (
                f"the cells of {self.name(meaning)} carry the unit {quoted(values.written_unit)}"
            )
            raise InputError("", cause, "State it in the column's name.")
        numbers, texts = values.numbers, self.texts(meaning)
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            text = texts[row].lower()
            if blank is None or not (text in _BLANK or (text == "inf" and np.isnan(blank))):
                raise self.bad_cell(meaning, row, "Give a number.")
            numbers[row] = blank
        return numbers

    def flags(self, meaning: str, *, blank: bool | None) -> Bools:
        yes, no = _YES | {meaning, "slack"}, _NO | {"open", "closed"} - {meaning}
        flags = []
        for row, text in enumerate(self.texts(meaning)):
            word = re.sub(r"[.,]0+$", "", text.lower())
            if word not in yes | no and (word not in _BLANK or blank is None):
                raise self.bad_cell(meaning, row, "Give 1 or 0.")
            flags.append(word in yes if word in yes | no else blank)
        return np.array(flags, dtype=bool)

    def bad_cell(self, meaning: str, row: int, remedy: str) -> InputError:
        text = self.texts(meaning)[row]
        shown = quoted(text) if text else "nothing"
        return InputError("", f"{self.place(row)} has {shown} for {self.name(meaning)}", remedy)

    def report_to(self, notes: Notes) -> None:
        table, own = self.table, self.table.notes
        used = sorted(header.column for header in self.headers.values())
        notes.read_as[f"columns_of_{self.role}"] = ", ".join(table.names[at] for at in used)
        for key in ("separator", "decimal", "encoding"):
            if key in own.read_as:
                notes.read_as.setdefault(key, own.read_as[key])
        notes.place = own.place
        for warning in own.warnings:
            notes.warn(f"In the table of {self.role}: {warning}")
        for reason, number in own.ignored.items():
            notes.ignored[f"{reason}_in_{self.role}"] = number
            notes.examples[f"{reason}_in_{self.role}"] = own.examples[reason]
        unused = [at for at in range(len(table.names)) if at not in used and any(self._cells[at])]
        if names := [quoted(table.names[at]) for at in unused]:
            notes.warn(f"In the table of {self.role}, nothing was made of {abridge(names, 30)}.")

    def _refuse_shunts(self) -> None:
        for at, name in enumerate(self.table.names):
            if is_shunt(name) and any(re.search("[1-9]", text) for text in self._cells[at]):
                cause = f"the column {quoted(name)} of the table of {self.role} is not modelled"
                remedy = "Give line charging as b_us, and a capacitor at a bus as capacitor_kvar."
                raise InputError("", cause, remedy)

    def _refuse_lost_rows(self) -> None:
        """A log can spare a row that it cannot read. Without one, a feeder is another feeder."""
        notes = self.table.notes
        for reason in notes.skipped:
            cause = f"{notes.at(notes.examples[reason])} of the table of {self.role}"
            raise InputError("", f"{cause}: {reason.replace('_', ' ')}", "Correct it.")
        footer = self.table.remarks[len(self.table.remarks) - notes.ignored.get("footer", 0) :]
        for text in footer:
            words = text.split()
            figures = sum(bool(re.fullmatch(r"[-+]?[\d.,]+", word)) for word in words)
            if 2 * figures >= len(words) > 1 and not re.search(r"(?i)total|sum|gesamt|page", text):
                cause = (
                    f"{quoted(text)}, at the end of the table of {self.role}, is unlike its rows"
                )
                raise InputError("", cause, "Remove it, or if it is data, move it further up.")


def find_sheets(source: FeederFile, notes: Notes) -> dict[Role, Sheet]:
    """Whichever of the two the named files hold, in any order."""
    sheets: dict[Role, Sheet] = {}
    for path in dict.fromkeys(filter(None, (source.file, source.lines, source.buses))):
        with _naming(path, source):
            for sheet in _sheets_in(path, source, notes):
                if sheet.role in sheets:
                    remedy = "Give one table of buses and one of lines."
                    raise InputError("", f"it holds a second table of {sheet.role}", remedy)
                sheets[sheet.role] = sheet
    return sheets


def find_neighbour(source: FeederFile, role: Role) -> tuple[Path, Sheet] | None:
    """The file beside the named one that looks most like its other half. It is only suggested."""
    file, beside = source.file, []
    with suppress(OSError):
        beside = [
            it.name
            for it in file.parent.iterdir()
            if it.suffix == file.suffix and it.is_file() and it.stat().st_size < _NEIGHBOUR_BYTES
        ]
    for name in difflib.get_close_matches(file.name, beside, _MOST_NEIGHBOURS, cutoff=0):
        with suppress(InputError), explained(file.parent / name):
            for sheet in _sheets_in(file.parent / name, source, Notes()):
                if sheet.role == role and is_feeder_table(sheet.table):
                    return file.parent / name, sheet
    return None


@contextmanager
def _naming(path: Path, source: FeederFile) -> Iterator[None]:
    """The caller names `file`, so an error in the other one must say so."""
    try:
        with explained(path):
            yield
    except InputError as error:
        place = "" if path == source.file else f"in {printable(path.name)}, "
        raise InputError("", place + error.cause, error.remedy) from None


def _sheets_in(path: Path, source: FeederFile, notes: Notes) -> list[Sheet]:
    options = FileOptions(
        decimal=source.decimal, separator=source.separator, encoding=source.encoding
    )
    tables = [open_table(path, options)]
    if tables[0].notes.read_as["format"] == "workbook":
        for key in ("separator", "encoding"):
            if getattr(source, key) and not (source.lines or source.buses):
                cause = f"{setting(key)} cannot be applied to a workbook"
                raise InputError("", cause, "Leave it out.")
        hidden = tables[0].hidden_sheets
        every = _every_sheet(path, options)
        tables = [it for it in every if it.notes.read_as["sheet"] not in hidden] or tables
        if hidden:
            notes.warn(f"Hidden sheets were passed over: {abridge(list(map(quoted, hidden)))}.")
    sheets = [Sheet(table, role) for table in tables if (role := role_of(table.names))]
    if not sheets:
        raise InputError(
            "",
            f"it is no feeder: its columns are {abridge(list(map(quoted, tables[0].names)))}",
            f"{READ} Buses need the columns bus and load_kw, and lines from, to, r_ohm and x_ohm.",
        )
    if others := [quoted(it.notes.read_as["sheet"]) for it in tables if not role_of(it.names)]:
        notes.warn(f"Only the sheets of buses and lines were read, and not {abridge(others)}.")
    return sheets


def _every_sheet(path: Path, options: FileOptions) -> Iterator[Table]:
    for position in count(1):
        try:
            yield open_table(path, options.model_copy(update={"sheet": position}))
        except InputError as error:
            # Any other error is that of a sheet of remarks, with no table on it.
            if error.cause.startswith("there is no sheet") or position > 50:
                return
