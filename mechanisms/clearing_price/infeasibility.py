"""Refuses a cast that no price can fit on its feeder, and says where and when.

The proof is Farkas's: at some prices on the limits, the least that the cast could pay is more than
all the room is worth.
"""

from collections.abc import Iterator

import numpy as np

from gridgames.agents.participants.feeder_operator import Capacity
from gridgames.agents.programs.interior_point import InteriorPoint, UnboundedError
from gridgames.agents.programs.presolve import with_hull
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InfeasibleError, abridge
from gridgames.environment.evs.cheapest import least_bills_by_bus
from gridgames.environment.feeders.linear_limits import LinearLimits
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.general.feeders.connections import Connections
from gridgames.mechanisms.general.participants import Participants

NARROW = 1.25
REPORT_ONLY = "To see by how much it is overloaded, set mechanism.congestion_prices = false."


def require_relief(connections: Connections, limits: LinearLimits, cast: Participants) -> None:
    """A feeder that its own load overloads is played only if the cast may be able to relieve it."""
    own = connections.feeder.own_state
    if not own.broken.any():
        return
    reaches = [np.clip(it.program.reach_kw, -1e12, 1e12)[:, None] for it in cast.portfolios]
    for fleet in (crowd.fleet for crowd in cast.crowds):
        reaches.append(fleet.dense_fixed_kw + np.array([0 * fleet.most_kw(), fleet.most_kw()]))
    least_kw, most_kw = (connections.by_bus([it[end] for it in reaches]) for end in (0, 1))
    slopes, room_kw = limits.slopes, limits.headroom_kw(own.flow)
    least_strain_kw = np.maximum(slopes, 0) @ least_kw + np.minimum(slopes, 0) @ most_kw
    # The true slopes may be steeper than the linear ones, so half of the relief may be enough.
    hopeless = (room_kw < 0) & (least_strain_kw > room_kw / 2)
    if hopeless.any() or limits.breaks_others(own.flow):
        raise InfeasibleError(
            "feeder",
            f"under its own load alone, {', and '.join(own.faults())}. The cast cannot relieve it",
            "Lower feeder.load_factor or feeder.generation_factor, or widen that limit with "
            f"feeder.rating, feeder.min_voltage_pu or feeder.max_voltage_pu. {REPORT_ONLY}",
        )


def require_fit(
    connections: Connections,
    capacity: Capacity,
    cast: Participants,
    market: OutsideMarket,
    price: Floats,
) -> None:
    """Tries the prices that play has reached, and simpler ones, which make a plainer message."""
    limits, hours = capacity.limits, market.slot_hours
    room_kw = limits.room_kw(capacity.delivery_kw)
    doubt_kw = np.abs(room_kw - limits.slopes @ capacity.delivery_kw)
    for weights, outside in _candidates(capacity.limit_prices, market, price):
        fee = limits.fees(weights) + outside
        try:
            needs = np.array(list(_least_payments(connections, cast, fee, hours)))
        except UnboundedError:
            continue
        outside_kw = np.where(outside > 0, market.limit_kw, -market.export_limit_kw)[outside != 0]
        room = float((weights * room_kw).sum() + outside[outside != 0] @ outside_kw) * hours
        # While the room is still being corrected, a small shortfall proves nothing.
        doubt = 2 * float((weights * doubt_kw).sum()) * hours + 1e-6 * np.abs(needs).sum()
        if needs.sum() > room + doubt:
            rows = np.argsort(-weights.sum(axis=1), kind="stable")[: weights.any(axis=1).sum()]
            names = [limits.names[row] for row in rows] + ["market.limit_kw"] * bool(outside.any())
            plain = (
                len(names) == 1 and limits.counts_flow[rows[0]] and np.isin(weights, (0, 1)).all()
            )
            raise _refusal(cast, names, weights.sum(axis=0) > 0, needs, room, in_kwh=bool(plain))


def _candidates(
    limit_prices: Floats, market: OutsideMarket, price: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """Weights on the feeder's limits, and on those of the outside market."""
    weights, nothing = limit_prices / (limit_prices.max() or 1), np.zeros(len(price))
    for row in np.argsort(-weights.sum(axis=1))[:3]:
        for share in (0.9, 0.05):
            alone = np.zeros(weights.shape)
            alone[row] = weights[row] > share * weights[row].max()
            yield alone, nothing
    yield weights * (weights > 0.05), nothing
    yield weights, nothing
    above = np.maximum(price - market.price, 0) * np.isfinite(market.limit_kw)
    below = np.minimum(price - market.sell_price, 0) * np.isfinite(market.export_limit_kw)
    yield weights, (above + below) / (limit_prices.max() or 1)


def _least_payments(
    connections: Connections, cast: Participants, fee: Floats, hours: float
) -> Iterator[float]:
    seats = iter(connections.seats)
    for portfolio, (seat,) in zip(cast.portfolios, seats, strict=False):
        program = with_hull(portfolio.program.weighted(0))
        yield InteriorPoint(program).solve(fee[seat] * hours).value if fee[seat].any() else 0.0
    for crowd, own in zip(cast.crowds, seats, strict=True):
        yield float(least_bills_by_bus(crowd.fleet, fee, own).sum())


def _refusal(
    cast: Participants, names: list[str], slots: Bools, needs: Floats, room: float, *, in_kwh: bool
) -> InfeasibleError:
    cause, limits = (
        f"no price can fit the cast at {cast.horizon.describe(slots)}. ",
        abridge(names, 3),
    )
    largest = [row for row in np.argsort(-needs, kind="stable") if needs[row] > 1e-3 * needs.max()]
    if room <= 0 or not largest:
        cause += "It cannot relieve what the feeder's own load overloads, and keep the limits "
        cause += f"on {limits}"
    elif in_kwh:
        kwh = f"{{:,.{0 if room > 200 else 2}f}} kWh".format
        who = abridge([f"{cast.names[row]!r} {kwh(needs[row])}" for row in largest])
        cause += f"Beside the feeder's own load, {limits} has room for about {kwh(room)}, "
        cause += f"and the cast must send {kwh(needs.sum())} through it: {who}"
    else:
        who = abridge([repr(cast.names[row]) for row in largest])
        cause += f"It needs about {needs.sum() / room:.1%} of the room that is left for {limits}, "
        cause += f"above all for {who}"
    if room <= 0 or needs.sum() < NARROW * room:
        cause += ". The limits are linearised without marginal losses, so by AC a plan may just fit"
    remedy = "Put less on the feeder there, give it more time, or widen that limit."
    return InfeasibleError("feeder", cause, f"{remedy} {REPORT_ONLY}")
