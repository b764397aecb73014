"""Every cohort's cheapest way to meet its need from pieces of slots, without cohorts × slots work.

Most windows are one run of slots, so a sum over one is the difference of two sums from the start of
the horizon. A few rows of running totals then serve all cohorts, and each finds its last piece by
bisection.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.evs.cohorts import Cohorts

SHORT = 1e-7
"""A need counts as met this far short of it, in slots, since the lengths are rounded."""


@dataclass(frozen=True)
class CohortWindows:
    """The window of cohort c is `rows[plus[c]] − rows[minus[c]]`."""

    rows: Floats
    plus: Ints
    minus: Ints
    need: Ints
    weight_kw: Floats

    @classmethod
    def of(cls, cohorts: Cohorts) -> "CohortWindows":
        window, need, weight_kw = cohorts.members
        rows, plus, minus = _as_differences(cohorts.windows)
        return cls(rows, plus[window], minus[window], need, weight_kw)

    def presence_kw(self, key: Ints, weight_kw: Floats) -> tuple[Ints, Floats]:
        """The distinct keys of the cohorts, and the weight plugged in under each: keys × slots."""
        used = np.bincount(key) > 0
        keys, count = np.flatnonzero(used), len(self.rows)
        first, size = (used.cumsum() - 1)[key] * count, len(keys) * count
        signed = np.bincount(first + self.plus, weight_kw, size)
        signed -= np.bincount(first + self.minus, weight_kw, size)
        return keys, signed.reshape(-1, count) @ self.rows


class Filled(NamedTuple):
    cost: Floats
    last: Ints
    """The last piece taken, as a flat index into the orders × pieces of `GreedyFill`."""
    spare: Floats
    """What is left of that piece."""


class GreedyFill:
    """Piece i lies in slot i mod the slots. Each row of `slopes` prices the pieces another way."""

    def __init__(self, windows: CohortWindows, lengths: Floats, slopes: Floats) -> None:
        self._windows = windows
        self.order = np.argsort(slopes, axis=1, kind="stable")
        self.slopes = np.take_along_axis(slopes, self.order, axis=1)
        self._shape = len(slopes), len(lengths), len(windows.rows)
        # Orders × pieces × rows, so that the running totals add whole rows at a time.
        taken = (np.tile(windows.rows, len(lengths) // windows.rows.shape[1]) * lengths).T[
            self.order
        ]
        self._spent = (taken * self.slopes[:, :, None]).cumsum(axis=1).ravel()
        self._filled = taken.cumsum(axis=1).ravel()

    def fill(self, row: Ints | int, cohorts: Ints | slice = slice(None)) -> Filled:
        """Each of these cohorts at its own `row` of the slopes."""
        windows, (_, pieces, count) = self._windows, self._shape
        need, plus = windows.need[cohorts], windows.plus[cohorts]
        apart, wanted = windows.minus[cohorts] - plus, need - SHORT
        at, left, filled = row * (pieces * count) + plus, pieces, self._filled
        while left > 1:
            half = left // 2
            probe = at + (half - 1) * count
            at += (filled.take(probe) - filled.take(probe + apart) < wanted) * (half * count)
            left -= half
        last, spare = at // count, filled.take(at) - filled.take(at + apart) - need
        spent = self._spent.take(at) - self._spent.take(at + apart)
        return Filled(spent - self.slopes.take(last) * spare, last, spare)

    def is_taken(self, last: Ints) -> Bools:
        """For each of some last pieces, those up to it: lasts × pieces."""
        row, place = np.divmod(last, self._shape[1])
        return np.argsort(self.order, axis=1)[row] <= place[:, None]


def _as_differences(windows: Bools) -> tuple[Floats, Ints, Ints]:
    """A window that is no single run, even around the horizon's end, is a row of its own."""
    slots = windows.shape[1]
    opens = windows & ~np.roll(windows, 1, axis=1)
    start, is_run = opens.argmax(axis=1), opens.sum(axis=1) <= 1
    end = start + windows.sum(axis=1)
    edges, index = np.unique([0, *start[is_run], *end[is_run]], return_inverse=True)
    if len(edges) > is_run.sum():
        is_run, edges, index = np.zeros_like(is_run), edges[:1], index[:1]
    plus, minus = np.zeros((2, len(windows)), dtype=np.int64)
    minus[is_run], plus[is_run] = np.split(index[1:], 2)
    plus[~is_run] = len(edges) + np.arange((~is_run).sum())
    laps, rest = np.divmod(edges[:, None], slots)
    return np.vstack([laps + (np.arange(slots) < rest), windows[~is_run]], dtype=float), plus, minus
