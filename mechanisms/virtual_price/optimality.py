"""Tests best bookings by their cost alone, since they are found by the solver that also played."""

import numpy as np

from gridgames.agents.network.booking import PriceCurve
from gridgames.environment.arrays import Floats

NUDGE = 1e-4
"""The share of an EV's power that is moved on trial."""


def saving_by_moving(
    curve: PriceCurve, signal: Floats, most_kw: Floats, booked_kw: Floats
) -> Floats:
    """What each EV saves per kWh by moving a little from its dearest slot to the cheapest other."""
    nudge_kw = NUDGE * most_kw.max(axis=1, keepdims=True, initial=1e-3)
    less, same, more = (
        curve.price(signal, kw) * kw
        for kw in (booked_kw - nudge_kw, booked_kw, booked_kw + nudge_kw)
    )
    saved = np.where(booked_kw >= nudge_kw, same - less, -np.inf)
    added = np.where(booked_kw + nudge_kw <= most_kw, more - same, np.inf)
    added[np.arange(len(added)), saved.argmax(axis=1)] = np.inf
    return np.maximum(saved.max(axis=1) - added.min(axis=1), 0) / nudge_kw[:, 0]
