"""The DGO's two coalitions, each of which acts as one agent."""

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.dgo import DGO, FeederOwner, joint_load_kw
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.network.trade import FeederBooks, NetworkBooks, Trade
from gridgames.agents.party import Arena
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.price_limits import PriceLimits


class SellersCoalition(DGO):
    """The network operator and the DGO of `network-game` as one seller, with power at cost."""

    def __init__(
        self,
        model: Arena,
        name: str,
        books: FeederBooks,
        network: NetworkBooks,
        limits: PriceLimits,
        opening_price: Floats,
        starts: int,
    ) -> None:
        super().__init__(model, name, books, limits, opening_price, starts)
        self._network, self._at_cost = network, Procurement.at_cost(books.feeder, network.thermal)

    def payoff(self, trade: Trade) -> float:
        """Their two profits, in which the network's price cancels."""
        return self._network.profit(trade) + self.books.profit(trade)

    def supply(self) -> Procurement:
        return self._at_cost


class BuyersCoalition(FeederOwner):
    """The DGO and the charging agent of `network-game` as one buyer, which sets the fleet's
    load."""

    def __init__(self, model: Arena, name: str, books: FeederBooks, demand: Demand) -> None:
        super().__init__(model, name, books)
        self.demand = demand
        self.strategy = demand.dissatisfaction.plan_kw
        """The fleet's load in each slot."""

    def best_response(self) -> Floats:
        """The fleet's load that suits both best, at the network's latest price."""
        return joint_load_kw(self.demand, self.supply())

    def payoff(self, trade: Trade) -> float:
        """Their two payoffs, in which the charging price cancels."""
        return self.books.profit(trade) + self.demand.payoff(trade.dgo_price, trade.ev_kw)

    @property
    def strategy_set(self) -> StrategySet:
        flexibility = self.demand.flexibility
        return StrategySet(flexibility.fixed_kw, flexibility.most_kw, flexibility.nearest_kw)

    def announce(self) -> None:
        self.buy_for(self.strategy)
