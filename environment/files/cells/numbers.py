"""Numbers with any decimal and thousands mark. The mark is decided from the whole column."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells.shapes import Group, by_shape
from gridgames.environment.files.cells.texts import LONGEST, Texts
from gridgames.environment.files.cells.units import is_unit

_NUMBER = re.compile(
    r"(?P<sign>[-+−–(]?)(?P<before>[€£$]|[A-Z]{3}(?=\s))?\s?(?P<inner_sign>[-−]?)"
    r"(?P<body>[.,]?0(?:[0.,'’\s]*0)?[.,]?)(?P<power>[eE][-+]?0{1,3})?"
    r"(?P<last_sign>[-)]?)\s?(?P<after>[^\s0.,:/-][^0]{0,12})?"
)
_LARGEST = 1e25
"""Anything above is a placeholder, such as netCDF's 9.97e36."""
_EXACT_DIGITS = 15
"""Up to so many, an integer over a power of ten is the nearest float, and is found much faster."""


@dataclass(frozen=True)
class Form:
    """How to read one shape of number."""

    layouts: dict[str, tuple[int, ...]]
    """For each decimal mark that makes sense of it, the positions to keep; -1 is the point."""
    has_power: bool
    negative: bool
    unit: str


@dataclass(frozen=True)
class Numbers:
    """A column read under both decimal marks: NaN where a mark makes no sense of a cell."""

    with_point: Floats
    with_comma: Floats
    units: dict[str, int]
    """Units written inside cells, each with the first row that has it."""

    def under(self, decimal: str) -> Floats:
        return self.with_point if decimal == "." else self.with_comma

    @property
    def least(self) -> Floats:
        """Before the mark is decided: each cell under the mark that makes it smaller."""
        return np.fmin(self.with_point, self.with_comma)

    @property
    def proven(self) -> list[str]:
        """The marks that some cell needs."""
        point, comma = np.isfinite(self.with_point), np.isfinite(self.with_comma)
        return ["."] * bool((point & ~comma).any()) + [","] * bool((comma & ~point).any())

    @property
    def doubtful(self) -> list[int]:
        """The first cell such as 1.234, which each mark reads differently; if there is one."""
        return np.flatnonzero(np.abs(self.with_point - self.with_comma) > 0)[:1].tolist()


@lru_cache(maxsize=4096)
def number_form(shape: str) -> Form | None:
    found = _NUMBER.fullmatch(shape) if len(shape) <= LONGEST else None
    if found is None or (found["sign"] == "(") != (found["last_sign"] == ")"):
        return None
    unit = (found["before"] or "") + (found["after"] or "")
    if unit and not is_unit(unit):
        return None
    layouts = {mark: layout for mark in ".," if (layout := _layout(found, mark))}
    signs = found["sign"] + found["inner_sign"] + found["last_sign"]
    return Form(layouts, bool(found["power"]), signs not in ("", "+"), unit) if layouts else None


def _layout(found: re.Match[str], decimal: str) -> tuple[int, ...]:
    whole, _, fraction = found["body"].partition(decimal)
    grouped = r"0*|0{1,3}([^0])000(\1(000))*|00?(,00)+,000"
    if fraction.strip("0") or not re.fullmatch(grouped, whole):
        return ()
    body = enumerate(found["body"], found.start("body"))
    kept = [-1 if c == decimal else at for at, c in body if c in ("0", decimal)]
    return (*kept, *range(*found.span("power")))


def parse_numbers(texts: Texts) -> Numbers:
    values = {mark: np.full(len(texts), np.nan) for mark in ".,"}
    units: dict[str, int] = {}
    for group in by_shape(texts):
        if form := number_form(group.shape):
            read = {
                layout: _read(group, layout, has_power=form.has_power)
                for layout in set(form.layouts.values())
            }
            for mark, layout in form.layouts.items():
                values[mark][group.rows] = -read[layout] if form.negative else read[layout]
            if form.unit:
                units.setdefault(form.unit, int(group.rows[0]))
    return Numbers(values["."], values[","], units)


def _read(group: Group, layout: tuple[int, ...], *, has_power: bool) -> Floats:
    if has_power or len(layout) > _EXACT_DIGITS:
        characters = np.ascontiguousarray(group.codes[:, layout], dtype=np.uint8)
        characters[:, np.array(layout) < 0] = ord(".")
        with np.errstate(over="ignore"):
            values = characters.view(f"S{len(layout)}").ravel().astype(float)
        values[values > _LARGEST] = np.nan
    else:
        decimals = layout[::-1].index(-1) if -1 in layout else 0
        values = group.digits(at for at in layout if at >= 0) / 10.0**decimals
    if layout[0] >= 0 and len(layout) < layout[-1] - layout[0] + 1:
        # A mark was left out as grouping thousands, but 0.123 has none to group.
        values[group.codes[:, layout[0]] == ord("0")] = np.nan
    return values
