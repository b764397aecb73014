"""The statements of a MATPOWER case. They are matched against a few forms, and never run.

The forms are a matrix, a number, a text, a list of texts, the names of columns, and columns
multiplied or divided by a number, which is how cases convert ohms, kW and a power factor.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.feeders.arithmetic import evaluate
from gridgames.environment.files.notes import quoted

COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
}
_LISTED = {
    "bus": "PQ PV REF NONE " + COLUMNS["bus"],
    "gen": COLUMNS["gen"],
    "brch": COLUMNS["branch"],
}
_TEXT = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_PIECE = re.compile(
    rf"{_TEXT}|[%#][^\n]*|\.\.\.[^\n]*\n?|[\[\]{{}}();,\n]|[^\[\]{{}}();,\n%#'\".]+|."
)
_PLAIN_ROW = re.compile(r"(?:[-+\deE \t,;]|\.(?!\.))+\n")
_CONTINUED = "\v"
"""Stands for a line break after `...`, which is a space that still counts as a line."""
_SLICE = r"([\w.]+)\s*\(\s*:\s*,\s*(\[[\w\s,]*\]|\w+(?:\s*:\s*\w+)?)\s*\)"
_RESCALING = re.compile(rf"{_SLICE}\s*=\s*(?:(.+?)\.?\*\s*)??{_SLICE}\s*(\.?[*/].+)?", re.DOTALL)
_IDLE = re.compile(r"function\b[^=]*=\s*\w+\s*(\(\s*\))?|define_constants|end|endfunction")


@dataclass
class Matrix:
    cells: Floats
    lines: list[int]


@dataclass
class Case:
    """What the statements assign, by name and without the leading `mpc.`."""

    matrices: dict[str, Matrix] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    conversions: list[str] = field(default_factory=list)


def parse_case(text: str) -> Case:
    case = Case()
    names = {
        name: float(at) for it in COLUMNS.values() for at, name in enumerate(it.split(), start=1)
    }
    for line, statement in _statements(text):
        if statement == "return":
            break
        try:
            _Statement(case, names, line).read(statement)
        except InputError:
            raise
        except ValueError:
            raise InputError(
                "",
                f"line {line} has a statement that is not understood: {quoted(statement)}",
                "A case is never run, and only data and conversions of units are read. Remove the "
                "statement, or have MATPOWER work it in: savecase('plain.m', loadcase('case.m')).",
            ) from None
    return case


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its first line, and without comments."""
    text = _without_block_comments(text.replace(_CONTINUED, " ")) + "\n"
    parts: list[str] = []
    line, depth, at = 1, 0, 0
    while found := (depth and _PLAIN_ROW.match(text, at)) or _PIECE.match(text, at):
        piece, at = found[0], found.end()
        if piece[0] in "%#":
            continue
        depth += (piece in "[{(") - (piece in ")}]")
        if depth > 0 or piece not in ";,\n":
            parts.append(_CONTINUED if piece.startswith("...") else piece)
            continue
        statement = "".join(parts)
        if statement.strip():
            yield line, statement.strip()
        line += statement.count("\n") + statement.count(_CONTINUED) + (piece == "\n")
        parts, depth = [], 0
    if depth:
        cause = f"the bracket in the statement at line {line} is never closed"
        raise InputError("", cause, "Close it, or download the file again if it was cut short.")


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() == "%}"
    return "\n".join(lines)


def _cells(row: str) -> list[str]:
    """As MATLAB splits them: `1 -2` is two cells, and `1 - 2` and `(1 -2)` are one."""
    cells: list[str] = []
    for part in row.split(","):
        joined: list[str] = []
        for word in part.split():
            last = joined[-1] if joined else ""
            goes_on = last.count("(") > last.count(")") or last.endswith(tuple("+-*/^"))
            if last and (goes_on or word in ("+", "-") or word[0] in "*/^"):
                joined[-1] += word
            else:
                joined.append(word)
        cells += joined
    return cells


def _field(name: str) -> str:
    return name.partition(".")[2] or name


