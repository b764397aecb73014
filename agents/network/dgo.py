"""The distributed generation operator (DGO), alone and in its coalitions."""

from functools import cached_property

import numpy as np

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.dissatisfaction import JointCost
from gridgames.agents.network.price_search import Offer, PriceSearch
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.feeder import Feeder
from gridgames.environment.markets.price_limits import PriceLimits


class FeederOwner(Player):
    """Serves a feeder from wind and PV, and buys or sheds the shortfall."""

    kind = "dgo"

    def __init__(self, model: Arena, name: str, feeder: Feeder) -> None:
        super().__init__(model, name)
        self.feeder = feeder
        self.purchase_kw = np.zeros(len(feeder.net_kw))

    def supply(self) -> Procurement:
        """At the network's cost if that was disclosed, else at its latest price."""
        for cost in self.heard("network cost").values():
            return Procurement(self.feeder, cost.values, float(cost.terms["rise_per_kw"]))
        (price,) = self.heard("network price").values()
        return Procurement(self.feeder, price.values)

    def buy_for(self, ev_kw: Floats) -> None:
        self.purchase_kw = self.supply().purchase_kw(ev_kw)
        for operator in self.heard("network price"):
            self.send_quantity(
                operator,
                "purchase",
                self.purchase_kw,
                wanted_kw=self.feeder.wanted_kw(ev_kw),
                shedding_penalty=self.feeder.shedding_penalty,
            )


class DGO(FeederOwner):
    """Follows the network operator, and leads the charging agent from what that declared."""

    def __init__(
        self,
        model: Arena,
        name: str,
        feeder: Feeder,
        limits: PriceLimits,
        opening_price: Floats,
        starts: int,
    ) -> None:
        super().__init__(model, name, feeder)
        self.strategy, self._limits, self._starts = opening_price, limits, starts
        self._offers: dict[bytes, Offer] = {}
        self._unaided: dict[bytes, Offer] = {}
        self._learnt: list[Floats] = []

    @cached_property
    def _customer(self) -> tuple[str, Demand]:
        (plan,) = self.heard("plan").values()
        return plan.sender, Demand.declared(plan)

    def search(self, supply: Procurement) -> PriceSearch:
        return PriceSearch(self._customer[1], supply, self._limits)

    def unaided_offer(self, supply: Procurement) -> Offer:
        """What its own search finds. That depends on the supply alone."""
        key = supply.price.tobytes()
        if key not in self._unaided:
            search = self.search(supply)
            self._unaided[key] = search.best(search.starts(self._starts))
        return self._unaided[key]

    def best_offer(self, supply: Procurement) -> Offer:
        """The same network price gets the same answer, until it learns of a better one."""
        key = supply.price.tobytes()
        if key not in self._offers:
            offers = [self.unaided_offer(supply), *map(self.search(supply).climb, self._learnt)]
            self._offers[key] = max(offers, key=lambda offer: offer.earnings)
        return self._offers[key]

    def learn(self, price: Floats) -> bool:
        """Take a price that beats its own best answer, and search from there in future."""
        supply = self.supply()
        offer = self.search(supply).offer(price)
        if offer.earnings <= self.best_offer(supply).earnings:
            return False
        self._learnt = [price, *self._learnt][: self._starts]
        self._offers = {supply.price.tobytes(): offer}
        return True

    def best_response(self) -> Floats:
        return self.best_offer(self.supply()).price

    def announce(self) -> None:
        self.send_price(self._customer[0], "charging price", self.strategy)

    def buy(self) -> None:
        self.buy_for(self.heard("charging load")[self._customer[0]].values)

    def propose_joint_plan(self, cut_price: float) -> None:
        customer, demand = self._customer
        self.send_quantity(customer, "joint plan", joint_load_kw(demand, self.supply(), cut_price))


class SellersCoalition(DGO):
    """The network operator and the DGO as one seller, which has thermal power at cost."""

    def __init__(
        self,
        model: Arena,
        name: str,
        at_cost: Procurement,
        limits: PriceLimits,
        opening_price: Floats,
        starts: int,
    ) -> None:
        super().__init__(model, name, at_cost.feeder, limits, opening_price, starts)
        self._at_cost = at_cost

    def supply(self) -> Procurement:
        return self._at_cost


class BuyersCoalition(FeederOwner):
    """The DGO and the charging agent as one buyer, which sets the fleet's load directly."""

    def __init__(self, model: Arena, name: str, feeder: Feeder, demand: Demand) -> None:
        super().__init__(model, name, feeder)
        self._demand, self.strategy = demand, demand.dissatisfaction.plan_kw

    def best_response(self) -> Floats:
        return joint_load_kw(self._demand, self.supply())

    def announce(self) -> None:
        self.buy_for(self.strategy)


def joint_load_kw(demand: Demand, supply: Procurement, cut_price: float | None = None) -> Floats:
    """The load with the least cost of supply and dissatisfaction together.

    Where energy may be cut at a price, no slot takes any that costs more at the margin.
    """
    cost = JointCost(supply, demand.dissatisfaction)
    load_kw = demand.flexibility.minimise(cost).load_kw
    if cut_price is None:
        return load_kw
    worthwhile_kw = cost.load_kw(np.full(len(load_kw), cut_price))
    return np.minimum(load_kw, np.maximum(worthwhile_kw, demand.flexibility.fixed_kw))
