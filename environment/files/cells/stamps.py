"""Splits dates, clock times and ranges of them into their fields, in any common spelling."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.files.cells.shapes import Group, Span, by_shape
from gridgames.environment.files.cells.texts import LONGEST, Texts
from gridgames.environment.files.cells.zone_names import ABBREVIATIONS
from gridgames.environment.files.synonyms import month_number

HOUR, DAY = 3600, 86400
"""In seconds."""

# The patterns match shapes, in which every digit is 0.
_NAME = r"(?P<name>[^\W\d_]{3,12})\.?"
_NTH = r"(?:\.|st|nd|rd|th|er)?"
_WEEKDAY = r"(?:[^\W\d_]{2,12}\.?,?\s+)?"
_DATES = [
    r"(?P<year>0000)[-/.年]\s?(?P<month>00?)[-/.月]\s?(?P<day>00?)[.日]?",
    r"(?P<month>00?)(?P<open>[-/.])\s?(?P<day>00?)[-/.]\s?(?P<year>0000|00)",
    rf"(?P<day>00?){_NTH}[-/\s]*(?:de\s)?{_NAME}[-/,\s]*(?:de\s)?(?P<year>0000|00)",
    rf"{_NAME}[-/\s]+(?P<day>00?){_NTH}[-/,\s]+(?P<year>0000)",
    rf"(?P<year>0000)[-/\s]{_NAME}[-/\s](?P<day>00?)",
]
_JOIN = r"(?:T|[_:]|,?\s+(?:(?:at|um|om|à|klo?\.?|-)\s+)?)"
# 2A:00 and 2B:00 are the hour that is repeated in autumn.
_HOUR = r"(?P<hour>00?)(?:[AB](?=:))?"
_SECOND = r"(?:[:.](?P<second>00)(?:[.,]0+)?)?"
_HALF = r"(?:\s*(?P<half>[ap])\.?\s?m\.?)?(?:\s?(?:uhr|uur|h))?"
_ZONE = (
    r"(?:\s*\(?(?P<zone>Z|[A-Z]{3,4})?\s?(?:(?P<sign>[-+−])(?P<zone_h>00?):?(?P<zone_min>00)?)?\)?"
    r"(?:\s?\[[\w/]+\]|\s\([\w\s]+\)|\sUTC)?)"
)
_AFTER_DATE = rf"{_JOIN}{_HOUR}(?:[:.h](?P<minute>00){_SECOND})?{_HALF}{_ZONE}"
_COMPACT = (
    r"(?P<year>0000)(?P<month>00)(?P<day>00)"
    rf"(?:[T:_\s-]?(?P<hour>00)(?::?(?P<minute>00)(?::?(?P<second>00))?)?{_ZONE})?"
)
_CLOCK = rf"{_HOUR}(?:[:h](?P<minute>00){_SECOND}|(?=\s*[ap]\.?m)){_HALF}{_ZONE}"
_STAMPS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (*(f"{_WEEKDAY}{date}(?:{_AFTER_DATE})?" for date in _DATES), _COMPACT, _CLOCK)
]
_HOURS = re.compile(r"(?P<hour>00?)\s*[-–]\s*(?P<until>00?)")
_UNTIL = re.compile(r"\s*[-–—/~]\s*|\s+(?:to|bis|tot|til|à|a)\s+")
_NUMERIC = ("year", "month", "day", "hour", "minute", "second", "zone_h", "zone_min")


@dataclass(frozen=True)
class Form:
    """Where one shape of stamp has its fields, and what its letters say."""

    spans: dict[str, Span]
    month: int | None = None
    open_mark: str = ""
    """The mark between day and month, if the spelling leaves their order open."""
    half: str = ""
    zone_s: float = np.nan
    sign: int = 0


@dataclass
class Stamps:
    """A column's fields, NaN where a cell has none. Open dates are held as if month-first."""

    year: Floats
    month: Floats
    day: Floats
    clock_s: Floats
    offset_s: Floats
    open: Bools
    open_marks: set[str]
    until: "Stamps | None" = None
    """The ends, where cells hold ranges."""

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        year, month, day, clock_s, offset_s = np.full((5, count), np.nan)
        return cls(year, month, day, clock_s, offset_s, np.zeros(count, dtype=bool), set())


