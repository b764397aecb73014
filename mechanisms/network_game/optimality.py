"""Checks the fleet's best load against a bound that is worked out EV by EV, with no pooling."""

import numpy as np

from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.flexibility import Optimum, SlotCost
from gridgames.mechanisms.core.audit import Check

NUDGE = 1e-8
"""The slopes on either side of a load are read this share of the peak away from it."""


def check_cheapest(fleet: Fleet, cost: SlotCost, found: Optimum, stake: float) -> Check:
    """A convex cost lies above its tangents, so no load saves more than the EVs could if they paid
    the tangents' slopes as a tariff (the Frank-Wolfe gap). At the optimum that is nothing."""
    load_kw, block = found
    nudge_kw = NUDGE * load_kw.max()
    left, right = cost.marginal(load_kw - nudge_kw), cost.marginal(load_kw + nudge_kw)
    # At a kink any slope between the two will do. The tightest is the one that its block shares.
    drawing = load_kw > fleet.fixed_load_kw + nudge_kw
    shared = np.full(block.max() + 1, -np.inf)
    np.maximum.at(shared, block[drawing], left[drawing])
    slope = np.clip(np.maximum.accumulate(shared)[block], left, right)

    saving = slope @ load_kw * fleet.slot_hours - fleet.count @ fleet.least_bills(slope)
    size = max(stake, float(np.abs(slope) @ load_kw) * fleet.slot_hours)
    return Check.equal("the fleet's best load meets its dual bound", saving, 0, scale=size)
