"""How drivers answer a price list, when moving a kWh away from charging on arrival costs them w."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats, Ints, ratio
from gridgames.environment.evs.plugged_slots import PluggedSlots
from gridgames.environment.markets.tariff import price_levels


class Charging(NamedTuple):
    power_kw: Floats
    """In each cell."""
    inconvenience: Floats
    """Of each stay, in currency."""


@dataclass(frozen=True)
class Response:
    """The share `responsive` has w spread evenly from 0 to `full_shift_at`. The rest never move.

    Schedules and costs are expected values over w.
    """

    responsive: float
    full_shift_at: float

    def share(self, gap: ArrayLike) -> Floats:
        """What a difference in price moves, of all that can move."""
        return self.responsive * np.clip(np.divide(gap, self.full_shift_at), 0, 1)

    def inconvenience_per_kwh(self, gap: ArrayLike) -> Floats:
        """For each kWh that can move. Those who move have a mean w of half the gap."""
        return self.share(gap) * np.minimum(gap, self.full_shift_at) / 2

    def best(self, plugged: PluggedSlots, price: Floats) -> Charging:
        """Each stay pairs its dearest and latest energy with its cheapest and earliest room.

        Both are laid along one axis, stay after stay. Between two cells' ends on it lies a layer
        of energy that meets one gap in price.
        """
        paid = price[plugged.slot]
        level = price_levels(price)[plugged.slot]
        order = plugged.stay * (level.max() + 1)
        backwards = np.arange(len(level))[::-1]
        givers = backwards[np.argsort((order - level)[::-1], kind="stable")]
        takers = np.argsort(order + level, kind="stable")
        given = plugged.running_total(plugged.on_arrival_kw[givers])
        taken = plugged.running_total(plugged.room_kw[takers])
        movable = np.minimum(given, taken)[plugged.first_cell[1:] - 1]
        start, most = (np.append(0, movable.cumsum())[plugged.stay], movable[plugged.stay])
        given, taken = (start + np.clip(ends, 0, most) for ends in (given, taken))
        edges = np.unique(np.concatenate([[0], given, taken]))
        giver, taker = _cell_at(edges[1:], given, givers), _cell_at(edges[1:], taken, takers)
        same_stay = plugged.stay[giver] == plugged.stay[taker]
        gap = (paid[giver] - paid[taker]) * (same_stay & (level[giver] > level[taker]))
        layer_kw, cells = np.diff(edges), len(level)
        moved_kw = layer_kw * self.share(gap)
        change_kw = np.bincount(taker, moved_kw, cells) - np.bincount(giver, moved_kw, cells)
        bother = np.bincount(giver, layer_kw * self.inconvenience_per_kwh(gap), cells)
        power_kw = np.clip(plugged.on_arrival_kw + change_kw, 0, plugged.most_kw)
        return Charging(power_kw, plugged.per_stay(bother.astype(float)))

    def inconvenience(self, plugged: PluggedSlots, power_kw: Floats) -> Floats:
        """The least that any expected schedule costs each stay, whatever the prices were.

        Those with the lowest w move first. The share q of them can move no more than
        G(q) = min(Σ min(given, q × on arrival), Σ min(taken, q × room)) over the slots, so the
        cost is ∫ w(q) dG(q). What moves beyond `responsive` counts at `full_shift_at`.
        """
        moved_kwh = plugged.moved_kwh(power_kw, plugged.on_arrival_kw)
        if not self.responsive:
            return self.full_shift_at * moved_kwh
        change_kw = power_kw - plugged.on_arrival_kw
        area = _area_under_moves(plugged, change_kw, self.responsive) * plugged.slot_hours
        return self.full_shift_at * np.maximum(moved_kwh - area / self.responsive, 0)


def _cell_at(points: Floats, ends: Floats, cells: Ints) -> Ints:
    return cells[np.minimum(np.searchsorted(np.maximum.accumulate(ends), points), len(cells) - 1)]


def _area_under_moves(plugged: PluggedSlots, change_kw: Floats, until: float) -> Floats:
    """∫ G(q) dq from 0 to `until`, for each stay. Both of its sums are straight between the shares
    at which a cell is used up."""
    stays, cells = len(plugged), np.flatnonzero(change_kw)
    gives = change_kw[cells] < 0
    size_kw = np.where(gives, plugged.on_arrival_kw[cells], plugged.room_kw[cells])
    used_up = np.minimum(ratio(np.abs(change_kw[cells]), size_kw), until)
    # One more point closes each stay's last stretch.
    stay = np.append(plugged.stay[cells], np.arange(stays))
    share = np.append(used_up, np.full(stays, until))
    order = np.lexsort((share, stay))
    stay, share = stay[order], share[order]
    first = np.searchsorted(stay, np.arange(stays))
    width = np.diff(share, prepend=0)
    width[first] = share[first]

    def before(values: Floats) -> Floats:
        total = values.cumsum() - values
        return total - total[first][stay]

    def ends(sizes_kw: Floats) -> Floats:
        sizes_kw = np.append(sizes_kw, np.zeros(stays))[order]
        rise = width * (np.add.reduceat(sizes_kw, first)[stay] - before(sizes_kw))
        return before(rise) + np.array([0 * rise, rise])

    given, taken = ends(size_kw * gives), ends(size_kw * ~gives)
    left, right = given - taken
    span = np.abs(left) + np.abs(right)
    apart = np.where(left * right < 0, ratio(left**2 + right**2, span), span)
    return np.add.reduceat(width * ((given + taken).sum(axis=0) - apart) / 4, first)
