"""Finds the columns that are the slots of a day: one stem around a number or a clock time."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from gridgames.environment.files.cells import DAY, HOUR, Kind, Texts, parse_stamps
from gridgames.environment.files.formats import Table
from gridgames.environment.files.per_table import once_per_table
from gridgames.environment.files.times.slot_words import counts_slots, names_flags

PER_DAY = (24, 48, 96, 144, 288)
_FEWEST = 12
_TIME = r"\d\d?[:.h_]\d\d(?::\d\d)?(?: ?[ap]m\b)?"
_CLOCK = re.compile(
    rf"(?<!\d)(?:{_TIME}(?: ?[-–~] ?{_TIME})?|\d\d? ?[-–~] ?\d\d?|\d\d? ?[ap]m\b)(?!\d)", re.I
)
# The hour that is repeated in autumn may have a letter or a star, and an hour may have quarters.
_NUMBER = re.compile(
    r"(?<!\d)(\d{1,4})(?!\d)(?:\.0+(?!\d))?([abx*](?![a-pr-z]))?(?:[\s_]*q([1-4]))?", re.I
)
BRACKET = re.compile(r"\s*[(\[][^(\[]*[)\]]$")


@dataclass(frozen=True)
class Slot:
    column: int
    label: str
    """A clock time, or the number of a period."""
    place: float
    """The same, in seconds or as a number."""
    spare: bool = False
    """Set for the slots that only the longest day of the year has."""


@dataclass(frozen=True)
class SlotColumns:
    slots: list[Slot]
    stem: str
    """What their names have in common."""
    timed: bool
    sure: bool
    """Whether the names say that these are slots."""
    dated: bool = False
    """Whether each has its date in its name."""
    day_before: tuple[int, ...] = ()
    """Columns for the last slots of the day before, as in 23, 24, 1, 2, … 24."""

    @property
    def columns(self) -> list[int]:
        return [*self.day_before, *(slot.column for slot in self.slots)]

    @property
    def marks_ends(self) -> bool:
        return self.timed and self.slots[0].place > 0 and self.slots[-1].place == DAY


@dataclass(frozen=True)
class _Mark:
    """The part of one column's name that may say which slot it is."""

    column: int
    before: str
    text: str
    after: str


