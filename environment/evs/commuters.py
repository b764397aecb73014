"""EVs that leave home, drive, and come back to charge and feed back (Yu eqs. 17 and 18)."""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field, model_validator

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.assets.storage import Batteries
from gridgames.environment.distributions import (
    CLOCK_HOUR,
    NON_NEGATIVE,
    Distribution,
    Lognormal,
    Normal,
    draw,
    require_ranges,
)
from gridgames.environment.evs.trips import trip_slots
from gridgames.environment.evs.vehicles import Vehicles
from gridgames.environment.horizon import Horizon
from gridgames.environment.settings import Efficiency, NonNegative, Positive, Section, Share

AWAY = -1.0


class CommuterSettings(Section):
    count: int = Field(ge=0, le=10_000)
    """How many EVs live here. Each makes its own trips."""
    capacity_kwh: Positive = 40
    """The battery of each."""
    power_kw: Positive = 7.4
    """The most that each charges or feeds back."""
    feeds_back: bool = True
    """Whether they may discharge into the microgrid."""
    min_charge: Share = 0.1
    """The share of the battery that neither driving nor feeding back may use."""
    efficiency: Efficiency = 0.95
    """The efficiency of charging, and of discharging."""
    wear_per_kwh: NonNegative = 0.053
    """Cost of each kWh into or out of the cells at home."""
    departure_h: Distribution = Normal(mean=7.66, sd=0.57)
    """Clock hour at which an EV is unplugged."""
    arrival_h: Distribution = Normal(mean=18.64, sd=0.89)
    """Clock hour at which it is plugged in again."""
    trip_probability: Share = 1
    """The probability that an EV leaves at all on a day."""
    distance_km: Distribution = Lognormal(median=40, sigma=0.8)
    """What it drives on a trip."""
    km_per_kwh: Positive = 6.7
    """How far a kWh takes it."""

    @model_validator(mode="after")
    def _possible(self) -> "CommuterSettings":
        require_ranges(self, departure_h=CLOCK_HOUR, arrival_h=CLOCK_HOUR, distance_km=NON_NEGATIVE)
        return self


def draw_trips(
    settings: CommuterSettings, horizon: Horizon, count: int, rng: np.random.Generator
) -> Floats:
    """EVs × slots: `AWAY`, or the km that an EV has just driven; 0 while it stays plugged in.

    A trip within one slot counts in full, though the EV is away in none. One that is back from a
    trip begun in the 24 hours before the horizon arrives in the first slot.
    """
    times, slots = (settings.departure_h, settings.arrival_h), horizon.slots
    ev, out, back = trip_slots(*times, settings.trip_probability, horizon, count, rng)
    km = np.maximum(draw(settings.distance_km, len(ev), rng), 0)
    goes_on = np.append(ev[1:] == ev[:-1], False)[: len(ev)]
    next_out = np.where(goes_on, np.roll(out, -1), slots + 1)
    charged_before = (back < 0) & ((next_out <= 0) | (out * horizon.slot_hours < -24))
    changes, driven_km = np.zeros((2, count, slots + 1))
    np.add.at(changes, (ev, np.clip(out, 0, slots)), 1)
    np.add.at(changes, (ev, np.clip(back, 0, slots)), -1)
    np.add.at(driven_km, (ev, np.clip(back, 0, slots)), km * ~charged_before)
    away = changes.cumsum(axis=1)[:, :-1] > 0
    for slot in range(slots):  # One that leaves again at once brings both trips home.
        driven_km[:, slot + 1] += driven_km[:, slot] * away[:, slot]
    return np.where(away, AWAY, driven_km[:, :-1])


