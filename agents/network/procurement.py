"""A DGO's cheapest way to serve a charging load: what it buys, and what it sheds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.feeder import Feeder
from gridgames.environment.assets.thermal_plant import ThermalCost


@dataclass(frozen=True)
class Procurement:
    """A feeder's least cost of a charging load, if the network's next kWh costs price + rise·P."""

    feeder: Feeder
    price: Floats
    rise_per_kw: float = 0.0

    @classmethod
    def at_cost(cls, feeder: Feeder, thermal: ThermalCost) -> "Procurement":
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
