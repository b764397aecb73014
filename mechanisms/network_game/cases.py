"""Who plays in each of the paper's cases, and in what order they speak."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from gridgames.agents.network import dgo
from gridgames.agents.network.charging_agent import ChargingAgent
from gridgames.agents.network.dissatisfaction import BilledCost, JointCost
from gridgames.agents.network.network_operator import NetworkOperator
from gridgames.agents.network.procurement import Supply
from gridgames.environment.evs.flexibility import SlotCost
from gridgames.mechanisms.audit import Check, Standing
from gridgames.mechanisms.model import GameModel
from gridgames.mechanisms.network_game.intraday import CA, DGO, NO, Accounts, Intraday, Position
from gridgames.mechanisms.network_game.optimality import check_cheapest
from gridgames.mechanisms.update_rules import update_rule

SELLERS, BUYERS = "network operator and DGO", "DGO and charging agent"


class Case(ABC):
    """Its standings depend on their argument alone. A thorough one searches afresh."""

    is_baseline = False

    def __init__(
        self, name: str, model: GameModel, intraday: Intraday, rng: np.random.Generator | None
    ) -> None:
        self.name, self.model, self.intraday, self._rng = name, model, intraday, rng
        self.rule = update_rule(intraday.scenario.mechanism)
        self.demand = intraday.demand(name)
        self._starts = intraday.scenario.mechanism.search_starts
        self.open()

    @abstractmethod
    def open(self) -> None:
        """Create the agents, and exchange the opening messages."""

    @abstractmethod
    def play(self) -> None: ...

    @abstractmethod
    def position(self) -> Position: ...

    @abstractmethod
    def standings(self, at: Position, thorough: bool) -> list[Standing]: ...

    def fleet_cost(self, at: Position) -> SlotCost:
        """What the one who chooses the fleet's load minimises."""
        return BilledCost(at.dgo_price, self.demand.dissatisfaction)

    def checks(self, at: Position) -> list[Check]:
        """The fleet's best deviation is found by the solver that also played."""
        day, cost = self.intraday.day, self.fleet_cost(at)
        usual_bill = float(day.tariff.mean() * day.fleet.count @ day.fleet.energy_kwh)
        return [check_cheapest(day.fleet, cost, day.flexibility.minimise(cost), usual_bill)]

    def accounts(self, at: Position) -> Accounts:
        return self.intraday.accounts(self.name, at)

    def _operator(self, buyer: str) -> NetworkOperator:
        intraday, limits = self.intraday, self.intraday.no_limits
        price = limits.random(self._rng) if self._rng else intraday.no_reference
        return NetworkOperator(self.model, NO, intraday.scenario.network.cost, limits, price, buyer)

    def _lower_level(self, seller: dgo.DGO) -> ChargingAgent:
        agent = ChargingAgent(self.model, CA, self.demand, seller.name)
        self.model.post.connect(seller, agent)
        agent.declare()
        if self._rng:
            seller.strategy = self.intraday.dgo_limits.random(self._rng)
        seller.announce()
        return agent

    def _operator_standing(self, operator: NetworkOperator, at: Position) -> Standing:
        feeder, now = self.intraday.feeder, self.accounts(at)
        price = operator.best_price(feeder.wanted_kw(at.ev_kw), feeder.shedding_penalty)
        purchase_kw = Supply(feeder, price).purchase_kw(at.ev_kw)
        best = self.accounts(replace(at, no_price=price, purchase_kw=purchase_kw))
        return Standing(operator, now.payoff[NO], best.payoff[NO], now.network_bill, at.no_price)

    def _leader_standing(
        self, leader: dgo.DGO, members: list[str], supply: Supply, at: Position, thorough: bool
    ) -> Standing:
        offer = leader.best_offer(supply)
        if thorough:
            search, rng = leader.search(supply), self.model.inputs.rng("certificate")
            others = [at.dgo_price, *(search.random_start(rng) for _ in range(self._starts))]
            offer = max(offer, search.best(others), key=lambda found: found.earnings)
        ev_kw = self.demand.answer(offer.price).load_kw
        moved = Position(at.no_price, offer.price, ev_kw, supply.purchase_kw(ev_kw))
        now, then = self.accounts(at), self.accounts(moved)
        payoff, best = (sum(books.payoff[m] for m in members) for books in (now, then))
        sales = now.ev_bill + now.regular_bill
        return Standing(leader, payoff, max(payoff, best), sales, at.dgo_price, "local")

    def _agent_standing(self, agent: ChargingAgent, at: Position) -> Standing:
        best = self.demand.payoff(at.dgo_price, self.demand.answer(at.dgo_price).load_kw)
        now = self.accounts(at)
        return Standing(agent, now.payoff[CA], best, now.ev_bill, at.ev_kw)