@dataclass(frozen=True)
class _Statement:
    case: Case
    names: dict[str, float]
    line: int

    def read(self, text: str) -> None:
        if found := re.fullmatch(r"([A-Za-z][\w.]*)\s*=\s*(.+)", text, re.DOTALL):
            self._assign(found[1], found[2])
        elif found := re.fullmatch(r"\[([\w\s,~]*)\]\s*=\s*idx_(bus|gen|brch)", text):
            # The names are bound by position, so others than the usual would mean other columns.
            pairs = zip(re.findall(r"[\w~]+", found[1]), _LISTED[found[2]].split(), strict=False)
            if any(given not in (usual, "~") for given, usual in pairs):
                raise ValueError(text)
        elif found := _RESCALING.fullmatch(text):
            self._rescale(*found.groups(""))
        elif not _IDLE.fullmatch(text):
            raise ValueError(text)

    def _assign(self, name: str, value: str) -> None:
        if value[0] + value[-1] == "[]":
            self.case.matrices[_field(name)] = self._matrix(name, value[1:-1])
        elif value[0] + value[-1] == "{}" or re.fullmatch(_TEXT, value):
            texts = re.findall(_TEXT, value)
            self.case.texts[_field(name)] = [it[1:-1].replace("''", "'") for it in texts]
        else:
            self.names[name] = self._number(value)
            if "." in name or name == "baseMVA":
                self.case.numbers[_field(name)] = self.names[name]

    def _matrix(self, name: str, body: str) -> Matrix:
        rows: list[list[float]] = []
        lines, line = [], self.line
        for text in body.split("\n"):
            for row in text.split(";"):
                if values := self._row(row, name, line):
                    rows.append(values)
                    lines.append(line)
                line += row.count(_CONTINUED)
            line += 1
        for values, line in zip(rows, lines, strict=True):
            if len(values) != len(rows[0]):
                cause = f"line {line} has {len(values)} cells, and line {lines[0]} {len(rows[0])}"
                raise InputError("", cause, f"Give every row of {name} as many.")
        return Matrix(np.array(rows) if rows else np.zeros((0, 0)), lines)

    def _row(self, text: str, name: str, line: int) -> list[float]:
        try:
            return list(map(float, text.replace(",", " ").split()))
        except ValueError:
            values = []
        for cell in _cells(text):
            try:
                values.append(self._number(cell))
            except ValueError:
                cause = f"the cell {quoted(cell)} of {name} in line {line} is not a number"
                raise InputError("", cause, "Write its value.") from None
        return values

    def _rescale(
        self, target: str, columns: str, before: str, origin: str, old_columns: str, after: str
    ) -> None:
        # Trying two values shows whether the rest only multiplies, as `/ 1e3 + 1` does not.
        zero, factor = (self._number(f"{before or 1} * {value} {after}") for value in (0, 1))
        cells = self._cells_of(target)
        to, of = (self._columns(it, cells.shape[1]) for it in (columns, old_columns))
        if zero != 0 or origin != target or len(to) != len(of):
            raise ValueError(target)
        cells[:, to] = cells[:, of] * factor
        new, old = (" ".join(re.findall(r"[\w:]+", it)) for it in (columns, old_columns))
        self.case.conversions.append(
            f"line {self.line}: {_field(target)} {new} = {old} × {factor:.6g}"
        )

    def _columns(self, text: str, width: int) -> list[int]:
        numbers = [self._index(self._number(it), width) for it in re.findall(r"\w+", text)]
        return list(range(numbers[0], numbers[1] + 1)) if ":" in text else numbers

    def _number(self, text: str) -> float:
        return evaluate(text, self.names, self._cell)

    def _cell(self, name: str, row: float, column: float) -> float:
        cells = self._cells_of(name)
        return float(cells[self._index(row, len(cells)), self._index(column, cells.shape[1])])

    def _cells_of(self, name: str) -> Floats:
        if _field(name) not in self.case.matrices:
            raise ValueError(name)
        return self.case.matrices[_field(name)].cells

    @staticmethod
    def _index(number: float, size: int) -> int:
        if not (1 <= number <= size and number.is_integer()):
            raise ValueError(number)
        return int(number) - 1
