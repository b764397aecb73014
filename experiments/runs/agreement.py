"""Whether saved numbers and sentences agree with recomputed ones."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from gridgames.mechanisms.core.rounding import WHOLE_FROM

AGREEMENT = 1e-6
"""Saved and recomputed numbers may differ by this share of the largest among them."""
_NUMBER = re.compile(r"(\d(?:,\d{3}|\d)*(?:\.\d+)?(?:e[-+]?\d+)?)")


def column_differences(
    file: str, saved: Mapping[str, Any], fresh: Mapping[str, Any], *, whole: bool
) -> Iterator[str]:
    """Unless `whole`, only what was saved is compared, since a later release may report more."""
    yield from (f"{file}: '{name}' is missing" for name in fresh if whole and name not in saved)
    for name, values in saved.items():
        old, new = np.atleast_1d(values), np.atleast_1d(fresh.get(name, []))
        if old.shape != new.shape:
            yield f"{file}: '{name}' has {old.size} values, but {new.size} follow from the run"
            continue
        differs = np.flatnonzero(~_agree(old, new))
        if len(differs):
            at = differs[0]
            place = f", value {at + 1}," if old.size > 1 else ""
            yield f"{file}: '{name}'{place} is {old.flat[at]}, but recomputing gives {new.flat[at]}"


def value_differences(file: str, saved: Any, fresh: Any, key: str = "") -> Iterator[str]:
    """Of two JSON values."""
    if isinstance(saved, list) and isinstance(fresh, list) and len(saved) == len(fresh):
        saved, fresh = dict(enumerate(saved)), dict(enumerate(fresh))
    if isinstance(saved, Mapping) and isinstance(fresh, Mapping):
        for name in {**saved, **fresh}:
            inner = f"{key}.{name}" if key else str(name)
            if name not in saved:
                yield f"{file}: '{inner}' is missing"
            elif name not in fresh:
                yield f"{file}: '{inner}' does not follow from the run"
            else:
                yield from value_differences(file, saved[name], fresh[name], inner)
    elif not _same_value(saved, fresh):
        yield f"{file}: '{key}' is {_short(saved)}, but recomputing gives {_short(fresh)}"


def numbers_in(text: str) -> list[float]:
    return [_value(number) for number in _NUMBER.findall(text)]


def unfounded_numbers(text: str, known: Iterable[float], reworded: str) -> list[str]:
    """The numbers in a sentence that none of the known ones rounds to, signs aside, and that the
    `reworded` sentence does not hold either, in finer or coarser rounding."""
    sizes = [*map(abs, known), *numbers_in(reworded)]
    return [
        number
        for number in _NUMBER.findall(text)
        if not any(_rounds_to(size, number) for size in sizes)
        and not any(_is_near(_value(number), it) for it in _NUMBER.findall(reworded))
    ]


def _is_near(value: float, number: str) -> bool:
    """Within its last digit, since a bound is rounded up. A small whole number is a count."""
    last_digit = 10.0 ** -len(number.partition(".")[2])
    is_count = last_digit == 1 and _value(number) < WHOLE_FROM
    return not is_count and abs(value - _value(number)) <= last_digit


def _same_value(saved: Any, fresh: Any) -> bool:
    if isinstance(saved, str) and isinstance(fresh, str):
        old, new = _NUMBER.split(saved), _NUMBER.split(fresh)
        pairs = zip(old[1::2], new[1::2], strict=False)
        return old[::2] == new[::2] and all(_rounds_to(_value(b), a) for a, b in pairs)
    if isinstance(saved, float) and isinstance(fresh, float):
        return math.isclose(saved, fresh, rel_tol=AGREEMENT, abs_tol=1e-9)
    return bool(saved == fresh)


def _rounds_to(value: float, number: str) -> bool:
    """On another machine, a last decimal may be rounded the other way."""
    decimals = len(number.partition(".")[2])
    if "e" in number:
        return abs(value - _value(number)) <= 1e-9 + 0.01 * value
    return abs(value - _value(number)) <= (1.001 * 10.0**-decimals if decimals else 0.5)


def _value(number: str) -> float:
    return float(number.replace(",", ""))


def _short(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 200 else f"{text[:200]}…"


def _agree(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    if old.dtype.kind not in "biuf" or new.dtype.kind not in "biuf":
        return old.astype(str) == new.astype(str)
    known = np.isfinite(new)
    size = float(np.abs(new[known].astype(float)).max(initial=0))
    close = np.isclose(old, new, rtol=0, atol=AGREEMENT * size + 1e-9)
    return close | (~known & ~np.isfinite(old))
