"""Finds the column, sheet or value that the user means."""

import re
import unicodedata
from collections.abc import Sequence

from gridgames.environment.errors import InputError, abridge, suggest
from gridgames.environment.files.notes import quoted


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The names equal to `wanted`; failing that, equal but for case; failing that, holding it."""
    key, keys = folded(wanted), [folded(name) for name in names]
    # A part never ends inside a number: 'Bay 1' is no part of 'Bay 10'.
    part = re.compile(rf"(?!(?<=\d)\d){re.escape(key)}(?!(?<=\d)\d)")
    return (
        [index for index, name in enumerate(names) if name == wanted]
        or [index for index, name in enumerate(keys) if name == key]
        or [index for index, name in enumerate(keys) if part.search(name)]
    )


def listed(names: Sequence[str], indices: Sequence[int]) -> str:
    return abridge([f"{index + 1} {quoted(names[index])}" for index in indices], most=30)


def choose(wanted: str | int, names: Sequence[str], what: str = "column") -> int:
    """The index of a name, of an unambiguous part of one, or of a position counted from 1."""
    everything = f"The {what}s are {listed(names, range(len(names)))}."
    if isinstance(wanted, int) or (wanted.isdecimal() and len(wanted) < 10 and wanted not in names):
        if 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        if str(wanted) in names:
            return names.index(str(wanted))
        raise InputError("", f"there is no {what} {wanted}", everything)
    found = matching(wanted, names)
    if len(found) > 1:
        cause = f"{quoted(wanted)} fits several {what}s: {listed(names, found)}"
        raise InputError("", cause, "Give more of the name, or the position.")
    if not found:
        nearest = suggest(wanted, names)
        remedy = f"{nearest} {everything}" if nearest.startswith("Did") else everything
        raise InputError("", f"there is no {what} {quoted(wanted)}", remedy)
    return found[0]
