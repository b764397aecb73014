"""The cheapest schedules of a fleet, at a price that each EV's own draw may raise."""

import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.evs.fleet import BLOCK_CELLS, Fleet
from gridgames.environment.evs.water_filling import water_fill
from gridgames.environment.markets.tariff import price_levels


def cheapest_kw(
    fleet: Fleet, price: Floats, curvature: ArrayLike, rows: slice = slice(None)
) -> Floats:
    """For each of these rows, if a draw x costs price·x + curvature·x² ÷ 2 an hour.

    Both may have a row per EV, and the fleet's smoothing comes on top. With neither, all have one
    price, and take the earliest of their cheapest slots.
    """
    fixed_kw, curvature = fleet.dense_fixed_kw[rows], np.asarray(curvature)
    if not curvature.any() and not fleet.smoothing_per_kwh:
        return fixed_kw + fleet.fill_earliest(price_levels(np.atleast_2d(price)[0]), rows)
    if rows == slice(None) and fixed_kw.size > BLOCK_CELLS:
        price, curvature = (np.broadcast_to(it, fixed_kw.shape) for it in (price, curvature))
        return np.vstack([cheapest_kw(fleet, price[b], curvature[b], b) for b in fleet.blocks()])
    if fleet.smoothing_per_kwh:
        curvature = curvature + fleet.smoothing_per_kwh / fleet.power_kw[rows, None]
    total = fleet.flexible_kwh[rows] / fleet.slot_hours
    return fixed_kw + water_fill(
        price + curvature * fixed_kw, curvature, fleet.most_kw(rows), total
    )


def least_costs(fleet: Fleet, price: Floats, slope: float = 0.0) -> Floats:
    """Each EV's least bill and smoothing, where each of its kW raises the price by `slope`."""
    if not slope and not fleet.smoothing_per_kwh:
        return fleet.least_bills(price)
    draw_kw = cheapest_kw(fleet, price, 2 * slope)
    bills = np.vecdot(price + slope * draw_kw, draw_kw) * fleet.slot_hours
    return bills + fleet.smoothing_costs(draw_kw)


def cheapest_at_own_prices_kw(fleet: Fleet, prices: Floats) -> Floats:
    """With a row of prices for each EV. Those with the same prices are filled together."""
    if fleet.smoothing_per_kwh:
        return cheapest_kw(fleet, prices, 0.0)
    chosen_kw = fleet.dense_fixed_kw.copy()
    kinds, kind_of_ev = np.unique(prices, axis=0, return_inverse=True)
    for kind, price in enumerate(kinds):
        rows = np.flatnonzero(kind_of_ev.ravel() == kind)
        chosen_kw[rows] += fleet.fill_earliest(price_levels(price), rows)
    return chosen_kw


def least_bills_by_bus(fleet: Fleet, prices: Floats, seats: Ints) -> Floats:
    """What each EV pays at the least, at the row of `prices` that `seats` gives it."""
    order = prices.argsort(axis=1)
    rising, bills = np.take_along_axis(prices, order, axis=1), np.empty(len(fleet))
    need_slots = fleet.flexible_kwh / (fleet.power_kw * fleet.slot_hours)
    for rows in fleet.blocks():
        plugged = np.take_along_axis(fleet.plugged[rows], order[seats[rows]], axis=1)
        shares = np.clip(need_slots[rows, None] + 1 - plugged.cumsum(axis=1), 0, 1) * plugged
        bills[rows] = np.einsum("ij,ij->i", shares, rising[seats[rows]]) * fleet.power_kw[rows]
    fixed = fleet.fixed_kw.tocoo()
    bills += np.bincount(fixed.row, fixed.data * prices[seats[fixed.row], fixed.col], len(fleet))
    return bills * fleet.slot_hours
