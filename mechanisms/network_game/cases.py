"""Who plays in each of the paper's cases, and in what order they speak."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from gridgames.agents.network import dgo
from gridgames.agents.network.charging_agent import ChargingAgent
from gridgames.agents.network.coalitions import BuyersCoalition, SellersCoalition
from gridgames.agents.network.dissatisfaction import BilledCost, JointCost
from gridgames.agents.network.network_operator import NetworkOperator
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.network.trade import Trade
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.flexibility import SlotCost
from gridgames.mechanisms.core.audit import Check, Standing
from gridgames.mechanisms.core.mechanism import Model
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.network_game.audit import Auditor, check_cheapest
from gridgames.mechanisms.network_game.intraday import CA, DGO, NO, Accounts, Intraday

SELLERS, BUYERS = "network operator and DGO", "DGO and charging agent"


class Case(ABC):
    roles: ClassVar[tuple[type, ...]]
    """The classes of its agents."""
    is_baseline = False
    leader: dgo.DGO | None = None
    """Whoever searches for a charging price."""

    def __init__(
        self, name: str, model: Model, intraday: Intraday, rng: np.random.Generator | None
    ) -> None:
        self.name, self.model, self.intraday, self._rng = name, model, intraday, rng
        self.rule = update_rule(model.settings.mechanism)
        self.demand = intraday.demand(name)
        self._starts = intraday.scenario.mechanism.search_starts
        self.open()

    @abstractmethod
    def open(self) -> None:
        """Create the agents, and exchange the opening messages."""

    @abstractmethod
    def play(self) -> None: ...

    @abstractmethod
    def trade(self) -> Trade: ...

    @abstractmethod
    def standings(self, auditor: Auditor, known: Floats | None) -> list[Standing]:
        """`known` is the best charging price that the leader has found."""

    def best_known_price(self) -> Floats | None:
        if self.leader is None or self.is_baseline:
            return None
        return self.leader.best_offer(self.leader.supply()).price

    def fleet_cost(self, at: Trade) -> SlotCost:
        """What the one who chooses the fleet's load minimises."""
        return BilledCost(at.dgo_price, self.demand.dissatisfaction)

    def checks(self, at: Trade) -> list[Check]:
        """The fleet's best deviation is found by the solver that also played."""
        day, cost = self.intraday.day, self.fleet_cost(at)
        usual_bill = float(day.tariff.mean() * day.fleet.count @ day.fleet.energy_kwh)
        return [check_cheapest(day.fleet, cost, day.flexibility.minimise(cost), usual_bill)]

    def accounts(self, at: Trade) -> Accounts:
        return self.intraday.accounts(self.name, at)

    def _operator(self, buyer: str) -> NetworkOperator:
        intraday, limits = self.intraday, self.intraday.no_limits
        price = limits.random(self._rng) if self._rng else intraday.no_reference
        return self.model.agent_classes[NetworkOperator](
            self.model, NO, intraday.network_books, limits, price, buyer
        )

    def _lower_level(self, seller: dgo.DGO) -> ChargingAgent:
        agent = self.model.agent_classes[ChargingAgent](self.model, CA, self.demand, seller.name)
        self.model.post.connect(seller, agent)
        self.leader = seller
        agent.declare()
        if self._rng:
            seller.strategy = self.intraday.dgo_limits.random(self._rng)
        seller.announce()
        return agent


class Stackelberg(Case):
    """Case 6: three levels, each for itself."""

    roles = NetworkOperator, dgo.DGO, ChargingAgent

    def open(self) -> None:
        intraday = self.intraday
        self.operator = self._operator(DGO)
        self.dgo = self.model.agent_classes[dgo.DGO](
            self.model,
            DGO,
            intraday.feeder_books,
            intraday.dgo_limits,
            intraday.dgo_reference,
            self._starts,
        )
        self.model.post.connect(self.operator, self.dgo)
        self.operator.announce()
        self.agent = self._lower_level(self.dgo)
        self.agent.announce()
        self.dgo.buy()

    def play(self) -> None:
        self.rule.play([self.operator, self.dgo])
        self.agent.step()
        self.dgo.buy()

    def trade(self) -> Trade:
        prices = self.operator.strategy, self.dgo.strategy
        return Trade(*prices, self.agent.strategy, self.dgo.purchase_kw)

    def standings(self, auditor: Auditor, known: Floats | None) -> list[Standing]:
        supply = Procurement(self.intraday.feeder, auditor.at.no_price)
        return [
            auditor.operator(self.operator),
            auditor.leader(self.dgo, self.agent, supply, known),
            auditor.agent(self.agent),
        ]


