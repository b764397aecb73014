"""Pools any fleet into a few cohorts, without error.

An EV that needs k + f full slots answers every tariff exactly like two EVs that need k and k + 1,
blended 1 − f to f. A cohort is all the power with one window and one whole number k.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.evs.fleet import Fleet, row_blocks

MOST_REMEMBERED = 200_000
FEW_SLOTS = 400
"""Up to here, counting by a product with a slots × slots matrix is quicker than `cumsum`."""

Blend = Sequence[tuple[Ints, Floats]]
"""Orders of the slots, each with the share, slot by slot, of the fleet that fills them so."""


@dataclass(frozen=True)
class Cohorts:
    windows: Bools
    """The distinct sets of slots that EVs may choose from: windows × slots."""
    weight_kw: Floats
    """Windows × (slots + 1): the power of the EVs with that window that need k slots."""
    fixed_kw: Floats
    """The load that no price moves."""
    ev_window: Ints
    ev_need: Floats
    """The full slots that each EV needs."""
    ev_weight_kw: Floats

    @classmethod
    def of(cls, fleet: Fleet, unit_kw: float = 1.0) -> "Cohorts":
        (windows, window), width = fleet.windows, fleet.slots + 1
        need = fleet.flexible_kwh / (fleet.power_kw * fleet.slot_hours)
        need = np.minimum(need, windows.sum(axis=1)[window])
        power = fleet.count * fleet.power_kw / unit_kw
        fewer, more, share_more = _neighbours(window, need, width)
        weight = np.zeros(len(windows) * width)
        weight += np.bincount(fewer, power * (1 - share_more), len(weight))
        weight += np.bincount(more, power * share_more, len(weight))
        fixed = fleet.fixed_load_kw / unit_kw
        return cls(windows, weight.reshape(-1, width), fixed, window, need, power)

    @cached_property
    def members(self) -> tuple[Ints, Ints, Floats]:
        """Window, need and power of each cohort that draws anything."""
        window, need = np.nonzero(self.weight_kw[:, 1:])
        return window, need + 1, self.weight_kw[window, need + 1]

    @cached_property
    def most_kw(self) -> Floats:
        """The load in each slot if it were everyone's first choice."""
        return self.fixed_kw + self.weight_kw[:, 1:].sum(axis=1) @ self.windows

    def ranks(self, order: Ints) -> Ints:
        """Windows × slots: a slot's place in its window, from 1, in this order; 0 outside it."""
        place = np.argsort(order)
        if len(order) > FEW_SLOTS:
            return self.windows[:, order].cumsum(axis=1)[:, place] * self.windows
        no_later = (place <= place[:, None]).astype(np.float32)
        return (no_later @ self._by_slot * self._by_slot).astype(np.int64).T

    def load_kw(self, order: Ints) -> Floats:
        """The whole fleet's load if everyone fills the slots in this order."""
        if len(order) > FEW_SLOTS:
            totals_kw = self._drawn_kw(self.windows.T[order].cumsum(axis=0))
        else:
            totals_kw = self._remembered_kw(order)
        drawn = np.diff([0.0, *totals_kw])
        return self.fixed_kw + np.maximum(drawn, 0)[np.argsort(order)]

    def neighbours(self) -> tuple[Ints, Ints, Floats]:
        return _neighbours(self.ev_window, self.ev_need, self.weight_kw.shape[1])

    def shares_of_power(self, blend: Blend) -> Floats:
        """EVs × slots: the share of its power that each draws, so that together they blend."""
        width = self.weight_kw.shape[1]
        fewer, more, share_more = self.neighbours()
        used = np.zeros(self.weight_kw.size, dtype=bool)
        used[fewer] = used[more] = True
        window, need = np.divmod(np.flatnonzero(used), width)
        table = np.zeros((len(window), width - 1))
        for order, share in blend:
            slots = np.flatnonzero(share)
            table[:, slots] += (self.ranks(order)[:, slots][window] <= need[:, None]) * share[slots]
        table *= self.windows[window]
        place = used.cumsum() - 1
        shares = np.empty((len(fewer), width - 1))
        for rows in row_blocks(*shares.shape):
            low = table[place[fewer[rows]]]
            shares[rows] = low + share_more[rows, None] * (table[place[more[rows]]] - low)
        return shares

    def _remembered_kw(self, order: Ints) -> list[float]:
        """The first k slots take a total that depends on their set alone. A search tries many
        orders that begin with the same sets, so the totals are remembered."""
        sets, known = list(accumulate(1 << slot for slot in order.tolist())), self._totals_kw
        if len(known) > MOST_REMEMBERED:
            known.clear()
        if new := [last for last, slots in enumerate(sets) if slots not in known]:
            among_first = (np.argsort(order) <= np.array(new)[:, None]).astype(np.float32)
            totals = self._drawn_kw((among_first @ self._by_slot).astype(np.intp))
            known.update(zip([sets[last] for last in new], totals, strict=True))
        return [known[slots] for slots in sets]

    def _drawn_kw(self, offered: Ints) -> list[float]:
        """For each row of how many slots each window is offered: what all draw in them."""
        offered += np.arange(0, self.weight_kw.size, self.weight_kw.shape[1])
        return self._taken_kw.take(offered).sum(axis=1).tolist()

    @cached_property
    def _by_slot(self) -> np.ndarray:
        """As floats, since a matrix product counts far faster than `cumsum` does."""
        return np.ascontiguousarray(self.windows.T, dtype=np.float32)

    @cached_property
    def _taken_kw(self) -> Floats:
        """What a window's cohorts draw in all in the first r of its slots: Σ power · min(k, r)."""
        needing_at_least = self.weight_kw[:, ::-1].cumsum(axis=1)[:, ::-1]
        return np.pad(needing_at_least[:, 1:].cumsum(axis=1), ((0, 0), (1, 0)))

    @cached_property
    def _totals_kw(self) -> dict[int, float]:
        return {}


def _neighbours(window: Ints, need: Floats, width: int) -> tuple[Ints, Ints, Floats]:
    """The two cohorts between which each EV lies, as flat indices, and the second one's share."""
    fewer, more = np.floor(need).astype(np.int64), np.ceil(need).astype(np.int64)
    return window * width + fewer, window * width + more, need - fewer
