"""A `Period` of IEC 62325: an interval, a resolution, and points at numbered positions."""

import datetime as dt
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.xml_elements import Element
from gridgames.environment.files.notes import quoted

_SECONDS = {"TS": 1, "TM": 60, "TH": HOUR, "D": DAY, "W": 7 * DAY, "M": 2_629_800, "Y": 31_557_600}
_QUALIFIERS = ("imbalance_price.category", "flowdirection.direction")
AGAIN = "Download it again, and leave it as it comes."


@dataclass
class Points:
    """The values so far, by their tag and category: positions and amounts in turn."""

    read: dict[tuple[str, str], "array[float]"] = field(default_factory=dict)

    def add(self, point: Element) -> None:
        category = " ".join(filter(None, map(point.fields.get, _QUALIFIERS)))
        for tag, text in point.fields.items():
            if tag.endswith(("amount", "quantity")) and "/" not in tag:
                try:
                    pair = float(point.fields.get("position", "")), float(text)
                except ValueError:
                    cause = f"the point in line {point.line} has no position, or no number"
                    raise InputError("", cause, AGAIN) from None
                self.read.setdefault((tag, category), array("d")).extend(pair)
                limits.COLUMNS.check(len(self.read))


@dataclass(frozen=True)
class Period:
    """One quantity's points. They are spread over slots only once all are known to fit."""

    line: int
    start: int
    end: int
    resolution: str
    count: int
    tag: str
    category: str
    points: Floats

    def values(self, *, repeating: bool) -> Floats:
        """With curve type A03 a value holds until the next; with A01 a slot left out is a gap."""
        slots = self.points[:, 0].astype(int) - 1
        values, latest = np.full(self.count, np.nan), np.zeros(self.count, dtype=int)
        values[slots], latest[slots] = self.points[:, 1], slots
        return values[np.maximum.accumulate(latest)] if repeating else values

    def edges(self) -> Ints:
        size, unit = _resolution(self.resolution, self.line)
        steps = np.arange(self.count + 1) * size
        if unit.startswith("T"):
            return np.minimum(self.start + steps * _SECONDS[unit], self.end)
        # Days and months are the market's, and all of Europe changes its clocks at one instant.
        first = np.datetime64((self.start + DAY // 2) // DAY, "D")
        if unit in "MY":
            dates = first.astype("M8[M]") + steps * (12 if unit == "Y" else 1)
        else:
            dates = first + steps * (7 if unit == "W" else 1)
        days = dates.astype("M8[D]").astype(int)
        edges = self.start + (days - days[0]) * DAY
        summer = np.array([_summer_s(edge) for edge in edges.tolist()])
        moved = edges - summer + summer[0]
        edges = edges if edges[-1] == self.end != moved[-1] else moved
        return np.append(edges[:-1], self.end)


def _summer_s(instant: int) -> int:
    moment = dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=min(instant, 10**10))
    return HOUR * bool(moment.astimezone(ZoneInfo("Europe/Brussels")).dst())


def periods_of(element: Element, points: Points) -> Iterator[Period]:
    line, resolution = element.line, element.fields.get("resolution", "")
    start, end = (_instant(element, edge) for edge in ("start", "end"))
    size, unit = _resolution(resolution, line)
    steps = (end - start) / (size * _SECONDS[unit])
    count = int(np.ceil(steps)) if unit.startswith("T") else max(round(steps), end > start)
    limits.SLOTS.check(count)
    if not -2e9 < start < end < 7e9:
        raise InputError("", f"the period in line {line} has no plausible start and end", AGAIN)
    resolution = f"PT{size * 60}M" if unit == "TH" else resolution
    for tag in dict.fromkeys(tag for tag, _ in points.read):
        groups = {c: np.reshape(it, (-1, 2)) for (t, c), it in points.read.items() if t == tag}
        every = np.concatenate(list(groups.values()))
        # A single imbalance price changes its category from point to point.
        if len(groups) > 1 and len(np.unique(every[:, 0])) == len(every):
            groups = {"": every}
        for category, own in groups.items():
            _check_positions(own, count, line)
            yield Period(line, start, end, resolution, int(count), tag, category, own)


def _check_positions(points: Floats, count: int, line: int) -> None:
    positions = points[:, 0]
    outside = positions[
        ~((positions >= 1) & (positions <= count) & (positions == positions.round()))
    ]
    if len(outside):
        cause = f"the period in line {line} has {count:,} slots, but a position {outside[0]:,.0f}"
        raise InputError("", cause, AGAIN)
    if len(np.unique(positions)) < len(positions) and len(np.unique(points, axis=0)) > len(
        np.unique(positions)
    ):
        raise InputError("", f"the period in line {line} has two values for one position", AGAIN)


def _instant(period: Element, edge: str) -> int:
    text = period.fields.get(f"timeinterval/{edge}", "")
    try:
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        cause = f"the period in line {period.line} has {quoted(text)} as its {edge}"
        raise InputError("", cause, AGAIN) from None
    return int(moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp())


def _resolution(text: str, line: int) -> tuple[int, str]:
    found = re.fullmatch(r"P(T?)0*([1-9]\d{0,4})([A-Z])", text)
    if not found or found[1] + found[3] not in _SECONDS:
        raise InputError("", f"the period in line {line} has the resolution {quoted(text)}", AGAIN)
    return int(found[2]), found[1] + found[3]