class AsPlanned(Stackelberg):
    """Cases 1 and 2: the plan is carried out at the reference prices."""

    is_baseline = True

    def play(self) -> None:
        self.operator.announce()
        self.dgo.announce()
        self.agent.announce()
        self.dgo.buy()


class Cooperative(AsPlanned):
    """Case 3: all open their books, and the load with the most total welfare is carried out."""

    def play(self) -> None:
        self.operator.disclose_cost()
        if self.intraday.feeder_books.captive_kw.any():
            self.dgo.strategy = self.intraday.joint_price
            self.dgo.announce()
        self.dgo.propose_joint_plan(self.intraday.scenario.charging_agent.cut_price)
        self.agent.comply()
        self.dgo.buy()

    def standings(self, auditor: Auditor, known: Floats | None) -> list[Standing]:
        # The agreement may give a member more than any move that is open to it alone.
        return [
            replace(standing, best_payoff=np.maximum(standing.payoff, standing.best_payoff))
            for standing in super().standings(auditor, known)
        ]

    def fleet_cost(self, at: Trade) -> SlotCost:
        return JointCost(self.intraday.at_cost, self.demand.dissatisfaction)

    def checks(self, at: Trade) -> list[Check]:
        supply, cut_price = self.intraday.at_cost, self.intraday.scenario.charging_agent.cut_price
        ev_kw = dgo.joint_load_kw(self.demand, supply, cut_price)
        best = self.accounts(replace(at, ev_kw=ev_kw, purchase_kw=supply.purchase_kw(ev_kw)))
        welfare, scale = self.accounts(at).welfare, best.ev_bill + best.regular_bill
        most = Check.equal("total welfare is at its maximum", welfare, best.welfare, scale=scale)
        return [most, *super().checks(at)]


class BuyersUnite(Case):
    """Case 4: the DGO and the charging agent against the network operator."""

    roles = NetworkOperator, BuyersCoalition

    def open(self) -> None:
        self.operator = self._operator(BUYERS)
        self.buyers = self.model.agent_classes[BuyersCoalition](
            self.model, BUYERS, self.intraday.feeder_books, self.demand
        )
        self.model.post.connect(self.operator, self.buyers)
        self.operator.announce()
        self.buyers.announce()

    def play(self) -> None:
        self.rule.play([self.operator, self.buyers])

    def trade(self) -> Trade:
        prices = self.operator.strategy, self.intraday.joint_price
        return Trade(*prices, self.buyers.strategy, self.buyers.purchase_kw)

    def fleet_cost(self, at: Trade) -> SlotCost:
        return JointCost(
            Procurement(self.intraday.feeder, at.no_price), self.demand.dissatisfaction
        )

    def standings(self, auditor: Auditor, known: Floats | None) -> list[Standing]:
        return [auditor.operator(self.operator), auditor.buyers(self.buyers)]


class SellersUnite(Case):
    """Case 5: the network operator and the DGO against the charging agent."""

    roles = SellersCoalition, ChargingAgent

    def open(self) -> None:
        intraday = self.intraday
        self.sellers = self.model.agent_classes[SellersCoalition](
            self.model,
            SELLERS,
            intraday.feeder_books,
            intraday.network_books,
            intraday.dgo_limits,
            intraday.dgo_reference,
            self._starts,
        )
        self.agent = self._lower_level(self.sellers)

    def play(self) -> None:
        self.rule.play([self.sellers])
        self.agent.step()
        self.sellers.buy()

    def trade(self) -> Trade:
        prices = self.intraday.no_reference, self.sellers.strategy
        return Trade(*prices, self.agent.strategy, self.sellers.purchase_kw)

    def standings(self, auditor: Auditor, known: Floats | None) -> list[Standing]:
        supply = self.intraday.at_cost
        return [
            auditor.leader(self.sellers, self.agent, supply, known),
            auditor.agent(self.agent),
        ]


CASES: dict[str, type[Case]] = {
    "disordered": AsPlanned,
    "day-ahead": AsPlanned,
    "cooperative": Cooperative,
    "dgo-ca-coalition": BuyersUnite,
    "no-dgo-coalition": SellersUnite,
    "stackelberg": Stackelberg,
}