@lru_cache(maxsize=4096)
def stamp_forms(shape: str, prefer_range: bool = False) -> tuple[Form, ...]:
    """One form for a stamp, two for a range, none for anything else."""
    if len(shape) > LONGEST or "0" not in shape:
        return ()
    if hours := _HOURS.fullmatch(shape):
        return Form({"hour": hours.span("hour")}), Form({"hour": hours.span("until")})
    single = _form(shape, 0, len(shape))
    # With no date, 06:00-07:00 is a range rather than a time with an offset.
    if single and not (single.sign < 0 and (prefer_range or "year" not in single.spans)):
        return (single,)
    for mark in _UNTIL.finditer(shape):
        start, end = _form(shape, 0, mark.start()), _form(shape, mark.end(), len(shape))
        if start and end:
            return start, end
    return (single,) if single else ()


def _form(shape: str, first: int, last: int) -> Form | None:
    for pattern in _STAMPS:
        if not (found := pattern.fullmatch(shape, first, last)):
            continue
        parts = {key: text for key, text in found.groupdict().items() if text}
        month = month_number(parts["name"]) if "name" in parts else None
        zone = parts.get("zone", "").upper()
        if ("name" in parts and not month) or (zone and zone not in ABBREVIATIONS):
            continue
        return Form(
            {key: found.span(key) for key in _NUMERIC if key in parts},
            month,
            parts.get("open", ""),
            parts.get("half", "").lower(),
            ABBREVIATIONS[zone].hours * 3600 if zone else np.nan,
            {"": 0, "+": 1}.get(parts.get("sign", ""), -1),
        )
    return None


def parse_stamps(texts: Texts, prefer_range: bool = False) -> Stamps:
    stamps = Stamps.blank(len(texts))
    for group in by_shape(texts):
        forms = stamp_forms(group.shape, prefer_range)
        if forms:
            _fill(stamps, group, forms[0])
        if len(forms) == 2:
            stamps.until = stamps.until or Stamps.blank(len(texts))
            _fill(stamps.until, group, forms[1])
    if not prefer_range and _offsets_follow_the_clock(stamps):
        return parse_stamps(texts, prefer_range=True)
    return stamps


def _offsets_follow_the_clock(stamps: Stamps) -> bool:
    """In '2024-01-15 06:00-07:00' and the rows after it, the 'offset' is the slot's end."""
    behind = stamps.offset_s <= 0
    lengths = (-stamps.offset_s[behind][:100] - stamps.clock_s[behind][:100]) % DAY
    return len(set(stamps.offset_s[behind][:100])) > 2 and len(set(lengths)) <= 2


def _fill(stamps: Stamps, group: Group, form: Form) -> None:
    fields = {key: group.integer(span) for key, span in form.spans.items()}
    rows = group.rows
    if "year" in fields:
        stamps.year[rows], stamps.day[rows] = fields["year"], fields["day"]
        stamps.month[rows] = form.month or fields["month"]
    if form.open_mark:
        stamps.open[rows] = True
        stamps.open_marks.add(form.open_mark)
    if "hour" in fields:
        hour, minute, second = fields["hour"], fields.get("minute", 0), fields.get("second", 0)
        valid = (minute < 60) & (second < 61) & (hour <= (12 if form.half else 24))
        if form.half:
            hour = hour % 12 + 12 * (form.half == "p")
        clock_s = hour * 3600 + minute * 60 + second
        stamps.clock_s[rows] = np.where(valid, clock_s, np.nan)
        stamps.year[rows[~valid]] = np.nan
    if form.sign:
        stamps.offset_s[rows] = form.sign * (
            fields["zone_h"] * 3600 + fields.get("zone_min", 0) * 60
        )
    else:
        stamps.offset_s[rows] = form.zone_s
