"""EVs in a building's garage, which lend their batteries if that pays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridgames.agents.party import Arena, Crowd
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.garage import Garage


class ParkedEVs(Crowd):
    """Each pays the flat price on its net energy, so it does not mind when it charges."""

    kind = "ev"

    def __init__(
        self, model: Arena, names: Sequence[str], garage: Garage, wear_per_kwh: Floats
    ) -> None:
        super().__init__(model, "EVs", names)
        self.garage = garage
        self.wear_per_kwh = wear_per_kwh
        self.ev_kw = garage.baseline_kw

    def least_subsidy(self, flat_price: float) -> Floats:
        """What a kWh fed back and charged again costs each owner, in losses and in wear."""
        garage = self.garage
        lost_kwh = 1 / (garage.charge_efficiency * garage.discharge_efficiency) - 1
        return flat_price * lost_kwh + self.wear_per_kwh * 2 / garage.discharge_efficiency

    def bill(self, flat_price: float, subsidy: float, ev_kw: Floats) -> Floats:
        net_kwh = ev_kw.sum(axis=1) * self.garage.slot_hours
        return flat_price * net_kwh - subsidy * self.garage.fed_back_kwh(ev_kw)

    def gain(self, flat_price: float, subsidy: float, ev_kw: Floats) -> Floats:
        """Bill and wear saved, compared with charging on arrival."""
        before, after = (
            self.bill(flat_price, subsidy, plan_kw)
            + self.wear_per_kwh * self.garage.throughput_kwh(plan_kw)
            for plan_kw in (self.garage.baseline_kw, ev_kw)
        )
        # Moving the same charge to another slot gains nothing, not a rounding error.
        return np.where(np.abs(before - after) > 1e-9 * (1 + before), before - after, 0.0)

    def offer(self, supplier: str) -> None:
        """State the baseline and the room around it. Only those whom it pays offer to feed back."""
        flat_price, subsidy = (self.heard(t)[supplier].values[0] for t in ("tariff", "subsidy"))
        willing = subsidy >= self.least_subsidy(flat_price)
        offered = replace(self.garage, feeds_back=self.garage.flexible & willing[:, None])
        self.send_quantity(supplier, "offer", offered.baseline_kw, **offered.terms())

    def follow(self, supplier: str) -> None:
        """A request within its own offer costs an EV nothing, so it confirms it."""
        self.ev_kw = self.heard("request")[supplier].values
        self.send_quantity(supplier, "schedule", self.ev_kw)
