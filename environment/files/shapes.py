"""Groups a column's cells by shape: their text with every digit made 0.

A million times or numbers have a handful of shapes. Each shape is parsed once, and the digits of
all its cells are then read together, which is fast and lets one column mix several spellings.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridgames.environment.arrays import Ints, Texts

LONGEST = 100
"""No time or number has more characters."""
_CHUNK = 1 << 14
_ZERO = ord("0")
_TO_ZERO = str.maketrans("123456789", "0" * 9)
_HASH = np.random.default_rng(0).integers(2**63, size=LONGEST, dtype=np.uint64) * 2 + 1

Span = tuple[int, int]


@dataclass(frozen=True)
class Group:
    shape: str
    rows: Ints
    codes: NDArray[np.uint32]
    """Cells × characters."""

    def integer(self, span: Span) -> Ints:
        """The number that each cell has between two positions."""
        value = np.zeros(len(self.rows), dtype=np.int64)
        for position in range(*span):
            value = value * 10 + (self.codes[:, position] - _ZERO)
        return value


def texts_of(cells: Sequence[str]) -> Texts:
    return np.array(cells, dtype=np.dtypes.StringDType())


def shape_of(cell: str) -> str:
    return cell.translate(_TO_ZERO)


def by_shape(texts: Texts) -> Iterator[Group]:
    for first in range(0, len(texts), _CHUNK):
        part = texts[first : first + _CHUNK]
        width = min(int(np.strings.str_len(part).max()), LONGEST) // 2 * 2 + 2
        codes = part.astype(f"U{width}").view(np.uint32).reshape(-1, width)
        digits = codes - np.uint32(_ZERO)
        shapes = codes - digits * (digits < 10)
        if (shapes == shapes[0]).all():
            yield Group(shape_of(part[0]), first + np.arange(len(part)), codes)
            continue
        keys = shapes.view(np.uint64) @ _HASH[: width // 2]
        order = np.argsort(keys, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            yield Group(shape_of(part[rows[0]]), first + rows, codes[rows])
