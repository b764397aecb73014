"""One state of the game: the tariff, every EV's schedule and the plant's dispatch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Dispatch, Plant
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.core.audit import Check
from gridgames.mechanisms.core.mechanism import Strategies

NOISE = 1e-9


@dataclass(frozen=True)
class StrategyProfile:
    rules: TariffRules
    plant: Plant
    fleet: Fleet
    price: Floats
    schedule_kw: Floats
    """EVs × slots, for one EV of each row."""
    dispatch: Dispatch

    @classmethod
    def of(
        cls, rules: TariffRules, plant: Plant, fleet: Fleet, saved: Strategies
    ) -> "StrategyProfile":
        dispatch = Dispatch(*(saved[name] for name in Dispatch._fields))
        return cls(rules, plant, fleet, saved["price"], saved["schedule_kw"], dispatch)

    def strategies(self) -> Strategies:
        return {"price": self.price, "schedule_kw": self.schedule_kw, **self.dispatch._asdict()}

    @cached_property
    def load_kw(self) -> Floats:
        return self.fleet.count @ self.schedule_kw

    @cached_property
    def bills(self) -> Floats:
        """What each row pays, for all of its EVs."""
        return self.fleet.count * (self.schedule_kw @ self.price) * self.fleet.slot_hours

    @cached_property
    def least_bills(self) -> Floats:
        return self.fleet.count * self.fleet.least_bills(self.price)

    @property
    def revenue(self) -> float:
        return float(self.price @ self.load_kw) * self.fleet.slot_hours

    @cached_property
    def accounts(self) -> dict[str, float]:
        """The operator's receipts, and its payments as negative amounts."""
        costs = self.plant.accounts(self.dispatch)
        return {"EV bills": self.revenue, **{item: 0 - cost for item, cost in costs.items()}}

    @property
    def profit(self) -> float:
        return sum(self.accounts.values())

    @property
    def turnover(self) -> float:
        amounts = np.array(list(self.accounts.values()))
        return float(max(amounts[amounts > 0].sum(), -amounts[amounts < 0].sum()))

    @property
    def rounding(self) -> float:
        """Profits that differ by less are the same to the solvers."""
        return NOISE * self.turnover

    @property
    def is_answered_and_allowed(self) -> bool:
        """Whether every EV pays its least bill, and the operator keeps its rules."""
        answered = self.bills.sum() - self.least_bills.sum() <= 1e-6 * np.abs(self.bills).sum()
        return answered and all(check.passed for check in self.operator_checks)

    @cached_property
    def operator_checks(self) -> list[Check]:
        rules, price = self.rules, self.price
        price_scale = float(np.abs([rules.floor, rules.cap]).max())
        scale_kw = float(max(np.abs(self.dispatch).max(), self.load_kw.max()))
        money = price_scale * float(self.load_kw.sum()) * self.fleet.slot_hours
        limits = self.plant.limits(self.dispatch).items()
        return [
            Check.within("tariff: floor and cap", price, rules.floor, rules.cap, scale=price_scale),
            Check.equal("tariff: mean", price.mean(), rules.mean, scale=price_scale),
            Check.within("tariff: bill cap", self.revenue, upper=rules.bill_cap, scale=money),
            Check.equal("energy balance", self.dispatch.served_kw, self.load_kw, scale=scale_kw),
            Check.equal("money paid is received", self.bills.sum(), self.revenue, scale=money),
            *(Check.within(name, *limit, scale=scale_kw) for name, limit in limits),
        ]

    def ev_checks(self) -> list[Check]:
        """Of every single EV, in shares of its own power, so that no large one hides a small."""
        fleet, outside = self.fleet, []
        for rows in fleet.blocks():
            chosen = self.schedule_kw[rows]
            if fleet.fixed_kw.nnz:
                chosen = chosen - fleet.fixed_kw[rows].toarray()
            share = chosen / fleet.power_kw[rows, None]
            outside += [-share.min(), (share - fleet.plugged[rows]).max()]
        hours = (
            self.schedule_kw.sum(axis=1) * fleet.slot_hours - fleet.energy_kwh
        ) / fleet.power_kw
        return [
            Check.within("EVs: window and power", outside, upper=0, scale=1),
            Check.equal("EVs: energy", hours, 0, scale=1),
        ]
