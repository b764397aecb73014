"""Groups a column's cells by shape: their text with every digit made 0.

A million times or numbers have a handful of shapes. Each shape is parsed once, and the digits of
all its cells are then read together, which is fast and lets one column mix several spellings.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Ints
from gridgames.environment.files.cells.texts import LONGEST, Characters, Texts

_CHUNK = 1 << 15
_ZERO = ord("0")
_TO_ZERO = str.maketrans("123456789", "0" * 9)
_HASH = np.random.default_rng(0).integers(2**63, size=LONGEST, dtype=np.uint64) * 2 + 1

Span = tuple[int, int]


@dataclass(frozen=True)
class Group:
    shape: str
    rows: Ints
    codes: Characters
    """Cells × characters."""

    def integer(self, span: Span) -> Ints:
        """The number that each cell has between two positions."""
        return self.digits(range(*span))

    def digits(self, positions: Iterable[int]) -> Ints:
        value = np.zeros(len(self.rows), dtype=np.int64)
        for position in positions:
            value = value * 10 + (self.codes[:, position] - _ZERO)
        return value


def shape_of(cell: str) -> str:
    return cell.translate(_TO_ZERO)


def by_shape(texts: Texts) -> Iterator[Group]:
    for first in range(0, len(texts), _CHUNK):
        part = texts.only(slice(first, first + _CHUNK))
        codes = part.matrix()
        digits = codes - np.uint8(_ZERO)
        shapes = (codes - digits * (digits < 10)).view(np.uint64)
        if (shapes == shapes[0]).all():
            yield Group(shape_of(part[0]), first + np.arange(len(part)), codes)
            continue
        # The shift lets a word's last characters reach all of the hash, not only its top bits.
        keys = (shapes ^ (shapes >> 31)) @ _HASH[: shapes.shape[1]]
        order = np.argsort(keys, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            yield Group(shape_of(part[rows[0]]), first + rows, codes[rows])
