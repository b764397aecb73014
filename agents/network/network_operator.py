"""The network operator, which sells thermal power to cover a DGO's shortfall."""

from dataclasses import replace

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.network.trade import NetworkBooks, Trade
from gridgames.agents.party import Arena, Player
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.price_limits import PriceLimits


class NetworkOperator(Mover, Player):
    """Sells the DGO the power that wind and PV do not cover, in `network-game`.

    It takes the shortfall as given, and knows that none is bought above the shedding penalty.
    """

    kind = "operator"

    def __init__(
        self,
        model: Arena,
        name: str,
        books: NetworkBooks,
        limits: PriceLimits,
        opening_price: Floats,
        buyer: str,
    ) -> None:
        super().__init__(model, name)
        self.books = books
        self.limits = limits
        """The rules of its price: `floor`, `cap`, `mean` and `nearest(price)`."""
        self._buyer = buyer
        self.strategy = opening_price
        self._has_sold = np.zeros(len(opening_price), dtype=bool)

    def best_response(self) -> Floats:
        """The network price that earns most from the shortfall that it last heard of."""
        order = self.heard("purchase")[self._buyer].terms
        self._has_sold = self._has_sold | (order["wanted_kw"] > 0)
        return self.best_price(order["wanted_kw"], float(order["shedding_penalty"]))

    def payoff(self, trade: Trade) -> float:
        """Its profit."""
        return self.books.profit(trade)

    @property
    def strategy_set(self) -> StrategySet:
        return StrategySet.of_prices(self.limits)

    def best_price(self, wanted_kw: Floats, shedding_penalty: float) -> Floats:
        """Its profit (Lin et al. 2023, eq. 12) is linear in the price, up to the penalty.

        Where it sells nothing any price will do. It stays dear where it has sold before, since a
        lower price would only bring back the purchase that the high one drove away.
        """
        floor, idle = self.limits.floor, wanted_kw <= 0
        limits = replace(self.limits, cap=np.clip(shedding_penalty, floor, self.limits.cap))
        price = np.where(idle, floor, limits.most_earning(wanted_kw))
        price = limits.topped_up(price, idle & self._has_sold)
        return limits.topped_up(price, idle & ~self._has_sold)

    def announce(self) -> None:
        self.send_price(self._buyer, "network price", self.strategy)

    def disclose_cost(self) -> None:
        """For full cooperation: the cost of the next kWh, in place of a price."""
        thermal = self.books.thermal
        cost, rise = np.full(len(self.strategy), thermal.per_kwh), 2 * thermal.quadratic
        self.send_price(self._buyer, "network cost", cost, rise_per_kw=rise)
