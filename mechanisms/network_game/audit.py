"""What each party could still gain. A thorough audit searches afresh."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gridgames.agents.network.charging_agent import ChargingAgent
from gridgames.agents.network.coalitions import BuyersCoalition
from gridgames.agents.network.dgo import DGO, joint_load_kw, price_choices
from gridgames.agents.network.network_operator import NetworkOperator
from gridgames.agents.network.price_search import Offer, highest
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.network.trade import Trade
from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.flexibility import Optimum, SlotCost
from gridgames.mechanisms.core.audit import Check, Scope, Standing
from gridgames.mechanisms.core.certificate import stake_beyond, stake_of
from gridgames.mechanisms.network_game.intraday import Accounts, Intraday

SLIGHT = 0.01
"""Of the peak load."""
NUDGE = 1e-8
"""The slopes on either side of a load are read this share of the peak away from it."""


@dataclass(frozen=True)
class Auditor:
    """Its standings depend on the trade alone, and not on the rounds that led there."""

    intraday: Intraday
    at: Trade
    now: Accounts
    thorough: bool

    def operator(self, operator: NetworkOperator) -> Standing:
        at, feeder, bill = self.at, self.intraday.feeder, self.now.network_bill

        def worth(price: Floats) -> float:
            purchase_kw = Procurement(feeder, price).purchase_kw(at.ev_kw)
            return operator.payoff(replace(at, no_price=price, purchase_kw=purchase_kw))

        payoff = operator.checked_payoff(operator.payoff(at))
        price = NetworkOperator.best_price(
            operator, feeder.wanted_kw(at.ev_kw), feeder.shedding_penalty
        )
        best, limits = worth(price), self.intraday.no_limits
        if operator.overrides.payoff:
            starts = price, at.no_price, limits.floor
            best = max(
                payoff, search_payoff(worth, starts, price_choices(limits), self.thorough).payoff
            )
        stake = stake_beyond(worth(self.intraday.no_reference), best, bill, stake_of(payoff, bill))
        return Standing(operator, payoff, best, bill, at.no_price, _scope(operator), stake=stake)

    def leader(
        self, leader: DGO, agent: ChargingAgent, supply: Procurement, known: Floats | None
    ) -> Standing:
        """`known` is the best charging price that it has found in play."""
        at, now = self.at, self.now

        def worth(price: Floats) -> float:
            ev_kw = agent.would_answer(leader.name, "charging price", price).values
            return leader.payoff(Trade(at.no_price, price, ev_kw, supply.purchase_kw(ev_kw)))

        price = at.dgo_price if known is None else self.intraday.dgo_limits.nearest(known)
        if self.thorough:
            price = self._best_price(leader, supply, price)
        compensation = self.intraday.scenario.charging_agent.cut_price * now.cut_kwh
        payoff = leader.checked_payoff(leader.payoff(at)) - compensation
        best, sales = max(payoff, worth(price)), now.ev_bill + now.regular_bill
        idle = worth(self.intraday.dgo_reference)
        stake = stake_beyond(idle, best, now.ev_bill, stake_of(payoff, sales))
        return Standing(
            leader, payoff, best, sales, at.dgo_price, "local", stake=stake, deviation=price
        )

    def agent(self, agent: ChargingAgent) -> Standing:
        def trade(ev_kw: Floats) -> Trade:
            return replace(self.at, ev_kw=ev_kw)

        best_kw = agent.demand.load_kw(self.at.dgo_price)
        return self._load_chooser(agent, trade, best_kw, self.now.ev_bill)

    def buyers(self, buyers: BuyersCoalition) -> Standing:
        supply = Procurement(self.intraday.feeder, self.at.no_price)

        def trade(ev_kw: Floats) -> Trade:
            return Trade(supply.price, self.intraday.joint_price, ev_kw, supply.purchase_kw(ev_kw))

        turnover = max(self.now.regular_bill, self.now.network_bill)
        return self._load_chooser(buyers, trade, joint_load_kw(buyers.demand, supply), turnover)

    def _best_price(self, leader: DGO, supply: Procurement, known: Floats) -> Floats:
        search, posted = leader.search(supply), self.at.dgo_price
        found = highest(search.offer(known), search.climb(posted))
        lead = self._shared_lead(leader, supply) if leader.model.shares_work else None
        if lead is None or search.is_clearly_better(found, search.offer(lead)):
            price = self._explored(leader, supply, highest(found, leader.unaided_offer(supply)))
        else:
            price = highest(found, search.follow(lead)).price
        if not leader.goes_by_trials:
            return price
        with leader.off_the_record():
            return leader.best_by_trials(supply, [known, posted, price]).price

    def _shared_lead(self, leader: DGO, supply: Procurement) -> Floats | None:
        """The runs of a study end near one network price, and share the deep search at that price.

        It is the best against this load, if purchases that hardly count are left out.
        """
        feeder, limits, typical = self.intraday.feeder, self.intraday.no_limits, supply
        if not supply.rise_per_kw:
            wanted_kw = feeder.wanted_kw(self.at.ev_kw)
            wanted_kw = wanted_kw * (wanted_kw > SLIGHT * self.at.ev_kw.max())
            price = limits.topped_up(limits.most_earning(wanted_kw), idle=wanted_kw <= 0)
            typical = replace(supply, price=price)
        if not leader.are_near(typical, supply):
            return None
        return self._explored(leader, typical, leader.unaided_offer(typical))

    def _explored(self, leader: DGO, supply: Procurement, start: Offer) -> Floats:
        count, model = self.intraday.scenario.mechanism.search_starts, leader.model
        explore = partial(
            leader.search(supply).explore, start, count, model.inputs.rng("certificate")
        )
        key = leader.name, "explored", supply.price.tobytes(), start.price.tobytes()
        return model.once(key, explore).price

    def _load_chooser(
        self,
        agent: ChargingAgent | BuyersCoalition,
        trade: Callable[[Floats], Trade],
        best_kw: Floats,
        turnover: float,
    ) -> Standing:
        """`best_kw` is best under the built-in payoff."""
        demand, at = agent.demand, self.at
        payoff, best = agent.checked_payoff(agent.payoff(at)), agent.payoff(trade(best_kw))
        as_planned = agent.payoff(trade(demand.dissatisfaction.plan_kw))
        if agent.overrides.payoff:
            # Every price has an answer that the fleet can draw, so prices stand in for loads.
            def worth(price: Floats) -> float:
                return agent.payoff(trade(demand.load_kw(price)))

            relief = demand.dissatisfaction.relief
            starts = at.dgo_price, relief(at.ev_kw), relief(best_kw)
            highest = np.maximum(np.max(starts, axis=0), 2 * self.intraday.dgo_limits.cap.max())
            found = search_payoff(worth, starts, Choices(0 * highest, highest), self.thorough)
            best = max(best, payoff, as_planned, found.payoff)
        stake = stake_beyond(as_planned, best, self.now.ev_bill, stake_of(payoff, turnover))
        return Standing(agent, payoff, best, turnover, at.ev_kw, _scope(agent), stake=stake)


def _scope(agent: NetworkOperator | ChargingAgent | BuyersCoalition) -> Scope:
    return "local" if agent.overrides.payoff else "global"


def check_cheapest(fleet: Fleet, cost: SlotCost, found: Optimum, stake: float) -> Check:
    """Checks the fleet's best load against a bound that is worked out EV by EV, with no pooling.

    A convex cost lies above its tangents, so no load saves more than the EVs could if they paid
    the tangents' slopes as a tariff (the Frank-Wolfe gap). At the optimum that is nothing.
    """
    load_kw, block = found
    nudge_kw = NUDGE * load_kw.max()
    left, right = cost.marginal(load_kw - nudge_kw), cost.marginal(load_kw + nudge_kw)
    # At a kink any slope between the two will do. The tightest is the one that its block shares.
    drawing = load_kw > fleet.fixed_load_kw + nudge_kw
    shared = np.full(block.max() + 1, -np.inf)
    np.maximum.at(shared, block[drawing], left[drawing])
    slope = np.clip(np.maximum.accumulate(shared)[block], left, right)

    saving = slope @ load_kw * fleet.slot_hours - fleet.count @ fleet.least_bills(slope)
    size = max(stake, float(np.abs(slope) @ load_kw) * fleet.slot_hours)
    return Check.equal("the fleet's best load meets its dual bound", saving, 0, scale=size)
