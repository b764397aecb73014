"""What the feeder carries in a result, and in the two cases that every run sets beside it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gridgames.agents.participants.portfolio import Plan, Portfolio
from gridgames.environment.arrays import Floats
from gridgames.environment.feeders.feeder import FeederState
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.general.feeders.connections import Connections
from gridgames.mechanisms.general.participants import Draws, Participants

if TYPE_CHECKING:
    from gridgames.agents.participants.stated_device import Reading

Owned = Sequence[tuple[Portfolio, Plan]]
"""Each seller's devices, and how they run."""


class Policy(NamedTuple):
    prefix: str
    """Of its metrics and series."""
    title: str
    by_bus_kw: Floats
    state: FeederState
    energy_cost: float
    """Of the cast's net draw, at the outside market."""


def policies(
    connections: Connections, cast: Participants, market: OutsideMarket, draws: Draws, owned: Owned
) -> list[Policy]:
    """The result; everyone's answer to the market price; and that with EVs charging on arrival."""
    sellers = [owned[index] for index in connections.sellers]
    alone = cast.at_price(market.price, read=True)
    portfolios = [*cast.portfolios, *(portfolio for portfolio, _ in sellers)]
    readings = [*alone.readings]
    readings += [it.read(it.stated_values(it.answer(market.price))) for it, _ in sellers]
    owners, slots = len(cast.owners), len(market.price)

    def with_crowds(crowds_kw: Sequence[Floats], *, arriving: bool) -> list[Floats]:
        pairs = zip(portfolios, readings, strict=True)
        rows = [_draw_kw(portfolio, own, arriving, slots)[None] for portfolio, own in pairs]
        return [*rows[:owners], *crowds_kw, *rows[owners:]]

    def policy(prefix: str, title: str, draws_kw: Sequence[Floats]) -> Policy:
        by_bus_kw = connections.by_bus(draws_kw)
        cost = market.cost(by_bus_kw.sum(axis=0))
        return Policy(prefix, title, by_bus_kw, connections.state(by_bus_kw), cost)

    at_once_kw = [crowd.fleet.on_return_kw() for crowd in cast.crowds]
    return [
        policy("", "This result", [*draws.by_party, *(plan.draw_kw[None] for _, plan in sellers)]),
        policy("market_price_", "Market price alone", with_crowds(alone.crowds_kw, arriving=False)),
        policy("on_arrival_", "Charging on arrival", with_crowds(at_once_kw, arriving=True)),
    ]


def _draw_kw(portfolio: Portfolio, own: Sequence["Reading"], arriving: bool, slots: int) -> Floats:
    total_kw = np.zeros(slots)
    for device, reading in zip(portfolio.devices, own, strict=True):
        at_once_kw = device.statement.on_arrival_kw
        total_kw += at_once_kw if arriving and at_once_kw is not None else reading.draw_kw
    return total_kw
