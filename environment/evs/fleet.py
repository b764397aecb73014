"""A fleet on the time grid, as arrays with a row per EV or per group of identical EVs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.evs.long_stays import LongStays
from gridgames.environment.evs.vehicles import Vehicles
from gridgames.environment.evs.windows import (
    Windows,
    arrival_slots,
    earlier_slots,
    slots_before,
    wrapped_slots,
)
from gridgames.environment.horizon import Horizon
from gridgames.environment.names import Excerpt, Joined
from gridgames.environment.stays import Stays

BLOCK_CELLS = 200_000
"""Work on EVs × slots goes in blocks of this size, which stay in the processor's cache."""


def row_blocks(rows: int, slots: int) -> Iterator[slice]:
    size = max(1, BLOCK_CELLS // slots)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


@dataclass(frozen=True)
class Fleet:
    """`Vehicles` that only charge, so that sorting finds their best schedules.

    An EV chooses among the slots that it spans wholly. Energy that does not fit there is drawn in
    its partial slots, in proportion to plugged time.
    """

    slot_hours: float
    plugged: Bools
    """EVs × slots: those it may choose."""
    flexible_kwh: Floats
    """What it places in them."""
    power_kw: Floats
    fixed_kw: sparse.csr_array
    """EVs × slots: what it draws in partial slots, whatever the price."""
    count: Floats
    """How many EVs the row stands for. All other fields are per EV."""
    names: Sequence[str]
    group: Ints
    """Index into `group_names`."""
    group_names: Sequence[str]
    cyclic: bool = True
    """Whether a window may run past the horizon's end into its start."""
    long_stays: LongStays = field(default_factory=LongStays)
    typical_log: Stays | None = None
    """The stays of its last rows, where those are the mean of a log's days."""
    logged_buses: Sequence[str] | None = None
    """Where its last rows charge, if they come from a log that says so."""
    smoothing_per_kwh: float = 0.0
    """In a cast, a draw x costs each EV smoothing·x² ÷ (2·power_kw) an hour. `cheapest_kw` heeds
    that, and the ways to fill slots in an order do not."""

    def __len__(self) -> int:
        return len(self.count)

    @property
    def slots(self) -> int:
        return self.plugged.shape[1]

    @property
    def energy_kwh(self) -> Floats:
        return self.flexible_kwh + self.fixed_kw.sum(axis=1) * self.slot_hours

    @cached_property
    def fixed_load_kw(self) -> Floats:
        """What all draw in their partial slots."""
        return self.count @ self.fixed_kw

    @cached_property
    def dense_fixed_kw(self) -> Floats:
        return self.fixed_kw.toarray()

    @cached_property
    def windows(self) -> Windows:
        return Windows.of(self.plugged)

    @cached_property
    def first_slot(self) -> Ints:
        """Where each EV's window opens. One that wraps around opens late in the horizon."""
        return self._arrivals(
            lambda rows: (rows & ~wrapped_slots(rows, self.cyclic)).argmax(axis=1)
        )

    @cached_property
    def homecoming_slot(self) -> Ints:
        """After its longest absence. Only an EV with several windows has another `first_slot`."""
        return self._arrivals(arrival_slots)

    @cached_property
    def pooled(self) -> "Fleet":
        """The same load, with each group of identical EVs as one large EV."""
        return replace(
            self,
            flexible_kwh=self.count * self.flexible_kwh,
            power_kw=self.count * self.power_kw,
            fixed_kw=sparse.csr_array(self.fixed_kw * self.count[:, None]),
            count=np.ones(len(self)),
        )

    def smoothing_costs(self, draw_kw: Floats) -> Floats:
        if not self.smoothing_per_kwh:
            return np.zeros(len(self))
        per_square = self.smoothing_per_kwh * self.slot_hours / (2 * self.power_kw)
        return per_square * np.vecdot(draw_kw, draw_kw)

    def vehicles(self, rows: slice) -> Vehicles:
        """Each battery counts the energy at the plug, and is full once the EV has all of it."""
        fixed_kw = self.fixed_kw[rows].toarray()
        return Vehicles(
            slot_hours=self.slot_hours,
            plugged=self.plugged[rows],
            power_kw=self.power_kw[rows],
            capacity_kwh=self.flexible_kwh[rows] + fixed_kw.sum(axis=1) * self.slot_hours,
            fixed_kw=fixed_kw,
        )

    def most_kw(self, rows: slice = slice(None)) -> Floats:
        """EVs × slots: what each may choose to draw."""
        return self.plugged[rows] * self.power_kw[rows, None]

    def blocks(self) -> Iterator[slice]:
        return row_blocks(len(self), self.slots)

    def part(self, rows: slice) -> "Fleet":
        """Some of its EVs, all of one group, without a copy of their arrays."""
        group = int(self.group[rows][0])
        return replace(
            self,
            plugged=self.plugged[rows],
            flexible_kwh=self.flexible_kwh[rows],
            power_kw=self.power_kw[rows],
            fixed_kw=self.fixed_kw[rows],
            count=self.count[rows],
            names=Excerpt(self.names, rows),
            group=self.group[rows] - group,
            group_names=[self.group_names[group]],
            long_stays=self.long_stays.among(rows, len(self)),
            typical_log=None,
            logged_buses=None,
        )

    def group_rows(self) -> dict[str, slice]:
        """The rows of each group that has any."""
        edges = np.searchsorted(self.group, np.arange(len(self.group_names) + 1)).tolist()
        spans = zip(self.group_names, pairwise(edges), strict=True)
        return {name: slice(first, end) for name, (first, end) in spans if end > first}

    def fill(self, order: Ints, rows: slice | Ints = slice(None)) -> Floats:
        """Each EV's power in the slots it may choose, if it fills them in this order."""
        return self._draw(slots_before(self.plugged[rows], order), rows)

    def fill_earliest(self, levels: Ints, rows: slice | Ints = slice(None)) -> Floats:
        """As `fill`, from the lowest level up, and within a level from its plugging in onward."""
        chosen_kw = self._draw(earlier_slots(self.plugged[rows], levels, self.cyclic), rows)
        return self.with_long_stays(chosen_kw, levels, rows)

    def on_arrival_kw(self, rows: slice | Ints = slice(None)) -> Floats:
        """Each EV's whole draw, if it charges as soon as it can."""
        chosen_kw = self.fill_earliest(np.zeros(self.slots, dtype=np.int64), rows)
        return chosen_kw + self.fixed_kw[rows].toarray()

    def on_return_kw(self) -> Floats:
        """As `on_arrival_kw`, but a night that a dated day cuts in two starts in the evening."""
        return (self if self.cyclic else replace(self, cyclic=True)).on_arrival_kw()

    def with_long_stays(self, chosen_kw: Floats, levels: Ints, rows: slice | Ints) -> Floats:
        """Overwrites the choices of the long stays among these rows, with `fill_earliest`'s."""
        long = self.long_stays.among(rows, len(self))
        if len(long.rows):
            power_kw = self.power_kw[rows][long.rows]
            need_slots = self.flexible_kwh[rows][long.rows] / (power_kw * self.slot_hours)
            chosen_kw[long.rows] = power_kw[:, None] * long.shares_of_power(levels, need_slots)
        return chosen_kw

    def arriving_at(self, slots: Ints) -> Ints:
        """Overwrites the first slots of the long stays, which their windows cannot tell."""
        slots[self.long_stays.rows] = self.long_stays.first_slot
        return slots

    def fill_one(self, row: int, levels: Floats | Ints, first_slot: int) -> Floats:
        """One EV's `fill`: from the lowest level up, and within a level from `first_slot` on."""
        slots = self._two_laps[first_slot : first_slot + self.slots]
        stay = slots[self.plugged[row][slots]]
        power_kw, chosen_kw = self.power_kw[row], np.zeros(self.slots)
        left_kw = self.flexible_kwh[row] / self.slot_hours - self._two_laps[: len(stay)] * power_kw
        order = stay[levels[stay].argsort(kind="stable")]
        chosen_kw[order] = np.minimum(np.maximum(left_kw, 0), power_kw)
        return chosen_kw

    def from_homecoming_kw(self) -> Floats:
        """Each EV's `fill`, at full power from its `homecoming_slot` until it is done."""
        chosen_kw = np.zeros(self.plugged.shape)
        for slot in np.unique(self.homecoming_slot):
            rows = np.flatnonzero(self.homecoming_slot == slot)
            chosen_kw[rows] = self.fill(self._two_laps[slot : slot + self.slots], rows)
        return self.with_long_stays(chosen_kw, np.zeros(self.slots, dtype=np.int64), slice(None))

    def filled_blocks(self, levels: Ints) -> Iterator[tuple[slice, Floats]]:
        """`fill_earliest` for the whole fleet, block by block. Each window is ranked only once."""
        before = earlier_slots(self.windows.plugged, levels, self.cyclic)
        for rows in self.blocks():
            chosen_kw = self._draw(before.take(self.windows.of_ev[rows], axis=0), rows)
            yield rows, self.with_long_stays(chosen_kw, levels, rows)

    def least_bills(self, price: Floats) -> Floats:
        """What each EV pays if it fills its cheapest slots first."""
        # Play, the audit and the outcome all ask about the last tariff.
        if (key := price.tobytes()) not in self._last_bills:
            bills = self.fixed_kw @ price
            for rows, chosen_kw in self.filled_blocks(np.argsort(np.argsort(price))):
                bills[rows] += chosen_kw @ price
            self._last_bills.clear()
            self._last_bills[key] = bills
        return self._last_bills[key] * self.slot_hours

    @cached_property
    def _last_bills(self) -> dict[bytes, Floats]:
        return {}

    def _arrivals(self, find: Callable[[Bools], Ints]) -> Ints:
        return self.arriving_at(
            np.concatenate([find(self.plugged[rows]) for rows in self.blocks()])
        )

    @cached_property
    def _two_laps(self) -> Ints:
        return np.tile(np.arange(self.slots), 2)

    def _draw(self, before: Floats, rows: slice | Ints) -> Floats:
        """Overwrites the count of slots filled before each slot with the power drawn in it."""
        power = self.power_kw[rows, None]
        before *= power
        np.subtract(self.flexible_kwh[rows, None] / self.slot_hours, before, out=before)
        np.minimum(before, power, out=before)  # `clip` is slow with a bound for each row.
        return np.clip(before, 0, np.inf, out=before)

    @classmethod
    def of_stays(cls, stays: Stays, horizon: Horizon, group_name: str) -> "Fleet":
        parts = []
        for rows in row_blocks(len(stays), horizon.slots) if len(stays) else [slice(0)]:
            share = stays.plugged_share(horizon, rows)
            parts.append(split_energy(share, stays.energy_kwh[rows], stays.power_kw[rows], horizon))
        plugged, flexible, fixed = zip(*parts, strict=True)
        long = np.flatnonzero(np.concatenate([part.all(axis=1) for part in plugged]))
        laps = np.ones(len(long)) if stays.laps is None else stays.laps[long]
        return cls(
            slot_hours=horizon.slot_hours,
            plugged=np.concatenate(plugged),
            flexible_kwh=np.concatenate(flexible),
            power_kw=stays.power_kw,
            fixed_kw=sparse.vstack(fixed, format="csr"),
            count=stays.weight,
            names=stays.names,
            group=np.zeros(len(stays), dtype=np.int64),
            group_names=[group_name],
            cyclic=horizon.cyclic,
            long_stays=LongStays(long, stays.first_whole_slot(horizon, long), laps),
            typical_log=None if stays.logged_day is None else stays,
            logged_buses=stays.buses,
        )

    @classmethod
    def joined(cls, fleets: Sequence["Fleet"]) -> "Fleet":
        offsets = np.cumsum([0, *(len(fleet.group_names) for fleet in fleets[:-1])])
        return cls(
            slot_hours=fleets[0].slot_hours,
            plugged=np.concatenate([fleet.plugged for fleet in fleets]),
            flexible_kwh=np.concatenate([fleet.flexible_kwh for fleet in fleets]),
            power_kw=np.concatenate([fleet.power_kw for fleet in fleets]),
            fixed_kw=sparse.vstack([fleet.fixed_kw for fleet in fleets], format="csr"),
            count=np.concatenate([fleet.count for fleet in fleets]),
            names=Joined([fleet.names for fleet in fleets]),
            group=np.concatenate([f.group + at for f, at in zip(fleets, offsets, strict=True)]),
            group_names=[name for fleet in fleets for name in fleet.group_names],
            cyclic=fleets[0].cyclic,
            long_stays=LongStays.joined([f.long_stays for f in fleets], list(map(len, fleets))),
            typical_log=fleets[-1].typical_log,
            logged_buses=fleets[-1].logged_buses,
            smoothing_per_kwh=fleets[0].smoothing_per_kwh,
        )


def split_energy(
    share: Floats, energy_kwh: Floats, power_kw: Floats, horizon: Horizon
) -> tuple[Bools, Floats, sparse.csr_array]:
    """Divide each EV's energy between its whole slots and its partial ones."""
    whole = share >= 1
    flexible = np.minimum(energy_kwh, power_kw * whole.sum(axis=1) * horizon.slot_hours)
    rows, slots = np.nonzero((energy_kwh > flexible)[:, None] & (share > 0) & ~whole)
    partial = share[rows, slots]
    partial_hours = np.bincount(rows, partial, len(share)) * horizon.slot_hours
    fixed_kw = (energy_kwh - flexible)[rows] * partial / partial_hours[rows]
    return whole, flexible, sparse.csr_array((fixed_kw, (rows, slots)), shape=share.shape)
