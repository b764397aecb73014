"""Tells the JSON record of one stay from an envelope that only sums up the list within it."""

import re
from itertools import islice
from typing import Any

from gridgames.environment.files.cells import Kind, find_unit, kind_of
from gridgames.environment.files.formats.grid import cell_text
from gridgames.environment.files.synonyms import is_called, means, words_of

_OF_A_CHARGER = re.compile(r"\b(evse|connector|charger|charge ?(point|box)|vehicle)")


def is_one_stay(record: dict[str, Any]) -> bool:
    if not _has_times_and_energy(record):
        return False
    plain = [key for key, value in record.items() if not isinstance(value, dict | list)]
    if any(means(key, "session") and words_of(key).endswith(" id") for key in plain):
        return True
    inner = [
        value[0]
        for value in record.values()
        if isinstance(value, list) and value and isinstance(value[0], dict | list)
    ]
    if any(isinstance(first, dict) and _has_times_and_energy(first) for first in inner):
        return False
    # A meter's export too may state its span and its total, above its readings.
    has_details = any(isinstance(value, dict | list) for value in record.values())
    return not has_details or any(
        is_called(key, "id")
        or means(key, "plug_in", "plug_out")
        or _OF_A_CHARGER.search(words_of(key))
        for key in plain
    )


def _has_times_and_energy(record: dict[str, Any]) -> bool:
    kinds = {key: kind_of(cell_text(value)) for key, value in islice(record.items(), 200)}
    times = [key for key, kind in kinds.items() if kind in (Kind.TIME, Kind.NUMBER)]
    return (
        any(means(key, "start", "plug_in") for key in times)
        and any(means(key, "end", "plug_out", "duration") for key in times)
        and any(_is_energy(key) for key, kind in kinds.items() if kind is Kind.NUMBER)
    )


def _is_energy(key: str) -> bool:
    unit = find_unit(key)
    return unit.quantity == "energy" if unit else means(key, "energy")
