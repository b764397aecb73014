"""The device `ev`."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
from pydantic import Field, model_validator

from gridgames.agents.devices.battery import state_battery
from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.fleet_builder import build_group
from gridgames.environment.evs.fleet_settings import FleetGroup
from gridgames.environment.evs.garage import Garage, V2GSettings
from gridgames.environment.settings import Efficiency, Name, NonNegative, Positive, Share

V2G_KEYS = {"target_soc", "critical_soc", "charge_efficiency", "discharge_efficiency"}


class ElectricVehicle(Device, FleetGroup):
    """Identical EVs. Each draw x costs smoothing·x² ÷ (2·power_kw) an hour."""

    name: Name | None = None
    """Tells it from its owner's other EVs in `devices.csv`."""
    count: int = Field(default=1, ge=0, le=10**9)
    """How many there are."""
    smoothing_per_kwh: NonNegative = 0
    """By how much a kWh at full power costs its owner more than one at low power."""
    capacity_kwh: Positive | None = None
    """Size of each battery. With this and `wear_per_kwh` they may feed back."""
    wear_per_kwh: NonNegative | None = None
    """Cost of each kWh into or out of the cells, beyond those of charging alone."""
    target_soc: Share | None = None
    """If they feed back: the state of charge at which they leave. Default: 0.9."""
    critical_soc: Share | None = None
    """If they feed back: none is drained below this. Default: 0.2."""
    charge_efficiency: Efficiency | None = None
    """If they feed back: the share of the energy drawn that reaches the cells. Default: 0.95."""
    discharge_efficiency: Efficiency | None = None
    """If they feed back: the share of the cells' energy that is delivered. Default: 0.95."""

    @model_validator(mode="after")
    def _says_all_that_feeding_back_needs(self) -> "ElectricVehicle":
        needed = "capacity_kwh", "wear_per_kwh"
        given = self.model_dump(include={*needed, *V2G_KEYS}, exclude_none=True)
        for key in needed:
            if given and key not in given:
                cause = f"{next(iter(given))} is for EVs that feed back, and they need this key too"
                raise InputError(key, cause, "Add it, or leave out both.")
        self._v2g()
        return self

    def state(self, site: Site) -> Statement:
        if not self.count:
            return Statement(np.zeros(site.slots))
        if site.horizon.days > 1:
            days = site.horizon.days
            site.inputs.warn(f"Each ev device takes its energy_kwh once in all {days} days.")
        fleet = build_group(site.key, self.name or "each EV", self, site.horizon).pooled
        smoothing = self.smoothing_per_kwh / (2 * fleet.power_kw[0])
        on_arrival_kw = fleet.on_return_kw()[0]
        if self.capacity_kwh is not None:
            stated = self._feeding_back(fleet, self.capacity_kwh)
            hourly = smoothing * cp.square(stated.draw_kw)
            return replace(stated, cost_per_hour=hourly, on_arrival_kw=on_arrival_kw)
        draw, fixed = cp.Variable(site.slots), fleet.fixed_load_kw
        rules = {
            "power while plugged in": [draw >= fixed, draw <= fixed + fleet.most_kw()[0]],
            "energy": cp.sum(draw) * site.slot_hours == fleet.energy_kwh[0],
        }
        return Statement(draw, smoothing * cp.square(draw), rules, on_arrival_kw=on_arrival_kw)

    def _feeding_back(self, fleet: Fleet, capacity_kwh: float) -> Statement:
        garage = Garage.of(fleet, self._v2g(), np.array([self.count * capacity_kwh]))
        wear = self.wear_per_kwh or 0.0
        stated = state_battery(replace(garage.batteries, wear_per_kwh=wear))
        by_clock = np.argsort(garage.slots_of_stay[0])
        return replace(
            stated,
            draw_kw=stated.draw_kw[by_clock],
            cost=stated.cost - wear * garage.throughput_kwh(garage.baseline_kw)[0],
            states={name: state[by_clock] for name, state in stated.states.items()},
            discharge_kw=None,
        )

    def _v2g(self) -> V2GSettings:
        return V2GSettings(**self.model_dump(include=V2G_KEYS, exclude_none=True))
