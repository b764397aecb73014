"""Parked EVs as batteries that can shift their charging and feed back (Huang eqs. 11 to 21)."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from gridgames.environment.arrays import Bools, Floats, Ints, Limits
from gridgames.environment.assets.storage import Batteries
from gridgames.environment.distributions import (
    NON_NEGATIVE,
    POSITIVE,
    Distribution,
    require_ranges,
)
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.vehicles import Vehicles
from gridgames.environment.evs.windows import wrapped_slots
from gridgames.environment.settings import Efficiency, NonNegative, Section, Share

BLOCK_CELLS = 15_000
"""EVs × slots that are scheduled at once, and stay in the processor's cache."""


class V2GSettings(Section):
    subsidy: NonNegative = 0
    """Paid per kWh that an EV feeds back, on top of a credit at the flat price."""
    partial_slots: bool = False
    """Whether an EV also charges and feeds back in the slots in which it comes and goes, for the
    minutes that it is there. Without this, longer slots shorten every stay."""
    wear_per_kwh: Distribution = 0.05
    """What an owner reckons each kWh into or out of the cells costs. Only the owner knows it."""
    capacity_kwh: Distribution = 60.0
    """Size of an EV's battery."""
    target_soc: Share = 0.9
    """The state of charge at which an EV leaves, once it has the energy that it came for."""
    critical_soc: Share = 0.2
    """No EV is drained below this state of charge, and one that arrives below it charges at
    once."""
    charge_efficiency: Efficiency = 0.95
    """The share of the energy drawn that reaches the cells."""
    discharge_efficiency: Efficiency = 0.95
    """The share of the energy taken from the cells that is delivered."""

    @model_validator(mode="after")
    def _possible(self) -> "V2GSettings":
        require_ranges(self, wear_per_kwh=NON_NEGATIVE, capacity_kwh=POSITIVE)
        if self.critical_soc >= self.target_soc:
            cause = f"{self.critical_soc:g} is not below target_soc, {self.target_soc:g}"
            raise InputError("critical_soc", cause, "Lower it, or raise the target.")
        return self


