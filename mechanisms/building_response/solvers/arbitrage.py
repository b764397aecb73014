"""The cheapest way to run batteries at given prices, found for many at once without a solver."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.storage import Batteries

DUST_KWH = 1e-11


def cheapest_flows(
    batteries: Batteries, charge_price: Floats, discharge_price: Floats
) -> tuple[Floats, Floats]:
    """The charging and discharging, in kW, that minimise payments less receipts.

    Prices are batteries × slots, and include any wear. The last slot's limits must be equal.

    Start from discharging at full power. Each slot then offers two lots of energy in the cells:
    not to discharge, and to charge. Where a battery would run too low it buys the cheapest lots
    offered so far; where they would overfill it, the dearest are withdrawn. Ties go to the earlier.
    """
    count, slots = charge_price.shape
    eta_in, eta_out = batteries.charge_efficiency, batteries.discharge_efficiency
    loss_kwh, gain_kwh = batteries.most_loss_kwh, batteries.most_gain_kwh
    lot_price = np.hstack([discharge_price * eta_out, charge_price / eta_in])
    place = lot_price.argsort(axis=1, kind="stable").argsort(axis=1).T
    # Lots × batteries, cheapest lot first. Both hold running totals, so that no loop sums them.
    offered_kwh, bought_kwh = np.zeros((2, 2 * slots, count))
    narrow = np.min_scalar_type(2 * slots)  # Narrow integers are compared several times as fast.
    lots, place = np.arange(2 * slots, dtype=narrow)[:, None], place.astype(narrow, order="C")
    lot_kwh, level_kwh = np.vstack([loss_kwh.T, gain_kwh.T]).copy(), batteries.initial_kwh
    for slot in range(slots):
        for lot in (slot, slots + slot):
            offered_kwh += (lots >= place[lot]) * lot_kwh[lot]
        level_kwh = level_kwh - loss_kwh[:, slot] - batteries.drain_kwh[:, slot]
        np.minimum(offered_kwh, batteries.max_kwh[:, slot] - level_kwh, out=offered_kwh)
        needed_kwh = np.maximum(batteries.min_kwh[:, slot] - level_kwh, 0)
        if needed_kwh.any():
            taken_kwh = np.minimum(offered_kwh, needed_kwh)
            offered_kwh -= taken_kwh
            bought_kwh += taken_kwh
            level_kwh = level_kwh + needed_kwh
    by_lot_kwh = np.take_along_axis(np.diff(bought_kwh, axis=0, prepend=0), place, axis=0)
    kept_kwh, charged_kwh = np.hsplit(by_lot_kwh.T, 2)
    charged_kwh, spent_kwh = (kwh * (kwh > DUST_KWH) for kwh in (charged_kwh, loss_kwh - kept_kwh))
    return charged_kwh / eta_in / batteries.slot_hours, spent_kwh * eta_out / batteries.slot_hours