def day_of(count: float) -> int:
    """The slots in an ordinary day, if a day can have so many; else 0."""
    return next((slots for slots in PER_DAY if abs(count - slots) <= slots // 24), 0)


@once_per_table
def slot_columns(table: Table) -> list[SlotColumns]:
    """Each set of columns that runs through a day, from left to right. Flags come last."""
    if len(table.names) < _FEWEST:
        return []
    names = {
        at: unicodedata.normalize("NFKC", name[:200]) * table.named[at]
        for at, name in enumerate(table.names)
    }
    # Only the first of them may have the unit in brackets, or each its own remark.
    found = _dated(names) or _sets(names, str) or _sets(names, lambda text: BRACKET.sub("", text))
    return sorted(found or _unnamed(table), key=lambda it: (names_flags(it.stem), min(it.columns)))


def of_values(table: Table) -> list[SlotColumns]:
    """The sets that hold numbers, without those that only flag the others."""
    numeric = []
    for found in slot_columns(table):
        kinds = Counter(table.kinds[at] for at in found.columns)
        if kinds[Kind.NUMBER] > kinds[Kind.TEXT] + kinds[Kind.TIME]:
            numeric.append(found)
    return [found for found in numeric if not names_flags(found.stem)] or numeric


def _dated(names: dict[int, str]) -> list[SlotColumns]:
    """Columns named by a date and a clock time, which may run on for many days."""
    stamps = parse_stamps(Texts.of(list(names.values())))
    whole = np.isfinite(stamps.year + stamps.clock_s) & [":" in name for name in names.values()]
    slots = [Slot(at, name, 0) for at, name in compress(names.items(), whole)]
    found = SlotColumns(slots, "", timed=True, sure=True, dated=True)
    return [found] if len(set(stamps.clock_s[whole])) >= _FEWEST else []


def _sets(names: dict[int, str], shared: Callable[[str], str]) -> list[SlotColumns]:
    found: list[SlotColumns] = []
    for pattern, read in ((_CLOCK, _timed), (_NUMBER, _numbered)):
        stems: dict[tuple[str, ...], list[_Mark]] = defaultdict(list)
        for at, name in names.items():
            for mark in pattern.finditer(name):
                before, after = name[: mark.start()], name[mark.end() :]
                key = (re.sub(r"[\s_]", "", text).casefold() for text in (before, shared(after)))
                stems[tuple(key)].append(_Mark(at, before, mark[0], after))
        for marks in (layer for alike in stems.values() for layer in _layers(alike)):
            taken = {at for other in found for at in other.columns}
            if marks[0].column not in taken and (columns := read(marks)):
                found.append(_in_order(columns))
    return found


def _layers(marks: list[_Mark]) -> Iterator[list[_Mark]]:
    """Where all names come twice there are two sets. A few that do are a repeated hour."""
    seen: Counter[str] = Counter()
    layers: dict[int, list[_Mark]] = defaultdict(list)
    lettered = all(re.fullmatch(r"\d+\D", mark.text) for mark in marks)
    for mark in marks:
        text = mark.text[:-1] if lettered else mark.text
        layers[seen[text]].append(mark)
        seen[text] += 1
    whole = [layer for layer in layers.values() if 2 * len(layer) > len(seen)]
    if len(seen) >= _FEWEST:
        yield from whole if len(whole) > 1 else [marks]


def _stem(mark: _Mark) -> str:
    return " ".join(f"{mark.before} {mark.after}".replace("_", " ").split()).strip("-.: ")


def _timed(marks: list[_Mark]) -> SlotColumns | None:
    labels = [re.sub(r"(?<=\d)[.h_](?=\d)", ":", mark.text).replace("~", "-") for mark in marks]
    seconds = parse_stamps(Texts.of(labels)).clock_s
    if np.isnan(seconds).any() or len(set(seconds)) < _FEWEST or np.ptp(seconds) < 10 * HOUR:
        return None
    slots = list(map(Slot, (mark.column for mark in marks), labels, seconds))
    if slots[-1].place in (0, DAY - 60, DAY - 1) and slots[-2].place >= DAY - HOUR:
        slots[-1] = Slot(slots[-1].column, "24:00", DAY)
    return SlotColumns(slots, _stem(marks[0]), timed=True, sure=True)


def _numbered(marks: list[_Mark]) -> SlotColumns | None:
    parts = [found.groups() for mark in marks if (found := _NUMBER.fullmatch(mark.text))]
    numbers = [int(number) for number, _, _ in parts]
    first, stem = min(numbers), _stem(marks[0])
    if max(numbers) >= 2300:
        regular = day_of(len(numbers)) and len(set(numbers)) > 22
        clocks = [f"{number // 100}:{number % 100:02}" for number in numbers]
        timed = [replace(mark, text=text) for mark, text in zip(marks, clocks, strict=True)]
        evenly = len({number % 100 for number in numbers}) <= len(numbers) / 23 + 1
        return _timed(timed) if regular and evenly else None
    if per_hour := max(int(quarter or 0) for _, _, quarter in parts):
        numbers = [per_hour * (int(hour) - first) + int(part or 1) for hour, _, part in parts]
    count = max(numbers) - min(numbers) + 1
    said = counts_slots(marks[0].before, marks[0].after)
    # Hours or periods that make no day are refused for that, once they are rows.
    makes_day = day_of(count) or (said and count > 24)
    if first > 1 or said is False or not makes_day or len(set(numbers)) < 0.9 * count:
        return None
    beyond = min(numbers) + (day_of(count) or count)
    slots = [
        Slot(
            mark.column,
            f"{number}{'' if quarter else (letter or '').strip('xX*')}",
            number,
            number >= beyond,
        )
        for mark, number, (_, letter, quarter) in zip(marks, numbers, parts, strict=True)
    ]
    bare = not BRACKET.sub("", stem)
    return SlotColumns(slots, stem, timed=False, sure=bool(said or per_hour or bare))


def _in_order(found: SlotColumns) -> SlotColumns:
    """By time, though the names be sorted as text; the second of a repeated hour is spare."""
    slots, places = found.slots, [slot.place for slot in found.slots]
    start = places.index(min(places))
    if start and set(places[:start]) <= set(places[start:]):
        found = replace(found, day_before=tuple(slot.column for slot in slots[:start]))
        slots = slots[start:]
    elif sum(a > b for a, b in pairwise(places)) > 1 and len(set(places)) == len(places):
        slots = sorted(slots, key=lambda slot: slot.place)
    firsts = {slot.place: slot.column for slot in reversed(slots)}
    slots = [replace(it, spare=it.spare or firsts[it.place] != it.column) for it in slots]
    return replace(found, slots=slots)


def _unnamed(table: Table) -> list[SlotColumns]:
    """With no header, just a day's worth of numbers after a date."""
    named = [name for name, has in zip(table.names, table.named, strict=True) if has]
    dates = [2] if named == ["year", "month", "day"] else [] if named else table.of_kind(Kind.TIME)
    columns = [at for at in table.of_kind(Kind.NUMBER) if dates and at > dates[-1]]
    slots = [Slot(at, str(number), number) for number, at in enumerate(columns, 1)]
    return [SlotColumns(slots, "", timed=False, sure=False)] if len(slots) in PER_DAY else []
