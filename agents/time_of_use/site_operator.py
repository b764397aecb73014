"""The operator of a charging site, which publishes one price list for the whole period."""

from collections.abc import Callable

import numpy as np

from gridgames.agents.decider import Mover, fact
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.meter import Meter
from gridgames.environment.names import Numbered
from gridgames.environment.stays import Stays


class SiteOperator(Mover, Player):
    """Publishes a charging site's price list, in `time-of-use`.

    Its strategy is a price for each hour of the day, from midnight. It knows the drivers by the
    needs that they declare, and by their answers.
    """

    kind = "operator"

    def __init__(
        self, model: Arena, meter: Meter, flat: float, planner: Callable[[], Floats]
    ) -> None:
        super().__init__(model, "operator")
        self._meter, self._flat, self._planner = meter, flat, planner
        self.strategy = np.full(24, flat)

    def best_response(self) -> Floats:
        """The bands that save most, at the highest level that leaves the drivers no worse off."""
        return self._planner().copy()

    def payoff(self, price: Floats, load_kw: Floats, saving: float) -> float:
        """The saving: its cost under the flat tariff − its cost − the drivers' inconvenience."""
        return saving

    def announce(self) -> None:
        for drivers in self.heard("need"):
            self.send_price(drivers, "tariff", self.by_slot(self.strategy))

    def by_slot(self, hourly_price: Floats) -> Floats:
        return hourly_price[self._meter.horizon.clock_h.astype(int)]

    def declared_stays(self) -> Stays:
        need = self.latest_message("need")
        terms, count = need.terms, len(need.values)
        return Stays(
            terms["arrival_h"],
            terms["departure_h"],
            need.values[:, 0],
            terms["power_kw"],
            np.ones(count),
            Numbered("stay", count),
        )

    @fact
    def flat(self) -> float:
        """Today's price."""
        return self._flat

    @fact
    def market_price(self) -> Floats:
        """What it pays for energy in each slot of the period."""
        return self._meter.price

    @fact
    def clock_h(self) -> Floats:
        """The hour of the day at which each slot starts."""
        return self._meter.horizon.clock_h
