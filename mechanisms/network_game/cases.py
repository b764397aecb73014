"""Who plays in each of the paper's cases, and in what order they speak."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from gridgames.agents.network import dgo
from gridgames.agents.network.charging_agent import ChargingAgent
from gridgames.agents.network.dissatisfaction import BilledCost, JointCost
from gridgames.agents.network.network_operator import NetworkOperator
from gridgames.agents.network.procurement import Procurement
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.flexibility import SlotCost
from gridgames.mechanisms.core.audit import Check, Standing
from gridgames.mechanisms.core.certificate import stake_beyond, stake_of
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.network_game.intraday import CA, DGO, NO, Accounts, Intraday, Position
from gridgames.mechanisms.network_game.optimality import check_cheapest

SELLERS, BUYERS = "network operator and DGO", "DGO and charging agent"


class Case(ABC):
    """Its standings depend on their arguments alone. A thorough one searches afresh."""

    is_baseline = False
    leader: dgo.DGO | None = None
    """Whoever searches for a charging price."""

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
    def standings(self, at: Position, known: Floats | None, thorough: bool) -> list[Standing]:
        """`known` is the best charging price that the leader has found."""

    def best_known_price(self) -> Floats | None:
        return self.leader.best_response() if self.leader and not self.is_baseline else None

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
        self.leader = seller
        agent.declare()
        if self._rng:
            seller.strategy = self.intraday.dgo_limits.random(self._rng)
        seller.announce()
        return agent

    def _operator_standing(self, operator: NetworkOperator, at: Position) -> Standing:
        feeder, now = self.intraday.feeder, self.accounts(at)

        def profit(price: Floats) -> float:
            purchase_kw = Procurement(feeder, price).purchase_kw(at.ev_kw)
            return self.accounts(replace(at, no_price=price, purchase_kw=purchase_kw)).payoff[NO]

        best = profit(operator.best_price(feeder.wanted_kw(at.ev_kw), feeder.shedding_penalty))
        payoff, bill = now.payoff[NO], now.network_bill
        stake = stake_beyond(profit(self.intraday.no_reference), best, bill, stake_of(payoff, bill))
        return Standing(operator, payoff, best, bill, at.no_price, stake=stake)

    def _leader_standing(
        self,
        leader: dgo.DGO,
        members: list[str],
        supply: Procurement,
        at: Position,
        known: Floats | None,
        thorough: bool,
    ) -> Standing:
        def profit(price: Floats) -> float:
            ev_kw = self.demand.answer(price).load_kw
            books = self.accounts(Position(at.no_price, price, ev_kw, supply.purchase_kw(ev_kw)))
            return sum(books.payoff[member] for member in members)

        price = at.dgo_price if known is None else self.intraday.dgo_limits.nearest(known)
        if thorough:
            search, rng = leader.search(supply), self.model.inputs.rng("certificate")
            offers = search.offer(price), leader.unaided_offer(supply), search.climb(at.dgo_price)
            found = max(offers, key=lambda offer: offer.earnings)
            price = search.explore(found, self._starts, rng).price
        now = self.accounts(at)
        payoff, sales = sum(now.payoff[m] for m in members), now.ev_bill + now.regular_bill
        best, idle = max(payoff, profit(price)), profit(self.intraday.dgo_reference)
        stake = stake_beyond(idle, best, now.ev_bill, stake_of(payoff, sales))
        return Standing(
            leader, payoff, best, sales, at.dgo_price, "local", stake=stake, deviation=price
        )

    def _agent_standing(self, agent: ChargingAgent, at: Position) -> Standing:
        demand, price, now = self.demand, at.dgo_price, self.accounts(at)
        best = demand.payoff(price, demand.answer(price).load_kw)
        as_planned = demand.payoff(price, demand.dissatisfaction.plan_kw)
        stake = stake_beyond(as_planned, best, now.ev_bill, stake_of(now.payoff[CA], now.ev_bill))
        return Standing(agent, now.payoff[CA], best, now.ev_bill, at.ev_kw, stake=stake)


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

    def standings(self, at: Position, known: Floats | None, thorough: bool) -> list[Standing]:
        supply = Procurement(self.intraday.feeder, at.no_price)
        return [
            self._operator_standing(self.operator, at),
            self._leader_standing(self.dgo, [DGO], supply, at, known, thorough),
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

    def standings(self, at: Position, known: Floats | None, thorough: bool) -> list[Standing]:
        # The agreement may give a member more than any move that is open to it alone.
        return [
            replace(standing, best_payoff=np.maximum(standing.payoff, standing.best_payoff))
            for standing in super().standings(at, known, thorough)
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
        return JointCost(
            Procurement(self.intraday.feeder, at.no_price), self.demand.dissatisfaction
        )

    def standings(self, at: Position, known: Floats | None, thorough: bool) -> list[Standing]:
        supply, now = Procurement(self.intraday.feeder, at.no_price), self.accounts(at)

        def joint(ev_kw: Floats) -> float:
            books = self.accounts(replace(at, ev_kw=ev_kw, purchase_kw=supply.purchase_kw(ev_kw)))
            return books.payoff[DGO] + books.payoff[CA]

        payoff, turnover = now.payoff[DGO] + now.payoff[CA], max(now.regular_bill, now.network_bill)
        best = joint(dgo.joint_load_kw(self.demand, supply))
        as_planned = joint(self.demand.dissatisfaction.plan_kw)
        stake = stake_beyond(as_planned, best, now.ev_bill, stake_of(payoff, turnover))
        return [
            self._operator_standing(self.operator, at),
            Standing(self.buyers, payoff, best, turnover, at.ev_kw, stake=stake),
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

    def standings(self, at: Position, known: Floats | None, thorough: bool) -> list[Standing]:
        supply = self.intraday.at_cost
        return [
            self._leader_standing(self.sellers, [NO, DGO], supply, at, known, thorough),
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
