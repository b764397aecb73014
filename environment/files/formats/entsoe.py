"""The market documents of ENTSO-E (IEC 62325): a column for each series that they hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.channels import Channel, channel_grid
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.entsoe_names import Traits, names_of, traits_of
from gridgames.environment.files.formats.entsoe_periods import Period, Points, periods_of
from gridgames.environment.files.formats.grid import Grid
from gridgames.environment.files.formats.xml_elements import Element, check_xml_size, elements
from gridgames.environment.files.notes import Notes, quoted
from gridgames.environment.sources import FileOptions

_TAGS = ("point", "period", "series_period", "timeseries")


@dataclass(frozen=True)
class _Piece:
    period: Period
    repeating: bool

    def channel(self) -> Channel:
        edges, values = self.period.edges(), self.period.values(repeating=self.repeating)
        return Channel("", edges[:-1], edges[1:], values, np.full(len(values), self.period.line))


def entsoe_grid(content: Content, options: FileOptions, notes: Notes) -> Grid:
    check_xml_size(content)
    alike: dict[Traits, list[_Piece]] = {}
    refusals, slots = [], 0
    for member in content.members():
        root, series = _document(member, options.encoding, notes)
        if root.tag.startswith("acknowledgement"):
            reason = root.fields.get("reason/text") or root.fields.get("reason/code", "")
            refusals.append(f"ENTSO-E's answer that it has no data to give: {quoted(reason, 400)}")
        for element, period in series:
            limits.SLOTS.check(slots := slots + period.count)
            traits = traits_of(root.fields, element.fields, period.tag)
            alike.setdefault(traits, []).append(_Piece(period, _repeats(element)))
            limits.COLUMNS.check(len(alike))
    if refusals and not alike:
        raise InputError("", f"it is {refusals[0]}", "Mend the request, and download it again.")
    if not alike:
        cause = f"its {quoted(root.tag)} has no Period with quantities or prices"
        raise InputError("", cause, "Give a document of prices, load or generation.")
    for refusal in refusals[:3]:
        notes.warn(f"One of its documents is {refusal}.")
    columns = [found for traits in sorted(alike) for found in _columns(traits, alike[traits])]
    limits.COLUMNS.check(len(columns))
    names = names_of([traits for traits, _ in columns])
    channels = [replace(it, name=name) for name, (_, it) in zip(names, columns, strict=True)]
    return channel_grid(channels, options, notes)


def _document(
    content: Content, encoding: str | None, notes: Notes
) -> tuple[Element, list[tuple[Element, Period]]]:
    """The root, and each period with its `TimeSeries`."""
    series: list[tuple[Element, Period]] = []
    periods: list[Period] = []
    points = Points()
    for element in elements(content, encoding, _TAGS, notes):
        if element.tag == "point":
            points.add(element)
        elif element.tag.endswith("period"):
            periods += periods_of(element, points)
            points = Points()
        elif element.tag == "timeseries":
            if element.fields.get("cancelledts") == "A01":
                notes.ignore("cancelled", np.array([element.line]))
            else:
                series += [(element, period) for period in periods]
            periods, points = [], Points()
    return element, series


def _repeats(series: Element) -> bool:
    curve = series.fields.get("curvetype", "A01")
    if curve not in ("A01", "A02", "A03"):
        cause = f"the series in line {series.line} has the curve type {quoted(curve)}, not slots"
        raise InputError("", cause, "Ask for curve type A01 or A03.")
    return curve == "A03"


def _columns(
    traits: Traits, pieces: list[_Piece], by: tuple[str, ...] = ("category", "resolution")
) -> Iterator[tuple[Traits, Channel]]:
    """Categories and resolutions that follow each other are one series; side by side, several."""
    pieces = sorted(pieces, key=lambda piece: piece.period.start)
    overlap = any(a.period.end > b.period.start for a, b in pairwise(pieces))
    if overlap and by:
        kinds = {getattr(piece.period, by[0]) for piece in pieces}
        limits.COLUMNS.check(len(kinds))
        # Hours come before quarter-hours, as the main auction had them.
        for kind in sorted(kinds, reverse=by[0] == "resolution"):
            own = [piece for piece in pieces if getattr(piece.period, by[0]) == kind]
            yield from _columns((*traits, (by[0], kind)) if len(kinds) > 1 else traits, own, by[1:])
        return
    lanes = _lanes(pieces)
    for number, lane in enumerate(lanes, 1):
        start, end, values, lines = (
            np.concatenate([getattr(part, name) for part in lane])
            for name in ("start", "end", "values", "lines")
        )
        # Where documents overlap and agree, a slot counts once.
        joined = Channel("", start, end, values, lines).only(np.unique(start, return_index=True)[1])
        yield (*traits, ("series", str(number))) if lanes[1:] else traits, joined


def _lanes(pieces: list[_Piece]) -> list[list[Channel]]:
    """Periods that give other values for the same time, with nothing to tell them apart."""
    lanes: list[list[Channel]] = []
    for part in map(_Piece.channel, pieces):
        lane = next((lane for lane in lanes if _agree(lane[-1], part)), None)
        if lane is None:
            lanes.append([part])
            limits.RIVALS.check(len(lanes))
        elif part.end[-1] > lane[-1].end[-1]:
            lane.append(part)
    return lanes


def _agree(earlier: Channel, later: Channel) -> bool:
    first = np.searchsorted(earlier.end, later.start[0], "right")
    count = min(len(earlier.end) - first, len(later.end))
    return all(
        np.array_equal(ours[first : first + count], theirs[:count], equal_nan=True)
        for ours, theirs in ((earlier.start, later.start), (earlier.values, later.values))
    )
