"""Knows a column of periods by how it counts through each date, whatever it is called."""

import re
from collections import defaultdict
from collections.abc import Sequence

from gridgames.environment.files.cells import Kind, find_unit
from gridgames.environment.files.column_values import filter_columns
from gridgames.environment.files.formats import Table
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.times.counted_clocks import code_in
from gridgames.environment.files.times.slot_columns import day_of
from gridgames.environment.files.times.slot_words import counts_slots, may_count_slots

_LONG_SAMPLE = 250
"""With so many of its first rows seen, a table may go on beyond them."""
_VALUES = ("price", "power", "energy", "temperature", "irradiance", "speed", "value")


def period_column(table: Table, dates: Sequence[int], free: Sequence[int]) -> int | None:
    """Of several that count alike, the nearest after the date."""
    days = list(zip(*(table.sample[at] for at in dates), strict=True)) or [()] * len(table.sample)
    # A date may be written once for its day.
    for row in range(1, len(days)):
        days[row] = days[row] if any(days[row]) else days[row - 1]
    if 2 * len(set(days)) > len(days):
        return None
    picked, numeric = filter_columns(table), set(table.of_kind(Kind.NUMBER)) - set(dates)
    fitting = [
        at
        for at in free
        if at not in picked and numeric - {at} and _may_be(table, at) and _counts(table, at, days)
    ]
    return min(fitting, key=lambda at: abs(at - max(dates, default=-1) - 0.4), default=None)


def holds_codes(table: Table, at: int) -> bool:
    """Whether the cells are whole numbers, all with the same letters if any: SP1, SP2."""
    cells = [cell for cell in table.sample[at] if cell]
    if not cells or not all(code_in(cell) >= 0 for cell in cells):
        return False
    return len({re.sub(r"\d.*", "", cell) for cell in cells}) == 1


def _may_be(table: Table, at: int) -> bool:
    name = table.names[at]
    if not may_count_slots(name) or means(name, *_VALUES) or find_unit(name):
        return False
    return holds_codes(table, at) and counts_slots(table.sample[at][0]) is not False


def _counts(table: Table, at: int, days: list[tuple[str, ...]]) -> bool:
    codes: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for day, cell in zip(days, table.sample[at], strict=True):
        if cell:
            codes[day].append(code_in(cell))
    if any(_run(day) and day_of(max(day) - min(day) + 1) for day in codes.values()):
        # The first and the last day may be cut short, and some may have gaps.
        last = max(max(day) for day in codes.values())
        return bool(day_of(last)) and 2 * sum(map(_steps_by_one, codes.values())) > len(codes)
    # With many areas to each period, the first rows do not reach the end of the first day.
    first, *others = codes.values()
    rising = _run(first) and first == sorted(first) and 2 < len(set(first)) <= len(first) / 2
    return rising and not others and len(first) > _LONG_SAMPLE


def _run(codes: list[float]) -> bool:
    """Whether these are the numbers from 0 or 1 on, with few gaps."""
    distinct = set(codes)
    return min(codes) <= 1 and len(distinct) >= 0.9 * (max(codes) - min(codes) + 1)


def _steps_by_one(codes: list[float]) -> bool:
    """Values can take every number to 24 too, but not in order."""
    met = list(dict.fromkeys(codes))
    return met in (sorted(met), sorted(met, reverse=True), sorted(met, key=str))
