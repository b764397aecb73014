"""EVs in a building's garage, which lend their batteries if that pays."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.decider import fact
from gridgames.agents.followers import ChargingFollower, Followers
from gridgames.agents.party import Arena
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.evs.garage import Garage


class Consent(NamedTuple):
    """What an EV lets the supplier do. Feeding back needs shifting."""

    shifts: bool
    feeds_back: bool


class ParkedEV(ChargingFollower):
    """An EV in the garage of `building-response`, which lends its battery if that pays.

    It is billed as if it charged on arrival, and at the flat price for any more energy that it
    takes. So it does not mind when it charges.
    """

    crowd: "ParkedEVs"

    def step(self) -> None:
        """It answers the terms with an offer. A request within that offer it confirms."""
        if self.has_heard("request"):
            self.schedule_kw = self.latest("request")
        else:
            self.consent = self.best_response(self.latest("tariff")[0], self.latest("subsidy")[0])
        self.announce()

    def best_response(self, flat_price: float, subsidy: float) -> Consent:
        """It always shifts, and feeds back if the subsidy covers its wear and losses."""
        return Consent(True, bool(subsidy >= self.crowd.least_subsidy(flat_price, self.rows)[0]))

    def payoff(self, flat_price: float, subsidy: float, schedule_kw: Floats) -> float:
        """Bill and wear saved by one EV, compared with charging on arrival."""
        return float(self.crowd.gain(flat_price, subsidy, schedule_kw[None], self.rows)[0])

    @property
    def consent(self) -> Consent:
        return Consent(*self.crowd.consents[self.first_row].tolist())

    @consent.setter
    def consent(self, given: ArrayLike) -> None:
        self.crowd.consents[self.first_row] = self.checked(given, (2,))

    @property
    def on_arrival_kw(self) -> Floats:
        """Its schedule if it charges as soon as it can."""
        return self.crowd.garage.baseline_kw[self._own].copy()

    @fact
    def wear_per_kwh(self) -> float:
        """What its owner reckons that each kWh into or out of the cells costs."""
        return float(self.crowd.wear_per_kwh[self.first_row])


class ParkedEVs(Followers[ParkedEV]):
    kind = "ev"

    def __init__(
        self,
        model: Arena,
        names: Sequence[str],
        garage: Garage,
        wear_per_kwh: Floats,
        supplier: str,
        member_class: type[ParkedEV] = ParkedEV,
    ) -> None:
        self.garage, self.wear_per_kwh, self._supplier = garage, wear_per_kwh, supplier
        self.chosen_kw = garage.baseline_kw
        self.consents: Bools = np.zeros((len(names), 2), dtype=bool)
        """A `Consent` in each row."""
        super().__init__(model, "EVs", names, member_class)

    @property
    def may_defy_requests(self) -> bool:
        return self.overrides.turn

    def step_together(self) -> None:
        if self.heard("request"):
            self.chosen_kw = self.latest("request")
        else:
            self.consents = self.usual_consents(self.latest("tariff")[0], self.latest("subsidy")[0])

    def announce(self) -> None:
        """The schedules; before any request, the baseline and the room around it."""
        if self.heard("request"):
            self.send_quantity(self._supplier, "schedule", self.chosen_kw)
        else:
            offered = self.offered(self.consents)
            self.send_quantity(self._supplier, "offer", offered.baseline_kw, **offered.terms())

    def usual_consents(self, flat_price: float, subsidy: float) -> Bools:
        pays = subsidy >= self.least_subsidy(flat_price)
        return np.column_stack([np.ones_like(pays), pays])

    def offered(self, consents: Bools) -> Garage:
        flexible = self.garage.flexible & consents[:, :1]
        return replace(self.garage, flexible=flexible, feeds_back=flexible & consents[:, 1:])

    def least_subsidy(self, flat_price: float, rows: slice = slice(None)) -> Floats:
        """What a kWh fed back and charged again costs each owner, in losses and in wear."""
        cells = self.garage.batteries
        lost_kwh = 1 / cells.round_trip - 1
        return flat_price * lost_kwh + self.wear_per_kwh[rows] * 2 / cells.discharge_efficiency

    def bill(self, flat_price: float, subsidy: float, ev_kw: Floats) -> Floats:
        bill, garage = self._flat_bill(flat_price, subsidy, ev_kw), self.garage
        for price in self.heard("price on arrival").values():
            bill += garage.baseline_kw @ (price.values - flat_price) * garage.slot_hours
        return bill

    def _flat_bill(self, flat_price: float, subsidy: float, ev_kw: Floats) -> Floats:
        net_kwh = ev_kw.sum(axis=1) * self.garage.slot_hours
        return flat_price * net_kwh - subsidy * self.garage.fed_back_kwh(ev_kw)

    def gain(
        self, flat_price: float, subsidy: float, ev_kw: Floats, rows: slice = slice(None)
    ) -> Floats:
        """The built-in payoff of each of these rows."""
        before, after = (
            self._flat_bill(flat_price, subsidy, plan_kw)
            + self.wear_per_kwh[rows] * self.garage.throughput_kwh(plan_kw)
            for plan_kw in (self.garage.baseline_kw[rows], ev_kw)
        )
        # Moving the same charge to another slot gains nothing, not a rounding error.
        return np.where(np.abs(before - after) > 1e-9 * (1 + before), before - after, 0.0)
