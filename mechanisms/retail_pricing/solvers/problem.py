"""The operator's problem, as its solvers see it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Plant
from gridgames.environment.evs.cohorts import Cohorts
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.core.certificate import stake_of

TYPICAL_KW = 100.0


@dataclass(frozen=True)
class Problem:
    """Prices are scaled to about 1 and powers to about `TYPICAL_KW`.

    A solver's tolerances then mean the same in any currency and for any size of fleet.
    """

    rules: TariffRules
    plant: Plant
    cohorts: Cohorts
    price_unit: float
    unit_kw: float

    @classmethod
    def of(cls, rules: TariffRules, plant: Plant, fleet: Fleet) -> "Problem":
        price_unit = float(np.abs([rules.floor, rules.cap, plant.price]).max()) or 1.0
        assets_kw = (plant.battery.max_charge_kw, plant.wind_kw, plant.flexible.preferred_kw)
        fleet_kw = float(fleet.count @ fleet.power_kw)
        # The fleet sets the scale, unless the plant is so much larger that it must have a say.
        unit_kw = max(fleet_kw, *(float(kw.max()) / 1000 for kw in assets_kw)) / TYPICAL_KW
        scaled = TariffRules(
            rules.floor / price_unit,
            rules.cap / price_unit,
            rules.mean / price_unit,
            rules.bill_cap / (price_unit * unit_kw),
        )
        scaled_plant = plant.in_units(price_unit, unit_kw)
        return cls(scaled, scaled_plant, Cohorts.of(fleet, unit_kw), price_unit, unit_kw)

    @property
    def slots(self) -> int:
        return len(self.plant.price)

    @property
    def money_unit(self) -> float:
        return self.price_unit * self.unit_kw

    def energy(self, price: Floats) -> Floats:
        """The energy bought in each slot: a supergradient of the revenue, which is concave."""
        return self.cohorts.load_kw(np.argsort(price)) * self.plant.slot_hours

    def revenue(self, price: Floats) -> float:
        return float(price @ self.energy(price))


def pricing_stake(profit: float, idle_profit: float, bills: float) -> float:
    """What pricing can earn: the best profit known, less what the plant earns with no EVs."""
    return float(stake_of(profit - idle_profit, bills))


@dataclass(frozen=True)
class Offer:
    """A tariff, and the EVs' best responses to it that suit the operator, in a problem's units."""

    price: Floats
    profit: float
    shares_of_power: Callable[[], Floats]
    """Works out the suggestion: EVs × slots."""


@dataclass(frozen=True)
class Step:
    """How far a search has come."""

    offer: Offer | None
    bound: float
    """No tariff earns more."""
    final: bool = False
    out_of_time: bool = False
