"""Green Button (NAESB ESPI), North America's meter data: an Atom feed of linked entries."""

from array import array
from dataclasses import dataclass, field

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.channels import Channel, channel_grid
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.grid import Grid
from gridgames.environment.files.formats.xml_elements import Element, check_xml_size, elements
from gridgames.environment.files.notes import Notes, printable
from gridgames.environment.sources import FileOptions

_TAGS = ("entry", "link", "meterreading", "readingtype", "intervalreading")
_UNITS = {"72": "Wh", "38": "W"}
_FLOWS = {"1": "import", "19": "export", "4": "net"}
_AGAIN = "Download it again, or as CSV."


@dataclass
class _Feed:
    types: dict[str, dict[str, str]] = field(default_factory=dict)
    """Each `ReadingType`, by its address."""
    related: dict[str, list[str]] = field(default_factory=dict)
    """What each `MeterReading` links to, by its address."""
    readings: dict[str, "array[float]"] = field(default_factory=dict)
    """Start, duration, value and line in turn, by the address of their `MeterReading`."""


def green_button_grid(content: Content, options: FileOptions, notes: Notes) -> Grid:
    check_xml_size(content)
    feed = _read(content, options.encoding, notes)
    if not feed.readings:
        raise InputError("", "it is Green Button XML with no interval readings", _AGAIN)
    channels = [
        _channel(f"reading {number} " * (len(feed.readings) > 1), _type_of(feed, address), numbers)
        for number, (address, numbers) in enumerate(feed.readings.items(), 1)
    ]
    return channel_grid(channels, options, notes)


def _read(content: Content, encoding: str | None, notes: Notes) -> _Feed:
    feed, numbers, slots = _Feed(), array("d"), 0
    links: dict[str, list[str]] = {}
    held: Element | None = None
    for element in elements(content, encoding, _TAGS, notes):
        if element.tag == "intervalreading":
            limits.SLOTS.check(slots := slots + 1)
            numbers.extend(_reading(element))
        elif element.tag == "link":
            rel, href = (element.fields.get(key, "") for key in ("rel", "href"))
            links.setdefault(rel, []).append(href.rstrip("/"))
            limits.COLUMNS.check(max(len(links), len(links[rel])))
        elif element.tag in ("meterreading", "readingtype"):
            held = element
        else:
            # The feed's own link comes before those of its first entry.
            address = (links.get("self") or links.get("up") or [""])[-1]
            if numbers:
                owner = (
                    address.partition("/IntervalBlock")[0] if "/IntervalBlock" in address else ""
                )
                feed.readings.setdefault(owner, array("d")).extend(numbers)
            if held and held.tag == "readingtype":
                feed.types[address or f"line {held.line}"] = held.fields
            elif held:
                feed.related[address] = links.get("related", [])
            limits.COLUMNS.check(max(len(feed.types), len(feed.related), len(feed.readings)))
            links, held, numbers = {}, None, array("d")
    return feed


def _reading(element: Element) -> list[float]:
    try:
        start, duration = (float(element.fields[f"timeperiod/{k}"]) for k in ("start", "duration"))
        if 0 <= start < start + duration < 7e9 and duration >= 1:
            return [start, duration, float(element.fields.get("value", "nan")), element.line]
    except (KeyError, ValueError):
        pass
    cause = f"the reading in line {element.line} has no usable start, duration and value"
    raise InputError("", cause, _AGAIN)


def _type_of(feed: _Feed, address: str) -> dict[str, str]:
    linked = [feed.types[href] for href in feed.related.get(address, []) if href in feed.types]
    fitting = linked or list(feed.types.values())
    if any(other != fitting[0] for other in fitting):
        cause = "its readings are of several types, and no link says which is of which"
        raise InputError("", cause, _AGAIN)
    return fitting[0] if fitting else {}


def _channel(prefix: str, kind: dict[str, str], numbers: "array[float]") -> Channel:
    start, duration, values, lines = np.reshape(numbers, (-1, 4)).T
    power = kind.get("poweroftenmultiplier", "0")
    if power not in map(str, range(-12, 13)):
        raise InputError("", "its powerOfTenMultiplier is no small whole number", _AGAIN)
    flow, code = _FLOWS.get(kind.get("flowdirection", "1"), "flow"), kind.get("uom", "")
    unit = _UNITS.get(code, f"uom {code}")
    return Channel(
        printable(prefix + flow + f" ({unit})" * bool(code)),
        start.astype(int),
        (start + duration).astype(int),
        values * 10.0 ** max(int(power), 0) / 10.0 ** max(-int(power), 0),
        lines.astype(int),
        spare=flow != "import" or code not in _UNITS,
    )
