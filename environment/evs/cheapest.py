"""The cheapest schedules of a fleet, at a price that each EV's own draw may raise."""

import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import BLOCK_CELLS, Fleet
from gridgames.environment.evs.water_filling import water_fill
from gridgames.environment.markets.tariff import price_levels


def cheapest_kw(
    fleet: Fleet, price: Floats, curvature: ArrayLike, rows: slice = slice(None)
) -> Floats:
    """For each of these rows, if a draw x costs price·x + curvature·x² ÷ 2 an hour.

    Both may have a row per EV. With no curvature all have one price, and take the earliest of their
    cheapest slots.
    """
    fixed_kw, curvature = fleet.dense_fixed_kw[rows], np.asarray(curvature)
    if not curvature.any():
        return fixed_kw + fleet.fill_earliest(price_levels(np.atleast_2d(price)[0]), rows)
    if rows == slice(None) and fixed_kw.size > BLOCK_CELLS:
        price, curvature = (np.broadcast_to(it, fixed_kw.shape) for it in (price, curvature))
        return np.vstack([cheapest_kw(fleet, price[b], curvature[b], b) for b in fleet.blocks()])
    total = fleet.flexible_kwh[rows] / fleet.slot_hours
    return fixed_kw + water_fill(
        price + curvature * fixed_kw, curvature, fleet.most_kw(rows), total
    )
