"""A seller posts a tariff, buys outside, and may own devices."""

from collections.abc import Callable, Mapping

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.participants.supply import Supply
from gridgames.agents.party import Arena, Player
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.tariff import TariffRules


class Seller(Mover, Player):
    """Posts a tariff in `posted-price`. It knows its customers' devices, and hears its rivals."""

    kind = "seller"
    payoff_follows_from_devices = True
    planner: Callable[[], Floats]
    """Gives its best tariff against those that it has heard."""
    suggester: Callable[[Floats], Mapping[str, Floats]]
    """Gives, by customer, the draws that it prefers among the cheapest at a tariff."""

    def __init__(self, model: Arena, name: str, supply: Supply, rules: TariffRules) -> None:
        super().__init__(model, name)
        self.supply = supply
        self.rules = rules
        """The rules of its tariff: `floor`, `cap`, `mean` and `nearest(price)`."""
        self.audience: list[str] = []
        self.strategy = rules.nearest(supply.market.price)

    def best_response(self) -> Floats:
        """The tariff that earns it most, against the rivals' tariffs that it last heard."""
        return self.planner().copy()

    def payoff(self, price: Floats, load_kw: Floats) -> float:
        """Its profit, if it sells this load at this tariff."""
        revenue = float(price @ load_kw) * self.supply.market.slot_hours
        return revenue - self.supply.cost(self.supply.serve(load_kw))

    @property
    def strategy_set(self) -> StrategySet:
        return StrategySet.of_prices(self.rules)

    def announce(self) -> None:
        suggested = self.suggester(self.strategy)
        for name in self.audience:
            terms = {"suggested_kw": suggested[name]} if name in suggested else {}
            self.send_price(name, "price", self.strategy, **terms)

    def sold_kw(self) -> Floats:
        purchases = self.heard("purchase").values()
        return np.sum([np.atleast_2d(each.values).sum(axis=0) for each in purchases], axis=0)
