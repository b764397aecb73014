"""Whole columns of times and numbers as text, with no loop over their cells."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import DAY, Texts
from gridgames.environment.files.formats.grid import cell_text
from gridgames.environment.utc_offsets import offset_text

MARGIN = Texts.of([]).characters
"""What `Texts` needs after its last cell."""
_FIRST_DAY, _LAST_DAY = np.array(["1000-01-01", "9999-12-31"], "M8[D]").astype(int)


def by_value(values: NDArray[Any], spell: Callable[[Any], str]) -> Texts:
    """Spells each distinct value once."""
    distinct, index = np.unique(values, return_inverse=True)
    return Texts.of(list(map(spell, distinct.tolist()))).only(index)


def number_texts(values: Floats) -> Texts:
    return by_value(values, lambda value: cell_text(value) if value == value else "")


def stamp_texts(wall: Ints, offset_s: Ints | int | None = None) -> Texts:
    """ISO 8601, from seconds since 1970 on a clock that is `offset_s` ahead of UTC."""
    if not len(wall):
        return Texts.of([])
    day, clock_s = np.divmod(wall, DAY)
    real = (day >= _FIRST_DAY) & (day <= _LAST_DAY)
    day = np.where(real, day, day[np.argmax(real)] * real.any())
    fields = [("date", "S10"), ("clock", "S9"), ("offset", "S6")][: 2 + (offset_s is not None)]
    width = np.dtype(fields).itemsize
    characters = np.zeros(len(wall) * width + len(MARGIN), np.uint8)
    cells = characters[: -len(MARGIN)].view(fields)
    cells["date"] = _looked_up(day, lambda days: days.astype("M8[D]").astype("S10"))
    cells["clock"] = _clocks()[clock_s]
    if offset_s is not None:
        cells["offset"] = _looked_up(
            np.atleast_1d(offset_s) // 60,
            lambda minutes: np.array([offset_text(60 * it) for it in minutes.tolist()], "S6"),
        )
    starts = np.arange(len(wall)) * width
    return Texts(characters, starts, starts + width * real)


def _looked_up(values: Ints, spell: Callable[[Ints], NDArray[np.bytes_]]) -> NDArray[np.bytes_]:
    low, high = values.min(), values.max()
    if high - low > len(values):
        return spell(values)
    return spell(np.arange(low, high + 1))[values - low]


@cache
def _clocks() -> NDArray[np.bytes_]:
    minutes = np.array([f"T{at // 60:02}:{at % 60:02}" for at in range(DAY // 60)], "S6")
    seconds = np.array([f":{at:02}" for at in range(60)], "S3")
    return np.strings.add(minutes[:, None], seconds).ravel()


def blanked(texts: Texts, blank: Bools) -> Texts:
    return Texts(texts.characters, texts.starts, np.where(blank, texts.starts, texts.ends))


def concatenated(parts: Sequence[Texts]) -> Texts:
    if len(parts) <= 1:
        return parts[0] if parts else Texts.of([])
    bases = np.cumsum([0, *(len(part.characters) for part in parts[:-1])])
    return Texts(
        np.concatenate([part.characters for part in parts]),
        np.concatenate([part.starts + base for part, base in zip(parts, bases, strict=True)]),
        np.concatenate([part.ends + base for part, base in zip(parts, bases, strict=True)]),
    )
