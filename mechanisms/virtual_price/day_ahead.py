"""The world on the day before, and the virtual price that follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.agents.network.booking import PriceCurve
from gridgames.agents.network.booking_ev import cheapest_slots_kw
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.assets.renewables import Output, pv_output, wind_output
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.flexibility import Flexibility
from gridgames.environment.evs.travel import build_travelling_fleet
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core.audit import Check
from gridgames.mechanisms.virtual_price.settings import FeederScenario


@dataclass(frozen=True)
class Squares:
    """The cost ½·(base + load)², which is least where the sum is flattest."""

    base_kw: Floats

    def marginal(self, load_kw: Floats) -> Floats:
        return self.base_kw + load_kw

    def load_kw(self, marginal: Floats) -> Floats:
        return marginal - self.base_kw


class DayAhead:
    def __init__(self, scenario: FeederScenario, inputs: Inputs) -> None:
        self.scenario, self.horizon = scenario, inputs.horizon
        load = scenario.load
        self.regular_kw = inputs.series("load.regular_kw", load.regular_kw, "power", minimum=0)
        self.tariff = inputs.series("load.tariff", load.tariff, "price", minimum=0)
        if not self.tariff.any():
            raise InputError("load.tariff", "it is zero all day", "Give a positive price.")
        self.wind = wind_output("wind", scenario.wind, scenario.weather, inputs)
        self.pv = pv_output("pv", scenario.pv, scenario.weather, inputs)
        self.fleet: Fleet = build_travelling_fleet(scenario.fleet, inputs)
        if not self.fleet.energy_kwh.any():
            raise InputError("fleet", "no EV needs any energy", "Give the EVs something to charge.")
        self.fixed_kw = self.fleet.fixed_load_kw
        self.net_kw = self.regular_kw - self.wind.forecast_kw - self.pv.forecast_kw
        self.curve, self.base_signal = self._price_rule(inputs)

    def _price_rule(self, inputs: Inputs) -> tuple[PriceCurve, Floats]:
        """γ = b1·P + b2·(P − valley load) + b3 (Lin et al. 2023, eqs. 5 to 8)."""
        rule, valley_kw = self.scenario.virtual_price, self.regular_kw.min()
        references_kw = np.array([valley_kw, np.ptp(self.regular_kw)])
        if not references_kw.all():
            ev_kw = self.fleet.count @ self.fleet.energy_kwh / self.horizon.hours
            references_kw[references_kw == 0] = self.regular_kw.mean() + ev_kw
            inputs.warn(
                "load.regular_kw has a valley of zero or no peak, so the virtual price takes its "
                "slope from the mean total load"
            )
        b1, b2 = np.array([self.tariff.min(), np.ptp(self.tariff)]) / references_kw
        limits = (0.0, self.tariff.max()) if rule.clipped else ()
        offset = 0.0 if rule.clipped else rule.offset
        base_kw = self.net_kw if rule.basis == "net-load" else self.regular_kw
        return PriceCurve(b1 + b2, *limits), (b1 + b2) * base_kw - b2 * valley_kw + offset

    @cached_property
    def flexibility(self) -> Flexibility:
        return Flexibility.of(self.fleet)

    @cached_property
    def arrival_order(self) -> Ints:
        """EVs in order of arrival, on a day that begins when the fewest are plugged in."""
        quietest = (self.fleet.count @ self.fleet.plugged).argmin()
        return ((self.fleet.homecoming_slot - quietest) % self.horizon.slots).argsort(kind="stable")

    @cached_property
    def disordered_kw(self) -> Floats:
        return self.fixed_kw + (self.fleet.from_homecoming_kw() * self.fleet.count[:, None]).sum(
            axis=0
        )

    @cached_property
    def first_pass_kw(self) -> Floats:
        """The fleet's load after one pass, by built-in agents, without the messages."""
        load_kw = self.fixed_kw.copy()
        for row in self.arrival_order.tolist():
            load_kw += cheapest_slots_kw(
                self.fleet.pooled, row, self.curve.price(self.base_signal, load_kw)
            )
        return load_kw

    @cached_property
    def flattest_kw(self) -> Floats:
        """The fleet's load that leaves the least variance in the net load."""
        return self.flexibility.minimise(Squares(self.net_kw)).load_kw

    def schedule_checks(self, schedule_kw: Floats, cut_kwh: float = 0.0) -> list[Check]:
        """Eqs. 28 to 30 for every EV. A cut may take its energy from any of them."""
        fleet = self.fleet
        missing_kwh = fleet.flexible_kwh - schedule_kw.sum(axis=1) * fleet.slot_hours
        most_kw, need_kwh = fleet.most_kw(), fleet.energy_kwh
        return [
            Check.within(
                "EVs charge while plugged in, within their power", schedule_kw, 0, most_kw
            ),
            Check.within("no EV is overcharged", missing_kwh, 0, scale=need_kwh.max()),
            Check.equal(
                "EVs get their energy, but for what is cut",
                fleet.count @ missing_kwh,
                cut_kwh,
                scale=float(fleet.count @ need_kwh),
            ),
        ]

    def plants(self) -> dict[str, Output]:
        return {"wind": self.wind, "pv": self.pv}

    def assumptions(self) -> list[str]:
        weather, travel = self.scenario.weather, self.scenario.fleet.travel
        said = [
            "An EV chooses among the slots that it spans wholly. What does not fit there is "
            "drawn in its first and last partial slots."
        ]
        if travel.count:
            said.append(
                f"{travel.count:,} EVs are drawn from distributions, and charge at up to "
                f"{travel.power_kw:g} kW to {travel.target_soc:.0%} of {travel.battery_kwh:g} kWh."
            )
        if (self.fleet.count > 1).any():
            said.append("A group of identical EVs books as one large EV.")
        for name, key in (("Wind", "wind"), ("PV", "pv")):
            plant = getattr(self.scenario, key)
            if self.plants()[key].probability is not None:
                said.append(
                    f"{name} is drawn: {weather.scenarios:,} scenarios reduced to {weather.kept}, "
                    "whose likelier half is the actual day and the rest the forecast."
                )
            elif (plant.forecast_kw is None) != (plant.actual_kw is None):
                said.append(f"{name} is given as one series, so its forecast is perfect.")
        return said
