"""Leaps from one charging price to others that no climb would reach.

The earnings have a summit for each way in which the fleet's slots fall into blocks. A block splits
off where some EVs have no cheaper slot to flee to, so the leaps follow the EVs' stays: they raise
or cut the price over a stay, over a stretch in which the same EVs are parked, or in a single slot.
"""

from collections.abc import Iterator

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.evs.flexibility import Flexibility
from gridgames.environment.markets.price_limits import PriceLimits

MOST_STAYS = 4
MOST_PARTS = 24


def stay_leaps(price: Floats, flexibility: Flexibility, limits: PriceLimits) -> Iterator[Floats]:
    for slots in stays_and_stretches(flexibility):
        yield _moved(price, slots, limits.cap, limits)
        yield _moved(price, slots, limits.floor, limits)
        yield limits.nearest(np.where(slots, limits.cap, limits.floor))


def slot_leaps(price: Floats, flexibility: Flexibility, limits: PriceLimits) -> Iterator[Floats]:
    """Short slots move together, in at most `MOST_PARTS` parts."""
    sold = np.flatnonzero(flexibility.most_kw > 0)
    for part in np.array_split(sold, min(len(sold), MOST_PARTS) or 1):
        slots = np.isin(np.arange(len(price)), part)
        for bound in (limits.floor, limits.cap):
            if not np.allclose(price[slots], bound[slots]):
                yield _moved(price, slots, bound, limits)


def _moved(price: Floats, slots: Bools, bound: Floats, limits: PriceLimits) -> Floats:
    """The other slots pay for a rise, as far as they can."""
    moved = np.where(slots, bound, price)
    excess = (moved.mean() - limits.mean) * len(moved)
    room = np.where(slots, 0, moved - limits.floor)
    return limits.nearest(moved - room * np.clip(excess / max(room.sum(), 1e-300), 0, 1))


def stays_and_stretches(flexibility: Flexibility) -> Bools:
    stays, of_pool = np.unique(flexibility.plugged, axis=0, return_inverse=True)
    energy = np.bincount(of_pool.ravel(), flexibility.energy_kw_slots)
    stays, sold = stays[np.argsort(-energy, kind="stable")[:MOST_STAYS]], flexibility.most_kw > 0
    company = np.unique(stays, axis=1, return_inverse=True)[1].ravel()
    stretches = company == np.unique(company)[:, None]
    sets = np.unique(np.vstack([stays, ~stays, stretches]) & sold, axis=0)
    return sets[sets.any(axis=1) & (sets != sold).any(axis=1)]
