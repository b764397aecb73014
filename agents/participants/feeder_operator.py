"""The network operator, who adds a fee at each bus until every line and voltage keeps its limit."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.decider import fact
from gridgames.agents.participants.exchange import BusExchange
from gridgames.agents.participants.price_seeker import PriceSeeker
from gridgames.agents.party import Arena
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.feeders.linear_limits import LinearLimits
from gridgames.environment.feeders.projection import multipliers


class Capacity:
    """What the feeder can deliver at each bus, as far as the operator has found out."""

    def __init__(self, limits: LinearLimits, price_unit: float) -> None:
        self.limits, self.price_unit = limits, price_unit
        self.margin = 0.0
        """The share of the cast's strain on each limit by which it aims within that limit."""
        self.delivery_kw = np.zeros((limits.slopes.shape[1], limits.feeder.horizon.slots))
        self.room_kw = limits.headroom_kw(limits.feeder.own_state.flow)
        self.limit_prices = np.zeros(self.room_kw.shape)
        self._sizes = np.abs(limits.slopes)
        self._pace, self._last_change_kw = np.ones(self.room_kw.shape), np.zeros(self.room_kw.shape)

    def trade_near(self, net_kw: Floats, price: Floats, stiffness: Floats) -> Floats:
        """The delivery z that earns most in fees, less stiffness·(z − net_kw)² ÷ 2 an hour."""
        slopes, wanted_kw = self.limits.slopes, net_kw + price / stiffness
        aim_kw = self.room_kw - self.margin * (self._sizes @ np.abs(self.delivery_kw))
        likely = self.limit_prices > 0
        self.limit_prices = multipliers(slopes, aim_kw, wanted_kw, 1 / stiffness, likely)
        self.delivery_kw = wanted_kw - self.limits.fees(self.limit_prices) / stiffness
        self._correct()
        return self.delivery_kw

    def _correct(self) -> None:
        """At its own delivery, since what the others ask for may have no AC solution. Where the
        true slope is far steeper than the linear one, a whole correction would overshoot."""
        change_kw = self.limits.room_kw(self.delivery_kw) - self.room_kw
        swings = change_kw * self._last_change_kw < -0.5 * self._last_change_kw**2
        self._pace = np.clip(self._pace * np.where(swings, 0.5, 1.2), 0.1, 1)
        self.room_kw, self._last_change_kw = self.room_kw + self._pace * change_kw, change_kw


class FeederOperator(PriceSeeker):
    """Adds a fee at each bus until the feeder keeps its limits, in `clearing-price`.

    Its strategy is a price on each limit in each slot, which is never negative.

    The fee at a bus is the sum of those prices, each times the strain that a kW there puts on it.
    """

    kind = "network operator"

    def __init__(self, model: Arena, capacity: Capacity, seats: Sequence[Ints]) -> None:
        """`seats` follows its audience, and gives each agent's place among the limits' buses."""
        super().__init__(model, self.kind, np.zeros(capacity.room_kw.shape))
        self.capacity, self._seats = capacity, seats
        self.exchange: BusExchange | None = None

    @fact
    def limits(self) -> list[str]:
        """What the rows of its strategy are called."""
        return list(self.capacity.limits.names)

    @property
    def fee(self) -> Floats:
        """Per kWh, with a row for each bus at which anyone stands."""
        return self.capacity.limits.fees(self.strategy)

    def announce(self) -> None:
        exchange = self.exchange
        fee = self.fee + exchange.lead if exchange else self.fee
        for row, (name, members) in enumerate(self.audience.items()):
            seats = self._seats[row]
            parts = {"values": fee[seats]}
            if exchange:
                parts["inertia"] = exchange.inertia_of(row)
                parts["step"] = np.full((len(seats), 1), exchange.step)
            for part in parts.values():
                part.flags.writeable = False  # Spares the post a copy.
            if members is None:
                parts = {key: part[0] for key, part in parts.items()}
            self.send_price(name, "fee", **parts)

    def _search(self, draws_kw: list[Floats]) -> Floats:
        capacity = self.capacity
        if self.exchange is None:
            rooms_kw = self._by_party("room")
            self.exchange = BusExchange(rooms_kw, draws_kw, capacity.price_unit, self._seats)
        self.exchange.next_price(self.fee, draws_kw, capacity)
        return capacity.limit_prices
