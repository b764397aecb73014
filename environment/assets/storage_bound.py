"""A proof of the least that batteries can cost, against which their schedulers are checked."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.storage import Batteries


def least_cost(batteries: Batteries, charge_price: Floats, discharge_price: Floats) -> Floats:
    """For each battery, a bound below payments − receipts + wear. Prices are batteries × slots.

    Give a kWh in the cells any worth in each slot, and let every flow and level go to whichever of
    its limits then pays: no real plan costs less (weak duality). The worths that prove most are
    among the prices themselves, so a dynamic program over those finds the tight bound.
    """
    wear = batteries.wear_per_kwh
    paid = charge_price / batteries.charge_efficiency + wear
    earned = discharge_price * batteries.discharge_efficiency - wear
    worth = np.sort(np.vstack([paid.T, earned.T, np.zeros(len(paid))]), axis=0)
    gain_kwh, loss_kwh = batteries.most_gain_kwh, batteries.most_loss_kwh

    bound = -worth * batteries.initial_kwh
    for slot in range(paid.shape[1]):
        bound += np.minimum(paid[:, slot] - worth, 0) * gain_kwh[:, slot]
        bound += np.minimum(worth - earned[:, slot], 0) * loss_kwh[:, slot]
        bound += worth * batteries.drain_kwh[:, slot]
        # It is full before the worth rises, and empty before it falls.
        full, empty = worth * batteries.max_kwh[:, slot], worth * batteries.min_kwh[:, slot]
        rising = np.maximum.accumulate(bound + full) - full
        falling = np.maximum.accumulate((bound + empty)[::-1])[::-1] - empty
        bound = np.maximum(rising, falling)
    # What is left after the last slot is worth nothing.
    return bound[np.abs(worth).argmin(axis=0), np.arange(len(paid))]
