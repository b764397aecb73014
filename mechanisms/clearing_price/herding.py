"""Whether the final prices would keep the feeder's limits if they were merely published.

Where plans cost an agent the same, a price does not tell it which of them fits the feeder.
"""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.feeders.feeder import FeederState
from gridgames.mechanisms.clearing_price.congestion import Congestion
from gridgames.mechanisms.core.mechanism import Outcome
from gridgames.mechanisms.general.feeders.connections import Connections
from gridgames.mechanisms.general.feeders.outcome import condition
from gridgames.mechanisms.general.participants import Participants

NUDGE = 1e-4
"""Ties are broken by moving the prices by up to this share of the usual price."""
HARMLESS_LOADING, HARMLESS_PU = 0.01, 0.001
CAVEAT = (
    "some agents find several plans equally cheap, and the limits hold only if each keeps to the "
    "one that it sent. If the prices were merely published, the feeder could go {}. A cost that "
    "rises with power, such as smoothing_per_kwh, leaves one best plan"
)


def unguided_outcome(
    congestion: Congestion, connections: Connections, cast: Participants, price: Floats
) -> Outcome:
    """Ties go the agents' own way, then toward the tightest slots, then away from them."""
    limits, fees = congestion.limits, [congestion.fee[seats] for seats in connections.seats]
    room_kw = limits.headroom_kw(limits.feeder.own_state.flow).min(axis=0, initial=1e12)
    tightness = (-room_kw.round(6)).argsort(kind="stable").argsort() + 1
    nudge = NUDGE * congestion.operator.capacity.price_unit * tightness / len(price)
    answers = (cast.at_price(price + way * nudge, fees) for way in (0, -1, 1))
    states = [connections.state(connections.by_bus(draws.by_party)) for draws in answers]
    worst = max(states, key=_harm)
    return Outcome(
        {
            "unguided_max_loading": max(float(it.loading.max(initial=0)) for it in states),
            "unguided_min_voltage_pu": min(float(np.nanmin(it.voltage_pu)) for it in states),
            "unguided_max_voltage_pu": max(float(np.nanmax(it.voltage_pu)) for it in states),
        },
        headline={"Prices are not enough": CAVEAT.format(condition(worst))}
        if _harm(worst) > 1
        else {},
    )


def _harm(state: FeederState) -> float:
    over, off_band = state.worst_excesses
    harm = max(over / HARMLESS_LOADING, off_band / HARMLESS_PU)
    return round(harm, 6) if state.flow.solved.all() else np.inf
