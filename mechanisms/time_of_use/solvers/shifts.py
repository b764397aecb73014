"""What the drivers can move under one layout of windows, in one pass over the stays.

Lay the period's slots in a row band by band, each band in order of time. On that axis a stay
charges in one unbroken run in each band, and moving energy only moves the runs' ends. So the work
does not grow with the length of a stay.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays
from gridgames.mechanisms.time_of_use.solvers.layouts import Window

CHEAP, MIDDLE, DEAR = range(3)


class Move(NamedTuple):
    """Each stay shortens one run and lengthens another. Times are in slots, on the axis."""

    shortened: Floats
    lengthened: Floats
    """Where the two runs end before the move."""
    slots: Floats


class Moves(NamedTuple):
    order: Ints
    """The slots as they lie on the axis."""
    each: list[Move]
    """From the middle band to the cheap one. With a dear window also: from it to the cheap one,
    which comes first for every driver, and from it to the middle band."""


@dataclass(frozen=True)
class MovableStays:
    """Those that have room to spare, in the order in which they would be full."""

    hour: Ints
    """Of the day, for each slot."""
    slot_hours: float
    slot: Ints
    part: Floats
    """3 × stays: the slot in which each arrives, is full and leaves, and how far into it."""
    power_kw: Floats

    @classmethod
    def of(cls, stays: Stays, horizon: Horizon) -> "MovableStays":
        times = np.array(stays.in_slots(horizon))
        rows = np.flatnonzero(times[2] > times[1])
        rows = rows[np.argsort(times[1, rows], kind="stable")]
        slot = np.minimum(times[:, rows].astype(np.int64), horizon.slots - 1)
        hour = horizon.clock_h.astype(np.int64)
        return cls(hour, horizon.slot_hours, slot, times[:, rows] - slot, stays.power_kw[rows])

    def __len__(self) -> int:
        return len(self.power_kw)

    def only(self, rows: slice) -> "MovableStays":
        parts = self.slot[:, rows].copy(), self.part[:, rows].copy(), self.power_kw[rows]
        return MovableStays(self.hour, self.slot_hours, *parts)

    def moves(self, cheap: Window, dear: Window) -> Moves:
        band = (MIDDLE - cheap.mask + dear.mask.astype(np.int8)).astype(np.int8)[self.hour]
        order = np.argsort(band, kind="stable")
        runs, start = [], 0.0
        for level in range(3 if dear.hours else 2):
            inside = (band == level).astype(float)
            before = inside.cumsum() + (start - inside)
            runs.append(before[self.slot] + inside[self.slot] * self.part)
            start = before[-1] + inside[-1]
        ends = [run[1] for run in runs]
        own, room = [run[1] - run[0] for run in runs], [run[2] - run[1] for run in runs]
        if not dear.hours:
            moved = np.minimum(own[MIDDLE], room[CHEAP])
            return Moves(order, [Move(ends[MIDDLE], ends[CHEAP], moved)])
        first = np.minimum(own[DEAR], room[CHEAP])
        return Moves(
            order,
            [
                Move(
                    ends[MIDDLE], ends[CHEAP] + first, np.minimum(own[MIDDLE], room[CHEAP] - first)
                ),
                Move(ends[DEAR], ends[CHEAP], first),
                Move(ends[DEAR] - first, ends[MIDDLE], np.minimum(own[DEAR] - first, room[MIDDLE])),
            ],
        )

    def changes(self, moves: Moves) -> tuple[Floats, Floats]:
        """If all made each move: the change of load in every slot, and the kWh moved."""
        slots = len(self.hour)
        change_kw, moved_kwh = np.empty((len(moves.each), slots)), np.empty(len(moves.each))
        for row, move in enumerate(moves.each):
            rows = np.flatnonzero(move.slots > 0)
            down, up, by, kw = (values[rows] for values in (*move, self.power_kw))
            at = np.concatenate([up, down, up + by, down - by])
            step_kw, slot = np.concatenate([kw, kw, -kw, -kw]), at.astype(np.int64)
            late_kw = np.bincount(slot, step_kw * (at - slot), slots + 1)
            load_kw = np.bincount(slot, step_kw, slots + 1).cumsum() - late_kw
            change_kw[row, moves.order] = load_kw[:slots]
            moved_kwh[row] = kw @ by * self.slot_hours
        return change_kw, moved_kwh
