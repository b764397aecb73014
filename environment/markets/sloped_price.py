"""A price that rises with the total draw."""

from dataclasses import dataclass

from gridgames.environment.arrays import Floats


@dataclass(frozen=True)
class SlopedPrice:
    base: Floats
    slope_per_kw: float
    price_unit: float

    def at(self, net_kw: Floats) -> Floats:
        return self.base + self.slope_per_kw * net_kw

    def trade_near(self, net_kw: Floats, price: Floats, stiffness: Floats) -> Floats:
        """As `OutsideMarket.trade_near`, for a supplier whose marginal cost is this price."""
        return (price - self.base + stiffness * net_kw) / (self.slope_per_kw + stiffness)
