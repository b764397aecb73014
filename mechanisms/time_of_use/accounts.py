"""What a way of charging saves against the flat tariff, over the period or some of its days."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.time_of_use.response import Charging
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.evs.plugged_slots import PluggedSlots
from gridgames.environment.markets.meter import Meter


class Part(NamedTuple):
    """Some days of the period. Energy counts with its stay, so that none is cut or lost at the
    edge, and peaks count with their slot."""

    days: int
    meter: Meter
    stays: Bools
    """Those that arrive in it."""


class Saving(NamedTuple):
    on_energy: float
    on_demand_charge: float
    inconvenience: float

    @property
    def total(self) -> float:
        return self.on_energy + self.on_demand_charge - self.inconvenience


@dataclass(frozen=True)
class Accounts:
    whole: Part
    plugged: PluggedSlots
    flat_price: float
    flat: Charging

    @cached_property
    def flat_kw(self) -> Floats:
        return self.plugged.load_kw(self.flat.power_kw)

    @cached_property
    def energy_kwh(self) -> Floats:
        return self.plugged.per_stay(self.flat.power_kw)

    @cached_property
    def flat_bill(self) -> float:
        return self.flat_price * float(self.energy_kwh.sum())

    def saving(self, charging: Charging, part: Part | None = None) -> Saving:
        _, meter, stays = part or self.whole
        less_kw = self.flat.power_kw - charging.power_kw
        load_kw = self.plugged.load_kw(charging.power_kw)
        return Saving(
            float(self.plugged.bills(less_kw, meter.price)[stays].sum()),
            float(meter.demand_charge(self.flat_kw) - meter.demand_charge(load_kw)),
            float((charging.inconvenience - self.flat.inconvenience)[stays].sum()),
        )

    def saving_at_meter(self, load_kw: Floats, inconvenience: Floats) -> Saving:
        """The same for the whole period, from all that the operator hears."""
        meter = self.whole.meter
        return Saving(
            float(meter.energy_cost(self.flat_kw - load_kw)),
            float(meter.demand_charge(self.flat_kw) - meter.demand_charge(load_kw)),
            float((inconvenience - self.flat.inconvenience).sum()),
        )

    def drivers_gain(self, price: Floats, load_kw: Floats, saving: Saving) -> float:
        """By how much they are better off together, inconvenience included."""
        bill = float(price @ load_kw) * self.plugged.slot_hours
        return self.flat_bill - bill - saving.inconvenience

    def split(self, arrival_h: Floats) -> tuple[Part, Part]:
        """The first two thirds of the days, and the rest."""
        days, meter, _ = self.whole
        first_days, horizon = 2 * days // 3, meter.horizon
        cut = horizon.wall_starts[0] + np.timedelta64(first_days, "D")
        slot = int((horizon.wall_starts >= cut).argmax())
        early = arrival_h < slot * horizon.slot_hours
        return (
            Part(first_days, meter.over(slice(0, slot)), early),
            Part(days - first_days, meter.over(slice(slot, None)), ~early),
        )
