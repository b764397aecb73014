"""A building as its supplier sees it: the loads behind one meter, and the terms of supply."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.assets.thermal_zone import ThermalZone
from gridgames.environment.evs.garage import Garage
from gridgames.environment.markets.demand_response import Events, Meter


class Schedule(NamedTuple):
    """How the virtual storage runs."""

    cooling_kw: Floats
    ev_kw: Floats
    """EVs × slots; negative when feeding back."""


@dataclass(frozen=True)
class Building:
    slot_hours: float
    purchase_price: Floats
    feed_in_price: Floats
    events: Events
    tenant_price: Floats
    """What tenants pay, and EVs for what they would draw on arrival."""
    flat_price: float
    """What EVs pay or are credited for drawing more or less than that."""
    least_incentive: Floats
    most_incentive: Floats
    subsidy: float
    lighting_kw: Floats
    pv_kw: Floats
    zone: ThermalZone | None
    plan_kw: Floats
    """The sum of the tenants' plans."""
    unpaid_cut_kw: Floats
    """What the tenants cut from their plans with no incentive. It is part of the baseline."""
    garage: Garage | None = None

    @cached_property
    def baseline(self) -> Schedule:
        """A thermostat at mid-band, and EVs that charge on arrival."""
        slots = len(self.plan_kw)
        return Schedule(
            np.zeros(slots) if self.zone is None else self.zone.baseline_kw,
            np.zeros((0, slots)) if self.garage is None else self.garage.baseline_kw,
        )

    @cached_property
    def meter(self) -> Meter:
        baseline_kw = self.load_kw(self.unpaid_cut_kw, self.baseline)
        return Meter(self.purchase_price, self.feed_in_price, self.events, baseline_kw)

    @property
    def pays_for_load(self) -> Bools:
        """The slots in which wasting energy could earn money."""
        return (self.events.direction < 0) | (self.feed_in_price < 0)

    @cached_property
    def ev_surcharge(self) -> Floats:
        """Per hour: what the EVs pay beyond the flat price. No schedule changes it."""
        return (self.tenant_price - self.flat_price) * self.garage_kw(self.baseline.ev_kw)

    def garage_kw(self, ev_kw: Floats) -> Floats:
        return ev_kw.sum(axis=0) if self.garage is None else self.garage.count @ ev_kw

    def load_kw(self, cut_kw: Floats, schedule: Schedule) -> Floats:
        """At the meter: tenants + lighting + cooling + EVs − PV (Huang eq. 32)."""
        public_kw = self.lighting_kw + schedule.cooling_kw + self.garage_kw(schedule.ev_kw)
        return self.plan_kw - cut_kw + public_kw - self.pv_kw
