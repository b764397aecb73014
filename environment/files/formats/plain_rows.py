"""Lines that are all alike, whose columns are cut out with no loop over their cells."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridgames.environment.arrays import Ints
from gridgames.environment.files.cells import Characters, Texts, packed
from gridgames.environment.files.formats.grid import Row

_FEWEST_ROWS = 200
"""Below this, NumPy's cost for each column outweighs the loop."""
_LINE_END, _QUOTE, _SPACE, _ASCII = 10, 34, 32, 127


def csv_rows(lines: Any, separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


@dataclass(frozen=True)
class PlainRows(Sequence[Row]):
    text: str
    separator: str
    codes: Characters
    starts: Ints
    """Rows × columns, inside any quotes."""
    ends: Ints

    @classmethod
    def of(cls, text: str, separator: str) -> "PlainRows | None":
        """None unless the lines are equally wide, and quotes only enclose whole, simple cells."""
        count = text.count("\n")
        if count < _FEWEST_ROWS or text[-1] != "\n" or "\0" in text or separator == " ":
            return None
        narrow = text.isascii()
        codes = np.frombuffer(
            text.encode("ascii" if narrow else "utf-32-le"), "u1" if narrow else "<u4"
        )
        ends = np.flatnonzero((codes == _LINE_END) | (codes == ord(separator)))
        width, odd = divmod(len(ends), count)
        if odd or (codes[ends[width - 1 :: width]] != _LINE_END).any():
            return None
        starts = np.append(0, ends[:-1] + 1)
        if (ends - starts).max() >= csv.field_size_limit():
            return None
        if quotes := text.count('"'):
            quoted = (codes[starts] == _QUOTE) & (codes[ends - 1] == _QUOTE) & (ends - starts > 1)
            if 2 * quoted.sum() != quotes:
                return None
            starts, ends = starts + quoted, ends - quoted
        return cls(text, separator, codes, starts.reshape(-1, width), ends.reshape(-1, width))

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Row]:
        return csv_rows(io.StringIO(self.text), self.separator)

    def __getitem__(self, at: Any) -> Any:
        return list(self)[at]

    def are_data(self, width: int, anchor: int, header: str) -> bool:
        """Whether each row is so wide, with something else than the header at `anchor`."""
        if self.starts.shape[1] != width:
            return False
        firsts = self.codes[self.starts[:, anchor]]
        filled = (self.ends[:, anchor] > self.starts[:, anchor]) & (firsts > _SPACE)
        return bool(filled.all()) and not (header and (firsts == ord(header[0])).any())

    def column(self, at: int) -> Characters:
        """As `packed` gives it."""
        starts, ends = self.starts[:, at], self.ends[:, at]
        sizes = ends - starts + 1
        stops = np.cumsum(sizes)
        characters = self.codes[np.repeat(ends + 1 - stops, sizes) + np.arange(stops[-1])]
        characters[stops - 1] = 0
        filled = sizes > 1
        padded = (
            (self.codes[starts[filled]] <= _SPACE) | (self.codes[ends[filled] - 1] <= _SPACE)
        ).any()
        if padded or characters.max() > _ASCII:
            return packed(list(Texts.joined([characters])))
        return characters.astype(np.uint8, copy=False)
