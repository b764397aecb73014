"""The loads that a fleet can draw as a whole while every single EV gets its energy.

They form the base polytope of f(S) = Σ min(energy, power × plugged slots in S), summed over EVs.
A separable convex cost is least where the slots fall into ordered blocks, each with one marginal
cost, and every EV fills the blocks in that order (Fujishige's decomposition).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.transport import Transport

GRID = np.linspace(0, 1, 33)[:, None]
REFINEMENTS = 8
"""A block's marginal cost is found by narrowing a grid this often: to 2⁻⁴⁰ of the whole range."""
ROUGH = 1e-4
"""After a guess, it stops at this share of the peak load. Interpolating then squares the error."""
TIE = 1e-11
"""Marginal costs within this share of their range are equal."""
SLACK = 1e-10
"""A load may miss the polytope by this share of the fleet's energy."""


class SlotCost(Protocol):
    """A convex cost of the load in each slot."""

    def marginal(self, load_kw: Floats) -> Floats: ...

    def load_kw(self, marginal: Floats) -> Floats:
        """The inverse of `marginal`, which may be infinite. Slots are the last axis."""


class _Distance(NamedTuple):
    """Half the squared distance from a load."""

    from_kw: Floats

    def marginal(self, load_kw: Floats) -> Floats:
        return load_kw - self.from_kw

    def load_kw(self, marginal: Floats) -> Floats:
        return self.from_kw + marginal


class Optimum(NamedTuple):
    load_kw: Floats
    block: Ints
    """Each slot's place in the order in which the EVs fill them."""


