"""Lengths of time, written out: 1:28:23, 1h 30m, PT1H30M or '2 days 03:00:00'."""

import re
from collections.abc import Callable

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells.shapes import Span, by_shape
from gridgames.environment.files.cells.texts import LONGEST, Texts
from gridgames.environment.files.synonyms import means

SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}
_CLOCK = re.compile(
    r"(?:(?P<d>0{1,4})(?:\s?d(?:ays?)?,?\s*|\.(?=00:00:)|:(?=00:00:)))?"
    r"(?P<h>0{1,5}):(?P<min>00)(?::(?P<s>00)(?:[.,]0+)?)?(?:\s?h)?"
)
_PART = re.compile(r"(0{1,9})(?:[.,](0{1,9}))?\s*([^\W\d]+)\.?[,\s]*")


def parse_lengths(
    texts: Texts, clock_fields: Callable[[list[str]], dict[int, tuple[str, ...]]]
) -> Floats:
    """Seconds. `clock_fields` says, from the cells' shapes, what the fields of 45:30 count."""
    seconds, groups = np.full(len(texts), np.nan), list(by_shape(texts))
    fields = clock_fields([group.shape for group in groups])
    for group in groups:
        if terms := _terms(group.shape, fields):
            seconds[group.rows] = sum(group.integer(span) * worth for span, worth in terms)
    return np.rint(seconds)


def _terms(shape: str, fields: dict[int, tuple[str, ...]]) -> list[tuple[Span, float]]:
    """Each run of digits in a shape, with the seconds that one of it is worth."""
    if len(shape) > LONGEST:
        return []
    if clock := _CLOCK.fullmatch(shape):
        written = [key for key, digits in clock.groupdict().items() if digits]
        units = written if clock["d"] else fields[len(written)]
        return [(clock.span(key), SECONDS[unit]) for key, unit in zip(written, units, strict=True)]
    if re.fullmatch(r"P(0+D)?T.*", shape):
        shape = re.sub("[PT]", " ", shape)
    if _PART.sub("", shape).strip():
        return []
    terms: list[tuple[Span, float]] = []
    for part in _PART.finditer(shape):
        word = "min" if part[3].lower() == "m" else part[3]
        worth = next((worth for key, worth in SECONDS.items() if means(word, key)), None)
        if worth is None:
            return []
        terms += [(part.span(1), worth), (part.span(2), worth / 10 ** len(part[2] or ""))]
    return terms
