"""The network operator, which sells thermal power to cover a DGO's shortfall."""

from dataclasses import replace

import numpy as np

from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.thermal_plant import ThermalCost
from gridgames.environment.markets.price_limits import PriceLimits


class NetworkOperator(Player):
    """Takes the shortfall as given, and knows that none is bought above the shedding penalty."""

    kind = "operator"

    def __init__(
        self,
        model: Arena,
        name: str,
        thermal: ThermalCost,
        limits: PriceLimits,
        opening_price: Floats,
        buyer: str,
    ) -> None:
        super().__init__(model, name)
        self._thermal, self._limits, self._buyer = thermal, limits, buyer
        self.strategy = opening_price

    def best_price(self, wanted_kw: Floats, shedding_penalty: float) -> Floats:
        """Its profit (Lin et al. 2023, eq. 12) is linear in the price, up to the penalty."""
        floor = self._limits.floor
        limits = replace(self._limits, cap=np.clip(shedding_penalty, floor, self._limits.cap))
        return limits.topped_up(limits.most_earning(wanted_kw), idle=wanted_kw <= 0)

    def best_response(self) -> Floats:
        order = self.heard("purchase")[self._buyer].terms
        return self.best_price(order["wanted_kw"], float(order["shedding_penalty"]))

    def announce(self) -> None:
        self.send_price(self._buyer, "network price", self.strategy)

    def disclose_cost(self) -> None:
        """For full cooperation: the cost of the next kWh, in place of a price."""
        cost, rise = np.full(len(self.strategy), self._thermal.per_kwh), 2 * self._thermal.quadratic
        self.send_price(self._buyer, "network cost", cost, rise_per_kw=rise)