@dataclass(frozen=True)
class Flexibility:
    """A row is a pool of EVs that can draw exactly what one large EV could."""

    plugged: Bools
    power_kw: Floats
    energy_kw_slots: Floats
    fixed_kw: Floats
    """The load in partial slots, which no price moves."""

    @classmethod
    def of(cls, fleet: Fleet) -> "Flexibility":
        """EVs pool without loss if they share their slots and need equally many at full power."""
        energy = fleet.flexible_kwh / fleet.slot_hours
        full_slots = (energy / fleet.power_kw).astype(np.int32)[:, None].view(np.uint8)
        keys = np.hstack([np.packbits(fleet.plugged, axis=1), full_slots])
        rows = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}").ravel()
        _, first, pool = np.unique(rows, return_index=True, return_inverse=True)
        return cls(
            plugged=fleet.plugged[first],
            power_kw=np.bincount(pool, fleet.power_kw * fleet.count).astype(float),
            energy_kw_slots=np.bincount(pool, energy * fleet.count).astype(float),
            fixed_kw=fleet.fixed_load_kw,
        )

    @cached_property
    def most_kw(self) -> Floats:
        return self.fixed_kw + np.minimum(self.power_kw, self.energy_kw_slots) @ self.plugged

    def is_free(self, load_kw: Floats) -> Bools:
        """The slots whose load could be both higher and lower."""
        return (load_kw > self.fixed_kw + 1e-9) & (load_kw < self.most_kw - 1e-9)

    def nearest_kw(self, load_kw: Floats) -> Floats:
        """The load that the fleet can draw which is closest to this one."""
        return self.minimise(_Distance(load_kw)).load_kw

    def minimise(
        self, cost: SlotCost, guess: Optimum | None = None, trust: bool = False
    ) -> Optimum:
        """The cheapest load. A guess from a similar cost makes it quicker, and a little coarser.

        Blocks whose marginal costs are out of order merge, and a block splits where a maximum
        flow shows that the EVs cannot supply its load (Kumar and Bach's active set). To `trust`
        the guess is to split none of its blocks: quicker still, but the load may be infeasible.
        """
        slots = len(self.fixed_kw)
        block = np.zeros(slots, dtype=np.int64) if guess is None else guess.block
        span = cost.marginal(self.fixed_kw).min(), cost.marginal(self.most_kw).max()
        rough_kw = ROUGH * self.most_kw.max() if guess else 0.0
        merges_left = 20 * slots  # Only ties could use them up, and then any order will do.
        while True:
            shares = self._shares(block)
            load_kw, level = self._level(cost, block, shares.sum(axis=0), span, rough_kw)
            falls = np.diff(level) < -TIE * (span[1] - span[0])
            if falls.any() and merges_left:
                block, merges_left = np.cumsum([0, *~falls])[block], merges_left - 1
                continue
            if guess and trust:
                return Optimum(load_kw, block)
            first = self._overloaded(block, shares, load_kw, passes=1 if guess else 2)
            if not first.any():
                return Optimum(load_kw, block)
            block = np.unique(2 * block + ~first, return_inverse=True)[1]

    def _shares(self, block: Ints) -> Floats:
        """Pools × blocks: what each pool draws in each block, if it fills them in order."""
        slots_so_far = self._plugged @ (block[:, None] <= np.arange(block.max() + 1))
        drawn = np.minimum(self.power_kw[:, None] * slots_so_far, self.energy_kw_slots[:, None])
        return np.diff(drawn, axis=1, prepend=0)

    def _level(
        self,
        cost: SlotCost,
        block: Ints,
        flexible: Floats,
        span: tuple[float, float],
        rough_kw: float,
    ) -> tuple[Floats, Floats]:
        """Spread each block's energy so that its slots have one marginal cost."""
        blocks, slots = np.arange(len(flexible)), np.arange(len(block))
        member = (block[:, None] == blocks).astype(float)
        total = flexible + self.fixed_kw @ member
        low, width = np.full(len(blocks), span[0]), span[1] - span[0]
        below, above = self.fixed_kw, self.most_kw
        for _ in range(REFINEMENTS):
            loads = np.minimum(np.maximum(cost.load_kw(low[block] + width * GRID), below), above)
            loads[0], loads[-1] = below, above
            step = ((loads[1:-1] @ member) < total).sum(axis=0)
            below, above = loads[step[block], slots], loads[step[block] + 1, slots]
            width /= len(GRID) - 1
            low = low + step * width
            if early := rough_kw and (above - below).max() < rough_kw:
                break
        share = (total - below @ member) / np.maximum((above - below) @ member, 1e-300)
        share = np.minimum(np.maximum(share, 0), 1)
        return below + share[block] * (above - below), low + share * width if early else low

    def _overloaded(self, block: Ints, shares: Floats, load_kw: Floats, passes: int) -> Bools:
        """In each block, the slots that together want more than the EVs can put there."""
        pool, slot = self._links
        node = pool * shares.shape[1] + block[slot]
        used = shares.ravel()[node] > 0
        nodes, source = np.unique(node[used], return_inverse=True)
        wanted = load_kw - self.fixed_kw
        _, starved = Transport(
            shares.ravel()[nodes], wanted, source, slot[used], self.power_kw[pool[used]]
        ).solve(passes)
        inside = starved[:, None] & (block[:, None] == np.arange(shares.shape[1]))
        most = np.minimum(self.power_kw[:, None] * (self._plugged @ inside), shares).sum(axis=0)
        return starved & (wanted @ inside - most > SLACK * self.energy_kw_slots.sum())[block]

    @cached_property
    def _plugged(self) -> Floats:
        return self.plugged.astype(float)

    @cached_property
    def _links(self) -> tuple[Ints, ...]:
        return np.nonzero(self.plugged)


def split_load(fleet: Fleet, load_kw: Floats) -> Floats:
    """EVs × slots: schedules in the slots that each may choose, which add up to the fleet's load.

    No EV exceeds its power or its energy. If the load is too small for all, some get less.
    """
    ev, slot = np.nonzero(fleet.plugged)
    flow, _ = Transport(
        supply=fleet.count * fleet.flexible_kwh / fleet.slot_hours,
        demand=np.maximum(load_kw - fleet.fixed_load_kw, 0),
        source=ev,
        sink=slot,
        capacity=(fleet.count * fleet.power_kw)[ev],
    ).solve(passes=2)
    schedule_kw = np.zeros(fleet.plugged.shape)
    schedule_kw[ev, slot] = flow / fleet.count[ev]
    return schedule_kw
