"""The market outside a cast, at which its net draw is bought or sold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.assets.plant_settings import Export, MarketSettings
from gridgames.environment.inputs import Inputs


@dataclass(frozen=True)
class OutsideMarket:
    slot_hours: float
    price: Floats
    sell_price: Floats
    export: Export
    limit_kw: float
    peak_charge_per_kw: float
    margin: float = 0.0
    """The share of the mean draw by which `trade_near` stays within the limits, so that draws
    which nearly fit its trade keep them."""
    export_at_risk: Bools | bool = True
    """The slots in which it keeps that margin to the export limit too."""

    @classmethod
    def of(cls, settings: MarketSettings, inputs: Inputs) -> "OutsideMarket":
        price = inputs.series("market.price", settings.price, "price")
        return cls(
            slot_hours=inputs.horizon.slot_hours,
            price=price,
            sell_price=settings.sell_factor * price * (settings.export != "none"),
            export=settings.export,
            limit_kw=np.inf if settings.limit_kw is None else settings.limit_kw,
            peak_charge_per_kw=settings.peak_charge_per_kw,
        )

    @property
    def export_limit_kw(self) -> float:
        return 0.0 if self.export == "none" else self.limit_kw

    @cached_property
    def price_unit(self) -> float:
        """The size of a usual price, so that nothing depends on the currency."""
        return float(np.abs(self.price).mean()) or 1.0

    @property
    def inverted(self) -> Bools:
        """Where selling pays more than buying costs, so that the cost of a draw is not convex."""
        return (self.sell_price > self.price) & (self.export != "none")

    def price_of(self, net_kw: Floats) -> Floats:
        return np.where(net_kw < 0, self.sell_price, self.price)

    def cost(self, net_kw: Floats) -> float:
        energy = float(self.price_of(net_kw) @ net_kw) * self.slot_hours
        return energy + self.peak_charge_per_kw * max(float(net_kw.max()), 0)

    def overload_kw(self, net_kw: Floats) -> Floats:
        """Beyond the limit, either way. Where nothing may be exported, all export is overload."""
        return np.maximum(np.maximum(net_kw - self.limit_kw, -net_kw - self.export_limit_kw), 0)

    def most_earned(self, price: Floats, net_kw: Floats, reach_kw: float) -> float:
        """By trading up to `reach_kw` between this market and a cast, at the cast's price.

        In an inverted slot it stays on the side of `net_kw`.
        """
        buys, sells = ~self.inverted | (net_kw >= 0), ~self.inverted | (net_kw < 0)
        rounding = 1e-12 * self.price_unit
        bought = np.maximum(price - self.price - rounding, 0) @ buys * self.slot_hours
        sold = np.maximum(self.sell_price - price - rounding, 0) @ sells * self.slot_hours
        return float(
            max(bought - self.peak_charge_per_kw, 0) * min(self.limit_kw, reach_kw)
            + sold * min(self.export_limit_kw, reach_kw)
        )

    def trade_near(self, net_kw: Floats, price: Floats, stiffness: Floats) -> Floats:
        """The trade z that earns most at this price, less stiffness·(z − net_kw)² ÷ 2 an hour."""
        bought = net_kw + (price - self.price) / stiffness
        sold = net_kw + (price - self.sell_price) / stiffness
        wanted = np.maximum(bought, 0) + np.minimum(sold, 0) * (self.export != "none")
        wanted = np.where(self.inverted, np.where(net_kw >= 0, bought, sold), wanted)
        margin_kw = min(
            self.margin * np.abs(net_kw).mean(), (self.limit_kw + self.export_limit_kw) / 2
        )
        most_kw = min(self.limit_kw - margin_kw, self._worthwhile_peak_kw(wanted, stiffness))
        least_kw = margin_kw * self.export_at_risk - self.export_limit_kw
        return np.maximum(np.minimum(wanted, most_kw), least_kw)

    def _worthwhile_peak_kw(self, wanted_kw: Floats, stiffness: Floats) -> float:
        """Where cutting the slots above it by one more kW costs as much as the peak charge."""
        if not self.peak_charge_per_kw:
            return np.inf
        order = np.argsort(-wanted_kw)
        weight = stiffness[order] * self.slot_hours
        peaks = ((weight * wanted_kw[order]).cumsum() - self.peak_charge_per_kw) / weight.cumsum()
        return max(float(peaks.max()), 0.0)