@dataclass(frozen=True)
class Commuters:
    """EVs on known trips. The limits of their batteries are tight: from any charge within them,
    an EV can still leave full, or as full as its stay allows."""

    plugged: Bools
    batteries: Batteries

    @classmethod
    def on(cls, trips_km: Floats, settings: CommuterSettings, horizon: Horizon) -> "Commuters":
        plugged, efficiency = trips_km != AWAY, settings.efficiency
        loose = Vehicles(
            slot_hours=horizon.slot_hours,
            plugged=plugged,
            power_kw=settings.power_kw,
            capacity_kwh=settings.capacity_kwh,
            arrival_kwh=settings.capacity_kwh,
            reserve_kwh=settings.min_charge * settings.capacity_kwh,
            feeds_back=settings.feeds_back,
            driven_kwh=np.maximum(trips_km, 0) / settings.km_per_kwh,
            charge_efficiency=efficiency,
            discharge_efficiency=efficiency,
            wear_per_kwh=settings.wear_per_kwh,
        ).batteries
        full = loose.initial_kwh
        # A trip ends at the least charge (eq. 17); the rest of it was charged elsewhere.
        highest, drain = np.empty(trips_km.shape), np.empty(trips_km.shape)
        stored, rise = full, loose.most_gain_kwh
        for slot in range(horizon.slots):
            drain[:, slot] = np.minimum(loose.drain_kwh[:, slot], stored - loose.min_kwh[:, slot])
            stored = highest[:, slot] = np.minimum(stored - drain[:, slot] + rise[:, slot], full)
        stays_on = plugged.copy()
        stays_on[:, :-1] &= trips_km[:, 1:] <= 0
        lowest = np.where(stays_on, loose.min_kwh, highest)
        # The horizon starts with the day before's trip still to be charged, and ends likewise.
        owed = _last_days_trip_kwh(plugged, drain, round(24 / horizon.slot_hours))
        lowest[:, -1] = np.clip(full - owed, lowest[:, -1], highest[:, -1])
        bounded = replace(loose, min_kwh=lowest, max_kwh=highest, drain_kwh=drain)
        return cls(plugged, bounded.tightened())

    @property
    def leaves(self) -> Bools:
        """Marks the last slot of each stay that ends within the horizon."""
        leaves = np.zeros_like(self.plugged)
        leaves[:, :-1] = self.plugged[:, :-1] & ~self.plugged[:, 1:]
        return leaves

    def mean_fleet(self, count: int) -> Batteries:
        """One battery that stands for `count` EVs, each the mean of these."""
        return self.batteries.with_arrays(lambda size: count * size.mean(axis=0, keepdims=True))

    def follow(self, fleet: Batteries, plan_kwh: Floats) -> Floats:
        """Each EV's stored energy, under a plan for the `mean_fleet`.

        Where the plan fills a share of the fleet's room, each EV fills that share of its own; and
        likewise for what it can spare. Its own limits come first.
        """
        before = fleet.before_kwh(plan_kwh[None])[0]
        filled = _share(plan_kwh - before, fleet.max_kwh[0] - before)
        spent = _share(before - plan_kwh, before - fleet.min_kwh[0])
        own = self._without_leftovers(feeding=spent > 1e-6)
        stored, trajectory = own.initial_kwh, np.empty(self.plugged.shape[::-1])
        limits = (own.min_kwh, own.max_kwh, own.most_gain_kwh, own.most_loss_kwh, own.drain_kwh)
        for slot, (low, high, gain, loss, drain) in enumerate(
            zip(*(limit.T for limit in limits), strict=True)
        ):
            stored = stored - drain
            change = filled[slot] * (high - stored) - spent[slot] * np.maximum(stored - low, 0)
            change = np.maximum(np.minimum(change, gain), -loss)
            stored = trajectory[slot] = np.maximum(np.minimum(stored + change, high), low)
        return trajectory.T

    def _without_leftovers(self, feeding: Bools) -> Batteries:
        """No EV takes more than it drives, or can give back in the slots where the plan does so:
        what is left at the end would be paid for and never used."""
        own = self.batteries
        highest = own.max_kwh.copy()
        highest[:, -1] = own.min_kwh[:, -1]
        shedding = replace(own, max_kwh=highest, max_discharge_kw=own.max_discharge_kw * feeding)
        return replace(own, max_kwh=np.maximum(shedding.tightened().max_kwh, own.min_kwh))


def _last_days_trip_kwh(plugged: Bools, drain_kwh: Floats, slots_per_day: int) -> Floats:
    """Of the last trip that each EV both began and ended in the horizon's last day."""
    owed, was_home = np.zeros(len(plugged)), np.zeros(len(plugged), dtype=bool)
    slots = plugged.shape[1]
    for slot in range(max(slots - slots_per_day, 1), slots if slots_per_day > 1 else 0):
        was_home |= plugged[:, slot - 1]
        owed = np.where(was_home & (drain_kwh[:, slot] > 0), drain_kwh[:, slot], owed)
    return owed


def _share(part: Floats, whole: Floats) -> Floats:
    return np.clip(part / np.maximum(whole, 1e-12), 0, 1)
