"""A participant owns devices, and answers every price with its cheapest draw."""

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.messages import Message
from gridgames.agents.participants.anchor import Anchor
from gridgames.agents.participants.customer import Customer
from gridgames.agents.participants.portfolio import Plan, Portfolio
from gridgames.agents.party import Arena, Player
from gridgames.agents.programs.branch_and_bound import NOTHING
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError

SLACK = 1e-5
"""A subclass may ask for a draw that its devices miss by this share."""


class Participant(Mover, Player):
    """Owns devices under a general mechanism. Its strategy is its net draw in each slot.

    A price may come with terms. Each kW of its own draw raises the price by `slope`, and moving d
    kW from an anchor near its last draw costs `inertia`·d² ÷ 2 an hour, which only steadies the
    search. A price below the term `floor` will not last. On a feeder, a network operator adds a fee
    for its bus, with an inertia of its own.
    """

    kind = "participant"
    payoff_follows_from_devices = True

    def __init__(self, model: Arena, portfolio: Portfolio) -> None:
        super().__init__(model, portfolio.owner)
        self.portfolio = portfolio
        self.strategy = np.zeros(len(portfolio.program.draw.offset))
        self.customer: Customer | None = None
        """How it buys, where it buys from sellers."""
        self._plan: Plan | None = None
        self._anchor = Anchor(self.strategy, self.strategy)
        self._closed = NOTHING

    @property
    def price(self) -> Floats:
        """The price that it last heard, plus any fee. Several sellers each have a row."""
        if self.customer and len(self.customer.contract.sellers) > 1:
            return self.customer.contract.prices(self)
        return self.latest("price") + sum(fee.values for fee in self.heard("fee").values())

    def receive(self, message: Message) -> None:
        super().receive(message)
        self._anchor = self._anchor.hearing(message, self.strategy)

    def best_response(self) -> Floats:
        """Its answer to the price, or a seller's suggestion if that costs it no more."""
        own_kw = self.answer(self.price)
        quote, *rivals = self.heard("price").values()
        if self.customer and not rivals and "suggested_kw" in quote.terms:
            offered = self.portfolio.plan_near(quote.terms["suggested_kw"])
            assert self._plan is not None
            if self.customer.is_as_cheap(offered, self._plan, quote.values[None]):
                self._plan = offered
                return offered.draw_kw
        return own_kw

    def answer(self, price: Floats) -> Floats:
        """Its cheapest draw at any price, on the terms that it last heard."""
        if self.customer:
            with self.portfolio.explaining():
                self._plan = self.portfolio.plan(self.customer.earliest(np.atleast_2d(price)))
            return self._plan.draw_kw
        quotes = [self.latest_message("price"), *self.heard("fee").values()]
        terms = {name: term for quote in quotes for name, term in quote.terms.items()}
        inertia = sum(quote.terms.get("inertia", 0.0) for quote in quotes)
        slope = terms.get("slope", 0.0)
        if "inertia" not in terms:
            self._plan = self.portfolio.answer(price, 2 * slope)
            return self._plan.draw_kw
        if not terms["step"][0]:
            lasting = np.maximum(price - 2 * slope * self.strategy, terms.get("floor", -np.inf))
            self._closed = self._directions(lasting, 4 * slope)
        pulled = price - inertia * self._anchor.point
        self._plan = self.portfolio.answer(pulled, 2 * slope + inertia, self._closed)
        return self._plan.draw_kw

    def _directions(self, price: Floats, curvature: Floats | float) -> Ints:
        """Where wasting energy would pay, it decides without inertia when to charge and when to
        discharge. Small steps alone would never change that."""
        pays = price.min() < -0.01 * np.abs(price).mean() and len(self.portfolio.program.pairs)
        return self.portfolio.solve(price, curvature).closed if pays else NOTHING

    def payoff(self, price: Floats) -> float:
        """Minus its devices' costs and its bill."""
        if self.customer:
            return -self.customer.outlay(self.plan, np.atleast_2d(price))
        return -self.plan.cost - float(price @ self.strategy) * self.model.inputs.horizon.slot_hours

    def announce(self) -> None:
        if self.customer:
            self.customer.contract.order(self, self.strategy)
        else:
            for operator in (self.latest_message("price").sender, *self.heard("fee")):
                self.send_quantity(operator, "draw", self.strategy)

    @property
    def strategy_set(self) -> StrategySet:
        portfolio = self.portfolio
        return StrategySet(*portfolio.program.reach_kw, lambda kw: portfolio.plan_near(kw).draw_kw)

    def declare(self, operator: str) -> None:
        """Say by how much its draw could vary, so that it is asked for its fair share."""
        least_kw, most_kw = self.portfolio.program.reach_kw
        self.send_quantity(operator, "room", np.minimum(most_kw - least_kw, 1e15))

    @property
    def plan(self) -> Plan:
        """How its devices run to give its `strategy`."""
        if self._plan is None or not np.array_equal(self._plan.draw_kw, self.strategy):
            plan = self.portfolio.plan_near(self.strategy)
            missed = np.abs(plan.draw_kw - self.strategy)
            wrong = missed > SLACK * max(np.abs(self.strategy).max(), 1)
            if wrong.any() and self.overrides:
                slot, horizon = missed.argmax(), self.model.inputs.horizon
                raise InputError(
                    type(self).__name__,
                    f"the devices of {self.name} cannot give its draw at "
                    f"{horizon.describe(wrong)}: the nearest to {self.strategy[slot]:.6g} kW is "
                    f"{plan.draw_kw[slot]:z.6g} kW",
                    "Return a draw that they allow, such as self.answer(price) for any price.",
                )
            self._plan, self.strategy = plan, plan.draw_kw
        return self._plan
