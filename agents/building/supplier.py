"""A building's subcontracting power supplier: the leader of Huang et al. 2024."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from gridgames.agents.building.preferences import Preferences
from gridgames.agents.building.response_curve import ResponseCurve
from gridgames.agents.decider import Mover
from gridgames.agents.party import Arena, Player
from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.garage import Garage
from gridgames.environment.sites.building import Building, Schedule

SUPPLIER = "supplier"


class Books(NamedTuple):
    """The supplier's money over the horizon: Huang eq. 30, with the sales that it omits."""

    sales: float
    response_revenue: float
    purchases: float
    incentives: float
    subsidies: float

    @classmethod
    def of(cls, building: Building, incentive: Floats, cut_kw: Floats, plan: Schedule) -> "Books":
        meter, load_kw = building.meter, building.load_kw(cut_kw, plan)
        ev_bills = building.flat_price * building.garage_kw(plan.ev_kw) + building.ev_surcharge
        per_hour = (
            building.tenant_price * (building.plan_kw - cut_kw) + ev_bills,
            meter.reward * meter.payable_kw(load_kw),
            meter.energy_cost(load_kw),
            incentive * cut_kw,
            building.subsidy * building.garage_kw(np.maximum(-plan.ev_kw, 0)),
        )
        return cls(*(float(item.sum()) * building.slot_hours for item in per_hour))

    @classmethod
    def without_scheme(cls, building: Building) -> "Books":
        nothing = np.zeros_like(building.plan_kw)
        return cls.of(building, nothing, building.unpaid_cut_kw, building.baseline)

    @property
    def profit(self) -> float:
        paid = self.purchases + self.incentives + self.subsidies
        return self.sales + self.response_revenue - paid


class Planning(Protocol):
    """The optimisation behind the supplier's decisions."""

    def best_incentive(self, curve: ResponseCurve) -> tuple[Floats, Floats]:
        """The incentive that is best on this curve, and what one more kWh of cut would earn."""

    def schedule(self, cut_kw: Floats) -> Schedule:
        """The best use of the virtual storage, given the tenants' cut."""


class Supplier(Mover, Player):
    """Supplies the building of `building-response`, and pays its tenants an incentive to respond.

    It knows its contract and the public area. Of tenants and EVs it knows what they say.
    """

    kind = "operator"

    def __init__(self, model: Arena, building: Building, tenants: str, evs: str | None) -> None:
        super().__init__(model, SUPPLIER)
        self.building = building
        """The building's prices, events and public area."""
        self.schedule = building.baseline
        self.strategy = np.zeros_like(building.plan_kw)
        """The incentive."""
        self.trial = np.zeros_like(self.strategy)
        self.max_step = np.inf
        self._tenants, self._evs = tenants, evs
        self._margin = np.zeros_like(self.strategy)

    def best_response(self) -> Floats:
        """On the curve as far as it is known, and at most `max_step` from the present incentive."""
        best, self._margin = self._planner.best_incentive(self.curve)
        if self.overrides.payoff:
            best = self._best_for_own_payoff(best)
        return np.clip(best, self.strategy - self.max_step, self.strategy + self.max_step)

    def payoff(self, incentive: Floats, cut_kw: Floats, schedule: Schedule) -> float:
        """Its profit over that of the day without the scheme. `cut_kw` is that of all tenants."""
        return Books.of(self.building, incentive, cut_kw, schedule).profit - self._baseline_profit

    @property
    def strategy_set(self) -> StrategySet:
        return StrategySet(self.building.least_incentive, self.building.most_incentive)

    def state_terms(self) -> None:
        building = self.building
        by_the_hour = bool((building.tenant_price != building.flat_price).any())
        tariff = building.tenant_price if by_the_hour else building.flat_price
        self.send_price(self._tenants, "tariff", tariff)
        if self._evs:
            self.send_price(self._evs, "tariff", building.flat_price)
            self.send_price(self._evs, "subsidy", building.subsidy)
            if by_the_hour:
                self.send_price(self._evs, "price on arrival", tariff)

    def take_stock(self, planner: Callable[[Building], Planning]) -> None:
        """Complete its picture of the building from the tenants' plans and the EVs' offers."""
        known = replace(
            self.building, plan_kw=self._total("plan"), unpaid_cut_kw=self._total("cut")
        )
        least, most = _incentives_worth_posting(known)
        garage = None
        for offer in self.heard("offer").values():
            garage = usable(Garage.of_terms(known.slot_hours, offer.values, offer.terms), known)
        self.building = replace(known, least_incentive=least, most_incentive=most, garage=garage)
        self.curve = ResponseCurve(np.zeros((1, len(least))), known.unpaid_cut_kw[None])
        self._planner = planner(self.building)
        self._baseline_profit = Books.without_scheme(self.building).profit

    def believe_declarations(self) -> None:
        stated = Preferences.declared(self.heard("preferences")[self._tenants])
        self.curve = stated.curve(self.building.least_incentive, self.building.most_incentive)

    def announce(self) -> None:
        self.send_price(self._tenants, "incentive", self.strategy)

    def learn_from_answers(self) -> None:
        self.curve = self.curve.with_answer(self.strategy, self._total("cut"))

    def sound_out(self, trial: Floats | None = None) -> None:
        """Ask what the tenants would cut. By default, where the answers leave most to hope for."""
        self.trial = self.curve.most_promising(self._margin) if trial is None else trial
        cut_kw = self.ask(self._tenants, "incentive", self.trial).sum(axis=0)
        self.curve = self.curve.with_answer(self.trial, cut_kw)

    def dispatch(self) -> None:
        """Run the virtual storage around the cut that the tenants have promised."""
        self.schedule = self._planner.schedule(self._total("cut"))
        if self._evs:
            self.send_quantity(self._evs, "request", self.schedule.ev_kw)

    def _total(self, topic: str) -> Floats:
        return self.heard(topic)[self._tenants].values.sum(axis=0)

    def _best_for_own_payoff(self, most_profitable: Floats) -> Floats:
        schedule = self._planner.schedule(self.curve.cut_at(most_profitable))

        def worth(incentive: Floats) -> float:
            return self.payoff(incentive, self.curve.cut_at(incentive), schedule)

        choices = Choices(self.building.least_incentive, self.building.most_incentive)
        return search_payoff(worth, [most_profitable, self.strategy], choices).strategy


def usable(offered: Garage, building: Building) -> Garage:
    """No EV feeds back where load is paid for, since cycling it would earn money by waste."""
    return replace(offered, feeds_back=offered.feeds_back & ~building.pays_for_load)


def _incentives_worth_posting(building: Building) -> tuple[Floats, Floats]:
    """Within the tariff's bounds, and never more than a kWh moved can earn.

    A negative incentive would fine tenants for a cut that they make anyway, so there is none where
    they make one.
    """
    reward = building.events.direction * building.meter.reward
    least = np.minimum(building.feed_in_price + np.minimum(reward, 0) - building.tenant_price, 0)
    most = np.maximum(building.purchase_price + np.maximum(reward, 0) - building.tenant_price, 0)
    least = np.where(building.unpaid_cut_kw > 0, 0, np.maximum(least, building.least_incentive))
    return least, np.minimum(most, building.most_incentive)