class Stackelberg(Case):
    """Case 6: three levels, each for itself."""

    def open(self) -> None:
        intraday = self.intraday
        self.operator = self._operator(DGO)
        self.dgo = dgo.DGO(
            self.model,
            DGO,
            intraday.feeder,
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
        self.agent.answer()
        self.dgo.buy()

    def position(self) -> Position:
        prices = self.operator.strategy, self.dgo.strategy
        return Position(*prices, self.agent.strategy, self.dgo.purchase_kw)

    def standings(self, at: Position, thorough: bool) -> list[Standing]:
        supply = Supply(self.intraday.feeder, at.no_price)
        return [
            self._operator_standing(self.operator, at),
            self._leader_standing(self.dgo, [DGO], supply, at, thorough),
            self._agent_standing(self.agent, at),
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
        self.dgo.propose_joint_plan(self.intraday.scenario.charging_agent.cut_price)
        self.agent.comply()
        self.dgo.buy()

    def standings(self, at: Position, thorough: bool) -> list[Standing]:
        # The agreement may give a member more than any move that is open to it alone.
        return [
            replace(standing, best_payoff=np.maximum(standing.payoff, standing.best_payoff))
            for standing in super().standings(at, thorough)
        ]

    def fleet_cost(self, at: Position) -> SlotCost:
        return JointCost(self.intraday.at_cost, self.demand.dissatisfaction)

    def checks(self, at: Position) -> list[Check]:
        supply, cut_price = self.intraday.at_cost, self.intraday.scenario.charging_agent.cut_price
        ev_kw = dgo.joint_load_kw(self.demand, supply, cut_price)
        best = self.accounts(replace(at, ev_kw=ev_kw, purchase_kw=supply.purchase_kw(ev_kw)))
        welfare, scale = self.accounts(at).welfare, best.ev_bill + best.regular_bill
        most = Check.equal("total welfare is at its maximum", welfare, best.welfare, scale=scale)
        return [most, *super().checks(at)]


class BuyersUnite(Case):
    """Case 4: the DGO and the charging agent against the network operator."""

    def open(self) -> None:
        self.operator = self._operator(BUYERS)
        self.buyers = dgo.BuyersCoalition(self.model, BUYERS, self.intraday.feeder, self.demand)
        self.model.post.connect(self.operator, self.buyers)
        self.operator.announce()
        self.buyers.announce()

    def play(self) -> None:
        self.rule.play([self.operator, self.buyers])

    def position(self) -> Position:
        prices = self.operator.strategy, self.intraday.dgo_reference
        return Position(*prices, self.buyers.strategy, self.buyers.purchase_kw)

    def fleet_cost(self, at: Position) -> SlotCost:
        return JointCost(Supply(self.intraday.feeder, at.no_price), self.demand.dissatisfaction)

    def standings(self, at: Position, thorough: bool) -> list[Standing]:
        supply = Supply(self.intraday.feeder, at.no_price)
        ev_kw = dgo.joint_load_kw(self.demand, supply)
        now = self.accounts(at)
        then = self.accounts(replace(at, ev_kw=ev_kw, purchase_kw=supply.purchase_kw(ev_kw)))
        payoff, best = (books.payoff[DGO] + books.payoff[CA] for books in (now, then))
        turnover = max(now.regular_bill, now.network_bill)
        return [
            self._operator_standing(self.operator, at),
            Standing(self.buyers, payoff, best, turnover, at.ev_kw),
        ]


class SellersUnite(Case):
    """Case 5: the network operator and the DGO against the charging agent."""

    def open(self) -> None:
        intraday = self.intraday
        self.sellers = dgo.SellersCoalition(
            self.model,
            SELLERS,
            intraday.at_cost,
            intraday.dgo_limits,
            intraday.dgo_reference,
            self._starts,
        )
        self.agent = self._lower_level(self.sellers)

    def play(self) -> None:
        self.rule.play([self.sellers])
        self.agent.answer()
        self.sellers.buy()

    def position(self) -> Position:
        prices = self.intraday.no_reference, self.sellers.strategy
        return Position(*prices, self.agent.strategy, self.sellers.purchase_kw)

    def standings(self, at: Position, thorough: bool) -> list[Standing]:
        return [
            self._leader_standing(self.sellers, [NO, DGO], self.intraday.at_cost, at, thorough),
            self._agent_standing(self.agent, at),
        ]


CASES: dict[str, type[Case]] = {
    "disordered": AsPlanned,
    "day-ahead": AsPlanned,
    "cooperative": Cooperative,
    "dgo-ca-coalition": BuyersUnite,
    "no-dgo-coalition": SellersUnite,
    "stackelberg": Stackelberg,
}
