"""What the three levels have decided, and what the two sellers earn by it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.feeder import Feeder
from gridgames.environment.assets.thermal_plant import ThermalCost


@dataclass(frozen=True)
class Trade:
    """Within a coalition, a price moves no money that the sharing does not move back."""

    no_price: Floats
    """What the network operator asks of the DGO."""
    dgo_price: Floats
    """What the DGO asks of the charging agent, and of any captive load."""
    ev_kw: Floats
    purchase_kw: Floats
    """What the DGO buys from the network."""

    def named(self, prefix: str = "") -> dict[str, Floats]:
        return {prefix + field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def of(cls, strategies: Mapping[str, Floats], prefix: str = "") -> "Trade":
        return cls(*(strategies[prefix + field.name] for field in fields(cls)))


@dataclass(frozen=True)
class NetworkBooks:
    thermal: ThermalCost
    slot_hours: float

    def bill(self, trade: Trade) -> float:
        return float(trade.no_price @ trade.purchase_kw) * self.slot_hours

    def profit(self, trade: Trade) -> float:
        """Lin et al. 2023, eq. 12."""
        return (
            self.bill(trade)
            - float(self.thermal.per_hour(trade.purchase_kw).sum()) * self.slot_hours
        )


@dataclass(frozen=True)
class FeederBooks:
    feeder: Feeder
    tariff_bill: float
    """What the regular load pays at the reference tariff, unless it is captive."""
    captive_kw: Floats
    """The regular load if it pays the DGO's price, and else zero. It answers no price."""
    generation_per_hour: Floats
    """What wind and PV cost."""
    slot_hours: float

    def ev_bill(self, trade: Trade) -> float:
        return float(trade.dgo_price @ trade.ev_kw) * self.slot_hours

    def regular_bill(self, trade: Trade) -> float:
        return self.tariff_bill + float(trade.dgo_price @ self.captive_kw) * self.slot_hours

    def profit(self, trade: Trade) -> float:
        """Lin et al. 2023, eq. 15, with the regular load's bill."""
        penalties = self.feeder.penalties_per_hour(trade.ev_kw, trade.purchase_kw)
        costs = float((self.generation_per_hour + penalties).sum()) * self.slot_hours
        costs += float(trade.no_price @ trade.purchase_kw) * self.slot_hours
        return self.ev_bill(trade) + self.regular_bill(trade) - costs
