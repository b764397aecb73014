"""Reads an OCPI `Tariff` as a price list, and refuses what a price per kWh cannot express."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridgames.environment.bands import WEEKDAYS, Band
from gridgames.environment.errors import InputError, suggest
from gridgames.environment.files.formats import open_json
from gridgames.environment.files.notes import Notes, quoted
from gridgames.environment.horizon import MINUTES_PER_DAY, clock_minutes

_NO_SECONDS = r"^(\d+:\d\d(?=:00$)|23:59(?=:59$)):\d\d$"
_MODELLED = ("start_time", "end_time", "day_of_week")
_ONLY_THESE = (
    "Only ENERGY prices by start_time, end_time and day_of_week are modelled. "
    "Take it out of a copy of the file, to score the rest."
)


class OcpiPrices(NamedTuple):
    bands: list[Band]
    """The first that covers a moment applies."""
    warnings: list[str]


def read_ocpi_tariff(path: Path, currency: str) -> OcpiPrices:
    notes = Notes()
    tariff = _the_tariff(open_json(path, notes))
    if (stated := str(tariff.get("currency") or "").upper()) != currency.upper():
        cause = f"its currency is {quoted(stated)}" if stated else "it states no currency"
        raise InputError("", f"{cause}, and the game's is {currency}", "Make the two agree.")
    for limit in ("min_price", "max_price"):
        amounts = tariff.get(limit)
        is_none = limit == "min_price" and isinstance(amounts, dict) and not any(amounts.values())
        if amounts not in (None, {}) and not is_none:
            raise InputError("", f"it has a {limit} for each session", _ONLY_THESE)
    if str(tariff.get("tax_included")).upper() in ("YES", "TRUE"):
        raise InputError("", "its prices include tax", "Give them without, as OCPI 2.2.1 does.")
    if any(tariff.get(end) for end in ("start_date_time", "end_date_time")):
        notes.warn("It is valid between certain dates, but is scored on all days.")
    elements = _records(tariff.get("elements"), "elements")
    bands, priced = [], np.zeros(7 * MINUTES_PER_DAY, dtype=bool)
    for number, element in enumerate(elements, 1):
        for band in _band(element, f"element {number}", notes):
            if "restrictions" in element and priced[band.covers()].all():
                notes.warn(f"Element {number} never applies, as earlier ones cover all its times.")
            bands.append(band)
            priced |= band.covers()
    return OcpiPrices(bands, notes.warnings)


def _the_tariff(document: Any) -> dict[str, Any]:
    """A back end's answer wraps it in `data`, alone or in a list."""
    if isinstance(document, dict) and "elements" not in document:
        document = document.get("data")
    if isinstance(document, list) and len(document) > 1:
        cause = f"it holds a list of {len(document):,}"
        raise InputError(
            "", cause, "Save the one tariff that is to be scored as a file of its own."
        )
    if isinstance(document, list) and document:
        document = document[0]
    if not (isinstance(document, dict) and "elements" in document):
        raise InputError("", "it is no OCPI Tariff, as it has no elements", "Export the Tariff.")
    return document


def _records(value: Any, what: str) -> list[dict[str, Any]]:
    if not (isinstance(value, list) and value and all(isinstance(each, dict) for each in value)):
        raise InputError("", f"{what} must be a list of one or more objects", "Mend the file.")
    return value


def _band(element: dict[str, Any], where: str, notes: Notes) -> Iterator[Band]:
    for name in element.keys() - {"price_components", "restrictions"}:
        if element[name] and isinstance(element[name], dict | list):
            remedy = suggest(name, ["price_components", "restrictions"])
            raise InputError("", f"{where} has {quoted(name)}, which OCPI does not know", remedy)
    prices = list(_energy_prices(element, where, notes))
    if len(prices) > 1:
        raise InputError("", f"{where} has {len(prices)} ENERGY prices", "Keep one of them.")
    if not prices:
        return
    restrictions = element.get("restrictions") or {}
    if not isinstance(restrictions, dict):
        raise InputError("", f"the restrictions of {where} must be an object", "Mend the file.")
    for name, value in restrictions.items():
        if name not in _MODELLED and value is not None:
            raise InputError("", f"{where} has the restriction {quoted(name)}", _ONLY_THESE)
    start, end = (_minute(restrictions.get(name), f"{name} of {where}") for name in _MODELLED[:2])
    if start == end != 0:
        cause = f"{where} starts and ends at the same time, which may mean never or always"
        raise InputError("", cause, "Leave out both times, or the element.")
    minutes = (end - start) % MINUTES_PER_DAY or MINUTES_PER_DAY
    yield Band(prices[0], start, minutes, _days(restrictions.get("day_of_week"), where))


def _energy_prices(element: dict[str, Any], where: str, notes: Notes) -> Iterator[float]:
    for component in _records(element.get("price_components"), f"price_components of {where}"):
        kind = str(component.get("type")).strip().upper()
        price = _number(component.get("price"), where)
        if kind != "ENERGY" and price:
            raise InputError("", f"{where} has a price of the type {quoted(kind)}", _ONLY_THESE)
        if kind == "ENERGY":
            if component.get("step_size") not in (None, 0, 1):
                notes.warn("It bills energy in steps of more than 1 Wh, which are left out.")
            yield price


def _number(value: Any, where: str) -> float:
    """Some back ends write their decimals as text."""
    if re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", str(value)) and math.isfinite(float(value)):
        return float(value)
    raise InputError("", f"the price of {where} is {quoted(value)}", "Give a number, as in 0.25.")


def _minute(text: Any, what: str) -> int:
    """23:59 is a common way to write the end of the day."""
    try:
        minute = 0 if text is None else clock_minutes(re.sub(_NO_SECONDS, r"\1", str(text)))
    except InputError as error:
        raise InputError("", f"the {what} is {quoted(text)}", error.remedy) from None
    ends_the_day = minute == MINUTES_PER_DAY - 1 and what.startswith("end_time")
    return 0 if ends_the_day else minute % MINUTES_PER_DAY


def _days(names: Any, where: str) -> Any:
    days = [str(name).lower() for name in (names if isinstance(names, list) else [names])]
    if not names:
        return WEEKDAYS
    for day in days:
        if day not in WEEKDAYS:
            remedy = suggest(day.upper(), map(str.upper, WEEKDAYS))
            raise InputError("", f"{where} has the day_of_week {quoted(day.upper())}", remedy)
    return days
