"""How a seller serves a load: from the outside market and from its own devices."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridgames.agents.participants.portfolio import Plan, Portfolio
from gridgames.agents.programs.branch_and_bound import BranchAndBound
from gridgames.agents.programs.presolve import presolve
from gridgames.agents.programs.program import AT_MOST, Program, together
from gridgames.agents.programs.trade import both_ways, trading
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.outside import OutsideMarket

OVERLOAD_PRICE = 1e3
"""Times the usual price: enough that the limit is broken only where it must be."""


class Dispatch(NamedTuple):
    plan: Plan
    purchase_kw: Floats
    sale_kw: Floats


class Supply:
    def __init__(self, portfolio: Portfolio, market: OutsideMarket) -> None:
        self.portfolio, self.market = portfolio, market

    def program(self, load_kw: tuple[Floats, Floats], *, may_overload: bool) -> Program:
        """For a load within these bounds. Its draw is minus what it serves."""
        own, market, slots = self.portfolio.program, self.market, len(self.market.price)
        parts = [own, trading(market, (own.reach_kw[0] + load_kw[0], own.reach_kw[1] + load_kw[1]))]
        if may_overload:
            dearest = np.abs(market.price).max() + market.price_unit
            dear = OVERLOAD_PRICE * (dearest * market.slot_hours + market.peak_charge_per_kw)
            parts.append(both_ways(np.inf, np.inf, np.full(slots, dear), np.full(slots, dear)))
        program = together(parts)
        if market.export != "storage":
            return program
        sale = sparse.eye_array(slots, program.size, k=own.size + slots)
        discharge = self.portfolio.discharge().widened(program.size)
        return program.with_rows(AT_MOST, sale - discharge.matrix, discharge.offset)

    def serve(self, load_kw: Floats) -> Dispatch:
        """At the least cost, and beyond the limit where there is no other way."""
        size, slots = self.portfolio.program.size, len(load_kw)
        x = np.zeros(2 * slots)
        if size:
            small = presolve(self.program((load_kw, load_kw), may_overload=True).drawing(-load_kw))
            with self.portfolio.explaining():
                x = small.restore(BranchAndBound(small.program).solve(np.zeros(slots)).x)
        plan = self.portfolio.plan(x[:size])
        net_kw, sold_kw = load_kw + plan.draw_kw, x[size + slots : size + 2 * slots]
        sale_kw = np.maximum(-net_kw, sold_kw * (self.market.export == "storage"))
        return Dispatch(plan, net_kw + sale_kw, sale_kw)

    @cached_property
    def idle_profit(self) -> float:
        """What its devices earn with no customers."""
        return -self.cost(self.serve(0 * self.market.price))

    def cost(self, dispatch: Dispatch) -> float:
        sales = float(self.market.sell_price @ dispatch.sale_kw) * self.market.slot_hours
        return dispatch.plan.cost + self.market.cost(dispatch.purchase_kw) - sales

    def overload_kw(self, dispatch: Dispatch) -> float:
        trades = dispatch.purchase_kw, -dispatch.sale_kw
        return float(max(self.market.overload_kw(each).max() for each in trades))