@dataclass(frozen=True)
class Garage:
    """A row per EV, or per group of identical EVs. Plans are EVs × the horizon's slots.

    A stay may wrap around the horizon, so each battery counts its slots from its own arrival.
    """

    slot_hours: float
    charge_efficiency: float
    discharge_efficiency: float
    baseline_kw: Floats
    """Charging on arrival."""
    plugged: Bools | Floats
    """EVs × slots: the share of the slot that it can use."""
    flexible: Bools
    """EVs × slots: where it may depart from its baseline. Nowhere, if it must charge at once."""
    feeds_back: Bools
    """EVs × slots: where it may discharge."""
    arrival_slot: Ints
    power_kw: Floats
    arrival_kwh: Floats
    critical_kwh: Floats
    capacity_kwh: Floats
    count: Floats

    @classmethod
    def of(
        cls, fleet: Fleet, settings: V2GSettings, capacity_kwh: Floats, share: Floats | None = None
    ) -> "Garage":
        """Each EV arrives as far below its target as the energy that it takes.

        It uses its whole slots alone, unless the `share` of each slot that it spans is given.
        """
        plugged = fleet.plugged if share is None else share
        arrival_slot, baseline_kw = _arrivals(fleet, share)
        gained_kwh = settings.charge_efficiency * fleet.energy_kwh
        # An EV that takes more than the assumed battery could hold has a larger one, and was empty.
        capacity_kwh = np.maximum(capacity_kwh, gained_kwh / settings.target_soc)
        arrival_kwh = np.maximum(settings.target_soc * capacity_kwh - gained_kwh, 0)
        critical_kwh = settings.critical_soc * capacity_kwh
        most_kwh = fleet.power_kw * plugged.sum(axis=1) * fleet.slot_hours
        has_time = fleet.energy_kwh < most_kwh * (1 - 1e-9)
        flexible = (plugged > 0) & (has_time & (arrival_kwh >= critical_kwh))[:, None]
        return cls(
            slot_hours=fleet.slot_hours,
            charge_efficiency=settings.charge_efficiency,
            discharge_efficiency=settings.discharge_efficiency,
            baseline_kw=baseline_kw,
            plugged=plugged,
            flexible=flexible,
            feeds_back=flexible,
            arrival_slot=arrival_slot,
            power_kw=fleet.power_kw,
            arrival_kwh=arrival_kwh,
            critical_kwh=critical_kwh,
            capacity_kwh=capacity_kwh,
            count=fleet.count,
        )

    def __len__(self) -> int:
        return len(self.count)

    def terms(self) -> dict[str, Any]:
        """All that a message needs to state, besides the baseline, with a row per EV."""
        return {
            field.name: np.broadcast_to(value, np.shape(value) or len(self))
            for field in fields(self)
            if field.name not in ("slot_hours", "baseline_kw")
            for value in [getattr(self, field.name)]
        }

    @classmethod
    def of_terms(cls, slot_hours: float, baseline_kw: Floats, terms: Mapping[str, Any]) -> "Garage":
        shared = {key: float(terms[key][0]) for key in terms if key.endswith("efficiency")}
        return cls(slot_hours=slot_hours, baseline_kw=baseline_kw, **{**terms, **shared})

    @cached_property
    def departure_kwh(self) -> Floats:
        """What each would leave with if it charged on arrival."""
        drawn_kwh = self.baseline_kw.sum(axis=1) * self.slot_hours
        return self.arrival_kwh + self.charge_efficiency * drawn_kwh

    @cached_property
    def slots_of_stay(self) -> Ints:
        """EVs × slots: the horizon's slot that is an EV's first, second, and so on."""
        slots = self.baseline_kw.shape[1]
        return (self.arrival_slot[:, None] + np.arange(slots)) % slots

    @cached_property
    def staying(self) -> Bools:
        """From arrival: the slots up to each EV's last flexible one."""
        return np.logical_or.accumulate(self.from_arrival(self.flexible)[:, ::-1], axis=1)[:, ::-1]

    def from_arrival(self, plan: NDArray[Any]) -> NDArray[Any]:
        return np.take_along_axis(plan, self.slots_of_stay, axis=1)

    def by_clock(self, from_arrival: Floats) -> Floats:
        plan = np.empty_like(from_arrival)
        np.put_along_axis(plan, self.slots_of_stay, from_arrival, axis=1)
        return plan

    @cached_property
    def batteries(self) -> Batteries:
        """With slots counted from arrival. Each must end its stay at `departure_kwh`."""
        chooses = self.flexible.any(axis=1, keepdims=True)
        done = np.ones_like(self.staying)
        done[:, :-1] = chooses & ~self.staying[:, 1:]
        return Vehicles(
            slot_hours=self.slot_hours,
            plugged=self.from_arrival(self.flexible * self.plugged),
            power_kw=self.power_kw,
            capacity_kwh=self.capacity_kwh,
            arrival_kwh=self.arrival_kwh,
            reserve_kwh=np.minimum(self.critical_kwh, self.arrival_kwh),
            feeds_back=self.from_arrival(self.feeds_back),
            fixed_kw=self.from_arrival(self.baseline_kw) * ~chooses,
            due_kwh=np.where(done, self.departure_kwh[:, None], np.nan),
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
        ).batteries

    @cached_property
    def blocks(self) -> list[tuple[Ints, Ints, Batteries]]:
        """The flexible EVs, longest stay first, in blocks that end when their last EV leaves.

        Each has its rows, their `slots_of_stay` and their batteries.
        """
        stays, blocks = self.staying.sum(axis=1), []
        rest = np.argsort(-stays, kind="stable")[: np.count_nonzero(stays)]
        while len(rest):
            stay = stays[rest[0]]
            rows, rest = np.split(rest, [max(BLOCK_CELLS // stay, 1)])
            cut = partial(_first_slots, rows=rows, slots=stay)
            blocks.append((rows, cut(self.slots_of_stay), self.batteries.with_arrays(cut)))
        return blocks

    def stored_kwh(self, ev_kw: Floats) -> Floats:
        """At the end of each slot from arrival. Negative power is fed back."""
        return self.batteries.stored_kwh(*self._flows_kw(ev_kw))

    def throughput_kwh(self, ev_kw: Floats) -> Floats:
        return self.batteries.throughput_kwh(np.maximum(ev_kw, 0), np.maximum(-ev_kw, 0))

    def fed_back_kwh(self, ev_kw: Floats) -> Floats:
        return np.maximum(-ev_kw, 0).sum(axis=1) * self.slot_hours

    def state_of_charge(self, ev_kw: Floats) -> Floats:
        """Of the flexible EVs present in each slot, between critical and full; else 0."""
        present = self.by_clock(self.staying * self.count[:, None])
        usable_kwh = self.by_clock(self.stored_kwh(ev_kw)) - self.critical_kwh[:, None]
        room_kwh = (self.capacity_kwh - self.critical_kwh) @ present
        return (present * usable_kwh).sum(axis=0) / np.where(room_kwh > 0, room_kwh, 1)

    def limits(self, ev_kw: Floats) -> Limits:
        limits = self.batteries.limits(*self._flows_kw(ev_kw))
        names = "charging power", "discharging power", "state of charge"
        return {f"EV {name}": limits[name] for name in names}

    def _flows_kw(self, ev_kw: Floats) -> tuple[Floats, Floats]:
        plan_kw = self.from_arrival(ev_kw)
        return np.maximum(plan_kw, 0), np.maximum(-plan_kw, 0)


def _arrivals(fleet: Fleet, share: Floats | None) -> tuple[Ints, Floats]:
    """Each EV's first slot, and its draw if it charges at once."""
    first, drawn_kw = fleet.first_slot.copy(), fleet.on_arrival_kw()
    if share is None:
        return first, drawn_kw
    # The shares do not tell where a stay begins that touches every slot, so it keeps to whole ones.
    rows = np.flatnonzero(~(share > 0).all(axis=1) | ~fleet.plugged.any(axis=1))
    there = share[rows] > 0
    first[rows] = (there & ~wrapped_slots(there, fleet.cyclic)).argmax(axis=1)
    stay = rows[:, None], (first[rows, None] + np.arange(fleet.slots)) % fleet.slots
    most_kw = fleet.power_kw[rows, None] * share[stay]
    left_kw = fleet.energy_kwh[rows, None] / fleet.slot_hours - (most_kw.cumsum(axis=1) - most_kw)
    drawn_kw[stay] = np.clip(left_kw, 0, most_kw)
    return first, drawn_kw


def _first_slots(values: NDArray[Any], rows: Ints, slots: int) -> NDArray[Any]:
    return values[rows, :slots] if values.ndim > 1 else values[rows]
