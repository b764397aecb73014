"""The distributed generation operator (DGO), which prices the charging."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.dissatisfaction import JointCost
from gridgames.agents.network.price_search import Offer, PriceSearch, highest
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.network.trade import FeederBooks, Trade
from gridgames.agents.party import Arena, Player
from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.price_limits import PriceLimits

NEAR = 0.02
"""Two network prices are near if their difference is worth less than this share of the sales."""
LEAST_PURCHASE = 0.05
"""For that, this share of the load counts as bought, since a lower price might invite it."""


class FeederOwner(Mover, Player):
    """Serves a feeder from wind and PV, and buys or sheds the shortfall."""

    kind = "dgo"

    def __init__(self, model: Arena, name: str, books: FeederBooks) -> None:
        super().__init__(model, name)
        self.books, self.feeder = books, books.feeder
        self.purchase_kw = np.zeros(len(self.feeder.net_kw))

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
    """The distributed generation operator, which prices the charging in `network-game`.

    It follows the network operator, and leads the charging agent from what that declared.
    """

    def __init__(
        self,
        model: Arena,
        name: str,
        books: FeederBooks,
        limits: PriceLimits,
        opening_price: Floats,
        starts: int,
    ) -> None:
        super().__init__(model, name, books)
        self.strategy = opening_price
        self.limits = limits
        """The rules of its price: `floor`, `cap`, `mean` and `nearest(price)`."""
        self._starts = starts
        self._offers: dict[bytes, Offer] = {}
        self._unaided: dict[bytes, Offer] = {}
        self._searched: Procurement | None = None
        """The supply for which it last made a whole search."""
        self._learnt: list[Floats] = []
        self._trials: dict[bytes, Floats] = {}

    def best_response(self) -> Floats:
        """The best charging price that it finds, with the charging agent's answer anticipated."""
        return self.best_offer(self.supply()).price.copy()

    def payoff(self, trade: Trade) -> float:
        """Its profit."""
        return self.books.profit(trade)

    @property
    def strategy_set(self) -> StrategySet:
        return StrategySet.of_prices(self.limits)

    @property
    def goes_by_trials(self) -> bool:
        """Its own search assumes the declared answers, and that it wants profit."""
        (plan,) = self.heard("plan").values()
        return "unreliable" in plan.terms or self.overrides.payoff

    def search(self, supply: Procurement) -> PriceSearch:
        return PriceSearch(self._customer[1], supply, self.limits, self.books.captive_kw)

    def unaided_offer(self, supply: Procurement) -> Offer:
        """What its own search finds. That depends on the supply alone."""
        key = supply.price.tobytes()
        if key not in self._unaided:
            search = self.search(supply)
            self._unaided[key] = self.model.once(
                (self.name, "offer", key), lambda: search.best(search.starts(self._starts))
            )
        return self._unaided[key]

    def are_near(self, one: Procurement, other: Procurement) -> bool:
        """Whether the best price for `one` is a start from which a climb will do for the other."""
        price = self.unaided_offer(one).price
        load_kw = self._customer[1].load_kw(price)
        bought_kw = np.maximum(one.purchase_kw(load_kw), LEAST_PURCHASE * load_kw)
        return bool(np.abs(other.price - one.price) @ bought_kw <= NEAR * price @ load_kw)

    def best_offer(self, supply: Procurement) -> Offer:
        """The same network price gets the same answer, until it learns of a better one."""
        key = supply.price.tobytes()
        if key in self._offers:
            return self._offers[key]
        if self.goes_by_trials:
            earlier = [offer.price for offer in self._offers.values()][-1:]
            offers = [self.best_by_trials(supply, [*earlier, *self._learnt])]
        elif self._searched and self.are_near(self._searched, supply):
            offers = [self.search(supply).follow([*self._offers.values()][-1].price)]
        else:
            offers = [self.unaided_offer(supply), *map(self.search(supply).climb, self._learnt)]
            self._searched = supply
        return self._offers.setdefault(key, highest(*offers))

    def best_by_trials(self, supply: Procurement, starts: Sequence[Floats]) -> Offer:
        """It climbs on its payoff, asking for each load. The declared answers are a first guess."""
        limits = self.limits
        guesses = [*starts, self.unaided_offer(supply).price, limits.nearest(limits.cap)]
        return Offer(*search_payoff(partial(self._tried, supply), guesses, price_choices(limits)))

    def learn(self, price: Floats) -> bool:
        """Take a price that beats its own best answer, and search from there in future."""
        supply = self.supply()
        if self.goes_by_trials:
            offer = Offer(price, self._tried(supply, price))
        else:
            offer = self.search(supply).offer(price)
        if offer.earnings <= self.best_offer(supply).earnings:
            return False
        self._learnt = [price, *self._learnt][: self._starts]
        self._offers = {supply.price.tobytes(): offer}
        return True

    def announce(self) -> None:
        self.send_price(self._customer[0], "charging price", self.strategy)

    def buy(self) -> None:
        self.buy_for(self.heard("charging load")[self._customer[0]].values)

    def propose_joint_plan(self, cut_price: float) -> None:
        customer, demand = self._customer
        self.send_quantity(customer, "joint plan", joint_load_kw(demand, self.supply(), cut_price))

    @cached_property
    def _customer(self) -> tuple[str, Demand]:
        (plan,) = self.heard("plan").values()
        return plan.sender, self.model.once((self.name, "demand"), partial(Demand.declared, plan))

    def _tried(self, supply: Procurement, price: Floats) -> float:
        if (key := price.tobytes()) not in self._trials:
            self._trials[key] = self.ask(self._customer[0], "charging price", price)
        ev_kw = self._trials[key]
        return self.payoff(Trade(supply.price, price, ev_kw, supply.purchase_kw(ev_kw)))


def price_choices(limits: PriceLimits) -> Choices:
    return Choices(limits.floor, limits.cap, (-np.inf, limits.mean * len(limits.cap)))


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
