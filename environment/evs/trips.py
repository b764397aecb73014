"""When an EV is away from home. It makes at most one trip a day (Yu eq. 16)."""

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.distributions import Distribution, draw, quantiles
from gridgames.environment.horizon import MINUTES_PER_DAY, Horizon

LEVELS = (np.arange(256) + 0.5) / 256
DAYS_BEFORE = 3
"""A trip that starts this many days before the horizon is over a day before it."""


def trip_slots(
    departure_h: Distribution,
    arrival_h: Distribution,
    probability: float,
    horizon: Horizon,
    count: int,
    rng: np.random.Generator,
) -> tuple[Ints, Ints, Ints]:
    """For each trip, by EV and then by day: the EV, its first slot away and its first slot back.

    Both are the nearest edge of a slot, and may lie outside the horizon. A trip whose drawn return
    comes before its departure takes no time. However long the slots, an EV has one at home before
    each trip that starts within the horizon.
    """
    days = np.arange(-DAYS_BEFORE, horizon.days + 2)
    ev, day = np.nonzero(rng.random((count, len(days))) < probability)
    if horizon.slot_minutes == MINUTES_PER_DAY:
        return ev, days[day], days[day]
    usual_out, usual_back = _usual_h(departure_h), _usual_h(arrival_h)
    usual_back = usual_out + round(usual_back - usual_out, 6) % 24
    out_h, back_h = (
        24 * days[day] + _around(usual, draw(law, len(ev), rng))
        for usual, law in ((usual_out, departure_h), (usual_back, arrival_h))
    )
    out, back = _nearest_edge(out_h, horizon), _nearest_edge(back_h, horizon)
    since_start_h = out_h - horizon.starts_at_minutes / 60
    within = (since_start_h >= 0) & (since_start_h < 24 * horizon.days)
    out[within] = np.clip(out[within], 1, horizon.slots - 1)
    back[:-1] = np.where(ev[1:] == ev[:-1], np.minimum(back[:-1], out[1:] - 1), back[:-1])
    return ev, out, np.maximum(back, out)


def _usual_h(time_h: Distribution) -> float:
    """The mean on the clock's circle, on which 23:00 and 01:00 average to midnight."""
    turn = np.exp(2j * np.pi * quantiles(time_h, LEVELS) / 24).mean()
    return float(np.angle(turn)) * 24 / (2 * np.pi) % 24


def _around(usual_h: float, clock_h: Floats) -> Floats:
    return (usual_h + (clock_h - usual_h + 12) % 24 - 12).round(9)


def _nearest_edge(wall_h: Floats, horizon: Horizon) -> Ints:
    """`wall_h` counts from the midnight before the horizon, as a clock on the wall does."""
    before = (DAYS_BEFORE + 2) * MINUTES_PER_DAY // horizon.slot_minutes
    slots = np.arange(-before, horizon.slots + before)
    start_h = horizon.starts_at_minutes / 60 + slots * horizon.slot_hours
    shift_h = (horizon.clock_h - start_h[before:-before] + 12) % 24 - 12
    start_h[before:] += np.pad(shift_h, (0, before), mode="edge")
    middle_h = np.maximum.accumulate(start_h + horizon.slot_hours / 2).round(9)
    return np.searchsorted(middle_h, wall_h, side="right") - before
