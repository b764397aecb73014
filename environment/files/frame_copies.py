"""Reads the CSV copy of a DataFrame as the DataFrame: by its rows, and with its zone.

A copy is known by a mark in its header, so the one in a saved run is read as the first was.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files import formats
from gridgames.environment.files.formats import (
    BLOCK_ROWS,
    COLUMNS,
    LINE_BYTES,
    Block,
    Content,
    Grid,
    Table,
)
from gridgames.environment.files.logs import Log
from gridgames.environment.files.notes import Notes, not_applicable, setting
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.files.times import offsets_of_utc
from gridgames.environment.horizon import time_zone
from gridgames.environment.sources import FileOptions, LogSource, SeriesFile
from gridgames.environment.stand_ins import facts_in

Options = TypeVar("Options", bound=FileOptions)
Parsed = TypeVar("Parsed", Log, TimeSeries)

PER_SLOT = " per slot)"
"""Ends the name of a column of energy that is no meter's reading."""
_COLUMNS = replace(COLUMNS, remedy="Give only those that are needed.")
_OF_TEXT = ("separator", "encoding", "header_row", "sheet")
_CARRIED: dict[str, dict[str, Any]] = {
    "swap_dates": {"false": False},
    "cumulative": {"false": False},
    "outliers": {"keep": "keep"},
    "zeros": {"values": "values", "gaps": "gaps"},
}
_ONLY_ONCE = {
    "swap_dates": "its dates are mended",
    "cumulative": "it holds the values in each slot",
}


def open_table(path: Path, options: FileOptions) -> Table:
    """Any file, be it the copy of a DataFrame or not."""
    copy = FrameCopy.at(path)
    return copy.table(options) if copy else formats.open_table(path, options)


@dataclass(frozen=True)
class FrameCopy:
    path: Path
    names: list[str]
    facts: dict[str, str]

    @classmethod
    def at(cls, path: Path) -> "FrameCopy | None":
        with path.open("rb") as file:
            header = file.readline(LINE_BYTES.most)
        if (facts := facts_in(header)) is None:
            return None
        return cls(path, next(_rows([header.decode()], csv.QUOTE_MINIMAL))[:-1], facts)

    def settled(self, source: Options) -> Options:
        """With the keys that keep what has been read once from being mended a second time."""
        keys = {key: it.get(self.facts.get(key, "")) for key, it in _CARRIED.items()}
        if isinstance(source, SeriesFile) and any(it.endswith(PER_SLOT) for it in self.names):
            keys["cumulative"] = False
        if isinstance(source, LogSource) and {"start", "energy_kwh"} <= set(self.names):
            keys["energy_column"] = "energy_kwh"
            keys["name_column"] = "name" if "name" in self.names else None
            keys["power_column"] = "power_kw" if "power_kw" in self.names else None
        for key, done in _ONLY_ONCE.items():
            if keys[key] is False and getattr(source, key, None):
                cause = f"{done} already, so {setting(key, True)} cannot be applied"
                raise InputError("", cause, "Leave it out, or give it when the file is read.")
        unset = {key for key, given in source if given is None}
        return source.model_copy(update={key: keys[key] for key in keys.keys() & unset})

    def table(self, options: FileOptions) -> Table:
        if stray := [key for key in _OF_TEXT if getattr(options, key) is not None]:
            raise not_applicable(list(map(setting, stray)), "a DataFrame")
        _COLUMNS.check(len(self.names))
        Content.of(self.path).check_lines()
        notes = Notes("row", {"format": "text", "source": "DataFrame"})
        return Table(Grid(lambda: self._blocks(options.decimal), header_row=0), options, notes)

    def restored(self, parsed: Parsed) -> Parsed:
        """With what the cells do not say: the zone's name, a yearly repeat, the stays' lines."""
        clock, zone = parsed.clock, self.facts.get("zone")
        if zone and clock.anchored and clock.zone is None:
            offset_s = offsets_of_utc(parsed.start, time_zone(zone).key)
            if (offset_s == clock.offset_s).all():
                reading = parsed.reading | {"zone": zone}
                parsed = replace(parsed, clock=replace(clock, zone=zone), reading=reading)
        if isinstance(parsed, Log):
            return self._with_lines(parsed)
        if self.facts.get("repeats") == "yearly" and parsed.repeats is None:
            return replace(parsed, repeats="yearly", reading=parsed.reading | {"repeats": "yearly"})
        return parsed

    def _with_lines(self, log: Log) -> Log:
        """Stays with no name are called by their line, and keep that of their file."""
        if not {"start", "energy_kwh", "line"} <= set(self.names):
            return log
        at = self.names.index("line")
        texts = [row[at] for _, rows in islice(self._blocks(None), 1, None) for row in rows]
        kept = [texts[row] for row in log.lines.tolist()]
        if len(set(kept)) < len(kept) or not all(it.isdecimal() and len(it) < 10 for it in kept):
            return log
        return replace(log, lines=np.array(kept).astype(int), place=self.facts.get("place", "line"))

    def _blocks(self, decimal: str | None) -> Iterator[Block]:
        """Rows count from 0, as for `iloc`. `decimal` is about text, and changes no float."""
        with self.path.open(encoding="utf-8", newline="") as text:
            rows = _rows(text, csv.QUOTE_NONNUMERIC if decimal == "," else csv.QUOTE_MINIMAL)
            yield np.array([-1]), [next(rows)[:-1]]
            first = 0
            while block := [row[:-1] for row in islice(rows, BLOCK_ROWS)]:
                if decimal == ",":
                    block = [list(map(_with_comma, row)) for row in block]
                yield first + np.arange(len(block)), block
                first += len(block)


def _rows(lines: Any, quoting: Any) -> Iterator[list[Any]]:
    try:
        yield from csv.reader(lines, quoting=quoting)
    except UnicodeError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError("", f"a cell cannot be read ({error})", "Leave its column out.") from None


def _with_comma(cell: str | float) -> str:
    return cell if isinstance(cell, str) else repr(cell).replace(".", ",")
