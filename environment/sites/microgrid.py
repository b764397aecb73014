"""What stands behind one microgrid's meter, and the surplus that it leaves (Yu eq. 1)."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.storage import Batteries, StorageSettings
from gridgames.environment.evs.commuters import Commuters, CommuterSettings, draw_trips
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.settings import Section
from gridgames.environment.sources import Series

POSSIBLE_WEEKS = 256
"""How many draws of the trips stand for what a site's EVs might do."""


class SiteSettings(Section):
    load_kw: Series = 0
    """Demand, without the EVs."""
    pv_kw: Series = 0
    """Output of its solar panels."""
    wind_kw: Series = 0
    """Output of its wind turbines."""
    battery: StorageSettings = StorageSettings(capacity_kwh=0, power_kw=0)
    """Its stationary battery. Default: none."""
    evs: CommuterSettings = CommuterSettings(count=0)
    """The EVs that live here. Default: none."""


class Operation(NamedTuple):
    """A site in one drawn week."""

    surplus_kw: Floats
    evs: Commuters
    ev_stored_kwh: Floats


@dataclass(frozen=True)
class Site:
    """A plan for it is the energy stored after each slot, in the battery and in the mean fleet."""

    key: str
    settings: SiteSettings
    horizon: Horizon
    net_generation_kw: Floats
    """PV + wind − load."""
    battery: Batteries
    fleet: Batteries
    possible_evs: Commuters
    possible_fleets: sparse.csr_array
    """A row per possible week: how many of the site's EVs behave as each of `possible_evs`."""

    @classmethod
    def of(cls, key: str, settings: SiteSettings, inputs: Inputs) -> "Site":
        horizon, evs = inputs.horizon, settings.evs
        if evs.count or settings.battery.capacity_kwh:
            horizon.require_slots("a microgrid with a battery or EVs")
        load, pv, wind = (
            inputs.series(f"{key}.{name}", getattr(settings, name), "power", minimum=0)
            for name in ("load_kw", "pv_kw", "wind_kw")
        )
        weeks = POSSIBLE_WEEKS if evs.count else 1
        trips_km = inputs.drawn(f"{key}.evs.possible", partial(draw_trips, evs, horizon, weeks))
        possible = Commuters.on(trips_km, evs, horizon)
        # Every EV takes each possible week once, so the fleets' mean is exactly the mean fleet.
        every_week = np.tile(np.arange(weeks), (evs.count, 1))
        taken = inputs.drawn(f"{key}.evs.fleets", lambda rng: rng.permuted(every_week, axis=1))
        fleets = sparse.csr_array(
            (np.ones(taken.size), (every_week.ravel(), taken.ravel())), shape=(weeks, weeks)
        )
        battery = Batteries.stationary(settings.battery, horizon).tightened()
        fleet = possible.mean_fleet(evs.count)
        return cls(key, settings, horizon, pv + wind - load, battery, fleet, possible, fleets)

    @property
    def stores(self) -> tuple[Batteries, Batteries]:
        return self.battery, self.fleet

    def trips_key(self, week: int) -> str:
        return f"{self.key}.evs.week.{week}"

    def drawn_trips(self, inputs: Inputs, week: int) -> Floats:
        evs = self.settings.evs
        return inputs.drawn(self.trips_key(week), partial(draw_trips, evs, self.horizon, evs.count))

    def planned_surplus_kw(self, plan_kwh: Floats) -> Floats:
        return self._before_evs_kw(plan_kwh) - self.fleet.net_draw_kw(plan_kwh[1:])[0]

    def planned_wear(self, plan_kwh: Floats) -> float:
        return sum(
            store.wear_per_kwh * store.total_throughput_kwh(stored[None])
            for store, stored in zip(self.stores, plan_kwh, strict=True)
        )

    def possible_surplus_kw(self, plan_kwh: Floats) -> Floats:
        """Equally likely weeks × slots."""
        stored = self.possible_evs.follow(self.fleet, plan_kwh[1])
        each_kw = self.possible_evs.batteries.net_draw_kw(stored)
        return self._before_evs_kw(plan_kwh) - self.possible_fleets @ each_kw

    def operate(self, plan_kwh: Floats, trips_km: Floats) -> Operation:
        evs = Commuters.on(trips_km, self.settings.evs, self.horizon)
        stored = evs.follow(self.fleet, plan_kwh[1])
        surplus = self._before_evs_kw(plan_kwh) - evs.batteries.net_draw_kw(stored).sum(axis=0)
        return Operation(surplus, evs, stored)

    def store_kept(self, plan_kwh: Floats, kept_kw: Floats, lacking_kw: Floats) -> Floats:
        """The battery's energy when it also takes what was kept from the market.

        That fills the room that the plan leaves, and later replaces energy from the grid.
        """
        battery, planned = self.battery, plan_kwh[0]
        wanted_kw = battery.net_draw_kw(plan_kwh[:1])[0] + kept_kw - lacking_kw
        changes = battery.change_kwh(wanted_kw)[0]
        stored, trajectory = float(battery.initial_kwh[0]), []
        for change, least, most in np.column_stack([changes, planned, battery.max_kwh[0]]).tolist():
            stored = max(min(stored + change, most), least)
            trajectory.append(stored)
        return np.array([trajectory])

    def _before_evs_kw(self, plan_kwh: Floats) -> Floats:
        return self.net_generation_kw - self.battery.net_draw_kw(plan_kwh[:1])[0]
