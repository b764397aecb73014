"""What it costs to serve a charging load from wind and PV, with a thermal network behind them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.settings import Name, NonNegative, Section


class Pollutant(Section):
    name: Name
    """Such as `CO2`."""
    cost_per_kg: NonNegative
    """Of treating it."""
    g_per_kwh: NonNegative
    """How much is emitted."""


class ThermalCost(Section):
    quadratic: NonNegative = 0.133e-6
    """Fuel cost per hour and kW²."""
    linear: NonNegative = 0.1265
    """Fuel cost per kWh."""
    constant: NonNegative = 0.0
    """Fuel cost per hour."""
    pollutant: list[Pollutant] = [
        Pollutant(name="CO2", cost_per_kg=0.21, g_per_kwh=889),
        Pollutant(name="SO2", cost_per_kg=14.842, g_per_kwh=1.8),
        Pollutant(name="NOx", cost_per_kg=62.964, g_per_kwh=1.6),
    ]
    """What it emits. Default: Table 2 of Lin et al. 2023, in CNY."""

    @property
    def per_kwh(self) -> float:
        """Fuel and pollutants, without the quadratic term (Lin et al. 2023, eq. 14)."""
        return self.linear + sum(p.cost_per_kg * p.g_per_kwh for p in self.pollutant) / 1000

    def per_hour(self, power_kw: Floats) -> Floats:
        """a1·P² + a2·P + a3 + pollutants (eqs. 13 and 14)."""
        return (self.quadratic * power_kw + self.per_kwh) * power_kw + self.constant


@dataclass(frozen=True)
class Feeder:
    """A local grid. A surplus is curtailed; a shortfall is bought or shed."""

    net_kw: Floats
    """Regular load − wind − PV."""
    transformer_kw: float
    curtailment_penalty: float
    shedding_penalty: float

    def shortfall_kw(self, ev_kw: Floats) -> Floats:
        return np.maximum(self.net_kw + ev_kw, 0)

    def wanted_kw(self, ev_kw: Floats) -> Floats:
        """As much of the shortfall as the transformer can carry."""
        return np.minimum(self.shortfall_kw(ev_kw), self.transformer_kw)

    def curtailed_kw(self, ev_kw: Floats) -> Floats:
        return np.maximum(-self.net_kw - ev_kw, 0)

    def penalties_per_hour(self, ev_kw: Floats, purchase_kw: Floats) -> Floats:
        shed_kw = self.shortfall_kw(ev_kw) - purchase_kw
        return self.curtailment_penalty * self.curtailed_kw(ev_kw) + self.shedding_penalty * shed_kw


@dataclass(frozen=True)
class Supply:
    """A feeder's least cost of a charging load, if the network's next kWh costs price + rise·P."""

    feeder: Feeder
    price: Floats
    rise_per_kw: float = 0.0

    @classmethod
    def at_cost(cls, feeder: Feeder, thermal: ThermalCost) -> "Supply":
        return cls(feeder, np.full(len(feeder.net_kw), thermal.per_kwh), 2 * thermal.quadratic)

    @cached_property
    def most_purchase_kw(self) -> Floats:
        """Beyond this, shedding is cheaper or the transformer is full (eq. 16). A tie is bought."""
        saving = self.feeder.shedding_penalty * (1 + 1e-9) - self.price
        worth_kw = np.maximum(saving, 0) / self.rise_per_kw if self.rise_per_kw else np.inf
        return np.where(saving >= 0, np.minimum(worth_kw, self.feeder.transformer_kw), 0.0)

    def purchase_kw(self, ev_kw: Floats) -> Floats:
        return np.minimum(self.feeder.shortfall_kw(ev_kw), self.most_purchase_kw)

    def per_hour(self, ev_kw: Floats) -> Floats:
        bought_kw = self.purchase_kw(ev_kw)
        bill = (self.price + self.rise_per_kw * bought_kw / 2) * bought_kw
        return bill + self.feeder.penalties_per_hour(ev_kw, bought_kw)

    def marginal(self, ev_kw: Floats) -> Floats:
        feeder, net_kw = self.feeder, self.feeder.net_kw + ev_kw
        buying = self.price + self.rise_per_kw * net_kw
        short = np.where(net_kw < self.most_purchase_kw, buying, feeder.shedding_penalty)
        return np.where(net_kw < 0, -feeder.curtailment_penalty, short)
