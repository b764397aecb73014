"""A column of text kept as one array of characters, which costs a byte for each in most files."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gridgames.environment.arrays import Bools, Ints

LONGEST = 100
"""No time or number has more characters."""
_FULL_WIDTH = 0xFEE0
"""East Asian keyboards type digits and signs this far from their ASCII twins."""
Characters = NDArray[np.unsignedinteger[Any]]


def packed(cells: Sequence[str]) -> Characters:
    """The cells without their margins, each closed by a zero."""
    text = "\0".join(map(str.strip, cells)) + "\0" * bool(cells)
    if text.count("\0") > len(cells):
        return packed([cell.replace("\0", " ") for cell in cells])
    if text.isascii():
        return np.frombuffer(text.encode(), np.uint8)
    wide = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4")
    wide = np.where((wide > 0xFF00) & (wide < 0xFF5F), wide - _FULL_WIDTH, wide)
    return wide.astype(np.min_scalar_type(wide.max()))


@dataclass(frozen=True)
class Texts:
    characters: Characters
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Texts":
        return cls.joined([packed(cells)])

    @classmethod
    def joined(cls, parts: Iterable[Characters]) -> "Texts":
        margin = np.zeros(2 * LONGEST, np.uint8)
        characters = np.concatenate([*parts, margin])
        bounds = np.append(-1, np.flatnonzero(characters[: -len(margin)] == 0))
        return cls(characters, bounds[:-1] + 1, bounds[1:])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return _decoded(self.characters[self.starts[row] : self.ends[row]])

    def __iter__(self) -> Iterator[str]:
        if 100 * len(self) < len(self.characters) / LONGEST:
            return map(self.__getitem__, range(len(self)))
        text = _decoded(self.characters)
        return map(text.__getitem__, map(slice, self.starts.tolist(), self.ends.tolist()))

    def only(self, rows: Bools | Ints | slice) -> "Texts":
        return Texts(self.characters, self.starts[rows], self.ends[rows])

    def distinct(self) -> list[str]:
        """In the order of their first rows. A constant column is not read cell by cell."""
        sizes = self.ends - self.starts
        if len(self) and not np.ptp(sizes) and sizes[0] <= LONGEST:
            cells = sliding_window_view(self.characters, LONGEST)[:, : sizes[0]][self.starts]
            if (cells == cells[0]).all():
                return [self[0]]
        return list(dict.fromkeys(self))

    def matrix(self) -> Characters:
        """Cells × characters, padded with zeros to a multiple of 8, and cut after `LONGEST`."""
        lengths = self.ends - self.starts
        width = min(int(lengths.max()), LONGEST) // 8 * 8 + 8
        windows = sliding_window_view(self.characters, width)[self.starts]
        return windows * (np.arange(width) < lengths[:, None])


def _decoded(characters: Characters) -> str:
    if characters.itemsize == 1:
        return characters.tobytes().decode("latin-1")
    return characters.astype("<u4").tobytes().decode("utf-32-le")
