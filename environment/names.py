"""Names for many agents, made only when they are asked for."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any


class _LazyNames(Sequence[str]):
    def __getitem__(self, index: Any) -> Any:
        rows = range(len(self))[index]
        return self._name(rows) if isinstance(rows, int) else [self._name(row) for row in rows]

    def _name(self, row: int) -> str:
        raise NotImplementedError


class Numbered(_LazyNames):
    """'tenant 1', 'tenant 2', and so on."""

    def __init__(self, stem: str, count: int) -> None:
        self._stem, self._count = stem, count

    def __len__(self) -> int:
        return self._count

    def _name(self, row: int) -> str:
        return f"{self._stem} {row + 1}"


class Joined(_LazyNames):
    """Several sequences of names, one after another."""

    def __init__(self, parts: Sequence[Sequence[str]]) -> None:
        self._parts = parts
        self._starts = [0, *accumulate(map(len, parts))]

    def __len__(self) -> int:
        return self._starts[-1]

    def _name(self, row: int) -> str:
        part = bisect_right(self._starts, row) - 1
        return self._parts[part][row - self._starts[part]]


class Excerpt(_LazyNames):
    """A slice of other names."""

    def __init__(self, names: Sequence[str], rows: slice) -> None:
        self._names, self._rows = names, range(len(names))[rows]

    def __len__(self) -> int:
        return len(self._rows)

    def _name(self, row: int) -> str:
        return self._names[self._rows[row]]
