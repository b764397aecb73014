"""Upper bounds on what three bands save, from what two bands do.

Three bands are two nested cheap windows: the cheap one, and all outside the dear one. Each stay
moves from dear to cheap the lesser of what it would move into either window alone. Every other
amount follows from that. What is given up or taken on lies within the slots that one of the two
windows alone would change, so their extreme prices and their peaks bound the saving.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.markets.meter import Meter
from gridgames.mechanisms.time_of_use.solvers.layouts import Window
from gridgames.mechanisms.time_of_use.solvers.shifts import MovableStays

BLOCK = 2048
"""Stays at a time, so that their rows for all windows stay small."""


class MoveTotals(NamedTuple):
    """Layouts × the three moves, if all drivers make them."""

    energy_saving: Floats
    """At most. Only sums that weigh the move from dear to cheap highest are bounded."""
    moved_kwh: Floats


def move_totals(
    stays: MovableStays,
    price: Floats,
    windows: Sequence[Window],
    energy_costs: Floats,
    nested: Sequence[Ints],
) -> MoveTotals:
    """`nested` has, for each cheap window, the places of the windows outside its dear ones.
    `energy_costs` are windows × 2: of what two bands take on, and of what they give up."""
    inner = np.repeat(np.arange(len(windows)), list(map(len, nested)))
    outer = np.concatenate(nested)
    alone, both = np.zeros((3, len(windows))), np.zeros((5, len(outer)))
    for first in range(0, len(stays), BLOCK):
        block = stays.only(slice(first, first + BLOCK))
        moved, low, high = np.stack([_extremes(block, price, window) for window in windows], axis=1)
        alone += moved.sum(axis=1), (moved * low).sum(axis=1), (moved * high).sum(axis=1)
        at = 0
        for place, around in enumerate(nested):
            least = np.minimum(moved[around], moved[place])
            sums = both[:, at : (at := at + len(around))]
            sums[:3] += np.array([np.ones(len(block)), low[place], high[place]]) @ least.T
            sums[3] += np.einsum("ij,ij->i", least, low[around])
            sums[4] += np.einsum("ij,ij->i", least, high[around])
    kwh, at_low, at_high = alone
    first_kwh, inner_low, inner_high, outer_low, outer_high = both
    taken, given = energy_costs.T
    savings = [
        (at_high[inner] - inner_high) - (taken[inner] - inner_low),
        outer_high - inner_low,
        (given[outer] - outer_high) - (at_low[outer] - outer_low),
    ]
    amounts = [kwh[inner] - first_kwh, first_kwh, kwh[outer] - first_kwh]
    return MoveTotals(np.transpose(savings), np.transpose(amounts))


def _extremes(stays: MovableStays, price: Floats, cheap: Window) -> Floats:
    """3 × stays: the kWh moved, the least price where they go, and the most where they were."""
    moves = stays.moves(cheap, Window())
    (move,), prices = moves.each, np.append(price[moves.order], 0)

    def over(extreme: np.ufunc, start: Floats) -> Floats:
        edges = np.column_stack([np.floor(start), np.ceil(start + move.slots)]).astype(np.int64)
        return extreme.reduceat(prices, edges.ravel().clip(0, len(price)))[::2]

    kwh = move.slots * stays.power_kw * stays.slot_hours
    return np.array(
        [kwh, over(np.minimum, move.lengthened), over(np.maximum, move.shortened - move.slots)]
    )


class HourlyPeaks:
    """Each month's highest draw at each hour of the day. A layout's peak is the highest of them."""

    def __init__(self, meter: Meter) -> None:
        self._meter, months = meter, len(meter.month_starts)
        month = np.searchsorted(meter.month_starts, np.arange(len(meter.month)), "right") - 1
        group = meter.horizon.clock_h[meter.billed].astype(np.int64) * months + month
        self._order = np.argsort(group, kind="stable")
        self._groups, self._starts = np.unique(group[self._order], return_index=True)

    def of(self, ev_kw: Floats) -> Floats:
        """Hours × the loads' rows × months."""
        meter = self._meter
        draw_kw = (ev_kw + meter.site_load_kw)[:, meter.billed][:, self._order]
        peaks_kw = np.zeros((len(ev_kw), 24 * len(meter.month_starts)))
        peaks_kw[:, self._groups] = np.maximum.reduceat(draw_kw, self._starts, axis=1)
        return peaks_kw.reshape(len(ev_kw), 24, -1).transpose(1, 0, 2).clip(0)
