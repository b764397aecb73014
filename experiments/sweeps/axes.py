"""Reads `--vary key=a,b,c` and its ranges, `1..20`, `0..1:0.1` and `2020-01-02..2020-01-30`."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.overrides import parse_value

MOST_RUNS = 100_000

_NUMBER = r"[-+]?\d[\d_]{0,30}(?:\.\d{1,30})?(?:[eE][-+]?\d{1,2})?"
_DATE = r"\d{4}-\d\d-\d\d"
_NUMBERS = re.compile(rf"({_NUMBER}) *\.\. *({_NUMBER})(?: *: *({_NUMBER}))?")
_DATES = re.compile(rf"({_DATE}) *\.\. *({_DATE})(?: *: *(\d{{1,9}}))?")
_LIKE_A_RANGE = re.compile(r"[-+\d.:e ]*\.\.[-+\d.:e ]*")
_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)


def parse_axes(options: Iterable[str]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for option in options:
        where = f"--vary {option}"
        key, equals, text = (part.strip() for part in option.partition("="))
        if not equals or not key:
            raise InputError(where, "this is not key=values", "Write it like --vary seed=1,2,3.")
        if key in axes:
            raise InputError(where, f"{key} is varied twice", "List all its values in one --vary.")
        axes[key] = [value for item in _items(text, where) for value in _values(item, where)]
    return axes


def too_many_runs(where: str, size: str) -> InputError:
    cause = f"this makes {size} runs, and a sweep may have at most {MOST_RUNS:,}"
    return InputError(where, cause, "Use fewer values, or split it into several sweeps.")


def _items(text: str, where: str) -> Iterator[str]:
    """Splits at the commas that are outside quotes, lists and tables."""
    item, depth = "", 0
    for token in _TOKEN.findall(text):
        depth += (token in "[{") - (token in "]}")
        if token == "," and depth == 0:
            yield item.strip()
            item = ""
        else:
            item += token
    if depth:
        remedy = "Close each list and table, and put text with brackets in quotes."
        raise InputError(where, "the brackets do not pair up", remedy)
    yield item.strip()


def _values(item: str, where: str) -> list[Any]:
    if not item:
        raise InputError(where, "a value is empty", "Put one value between each pair of commas.")
    if found := _DATES.fullmatch(item):
        first, last = (Decimal(_date(end, where).toordinal()) for end in found.groups()[:2])
        days = _steps(first, last, Decimal(found[3] or 1), where)
        return [dt.date.fromordinal(int(day)) for day in days]
    if found := _NUMBERS.fullmatch(item):
        whole = not re.search(r"[eE]|\d\.\d", item)
        if not whole and not found[3]:
            raise InputError(where, f"the range {item} has no step", "Write it like 0..1:0.25.")
        numbers = _steps(Decimal(found[1]), Decimal(found[2]), Decimal(found[3] or 1), where)
        return [int(number) if whole else float(number) for number in numbers]
    if _LIKE_A_RANGE.fullmatch(item):
        remedy = "Write it like 1..20, 0..1:0.25 or 2020-01-02..2020-01-30."
        raise InputError(where, f"{item} is not a range", remedy)
    return [parse_value(item)]


def _date(text: str, where: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise InputError(where, f"{text} is not a date", "Write year-month-day.") from None


def _steps(first: Decimal, last: Decimal, step: Decimal, where: str) -> list[Decimal]:
    """In decimal arithmetic, so that 0.1..0.3:0.1 ends at 0.3."""
    if last < first:
        raise InputError(where, "a range ends before it begins", "Put the smaller end first.")
    if step <= 0:
        raise InputError(where, f"a range has the step {step}", "Use a step above zero.")
    count = int((last - first) / step) + 1
    if count > MOST_RUNS:
        raise too_many_runs(where, f"{count:,}")
    return [first + index * step for index in range(count)]
