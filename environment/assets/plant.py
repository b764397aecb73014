"""An operator's means of supply: a market, a battery, wind and a flexible load."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, Limits
from gridgames.environment.assets.plant_settings import (
    Export,
    FlexibleLoadSettings,
    MarketSettings,
    WindSettings,
)
from gridgames.environment.assets.storage import Batteries, StorageSettings
from gridgames.environment.errors import InfeasibleError
from gridgames.environment.inputs import Inputs


class Dispatch(NamedTuple):
    """How the plant runs in each slot."""

    purchase_kw: Floats
    sale_kw: Floats
    charge_kw: Floats
    discharge_kw: Floats
    wind_kw: Floats
    flexible_kw: Floats

    @property
    def served_kw(self) -> Floats:
        """What is left for the customers."""
        supplied = self.purchase_kw + self.discharge_kw + self.wind_kw
        return supplied - self.sale_kw - self.charge_kw - self.flexible_kw


class FlexibleLoad(NamedTuple):
    preferred_kw: Floats
    min_kw: Floats
    max_kw: Floats

    @classmethod
    def of(cls, key: str, settings: FlexibleLoadSettings, inputs: Inputs) -> "FlexibleLoad":
        load = cls._make(
            inputs.series(f"{key}.{name}", getattr(settings, name), "power", minimum=0)
            for name in cls._fields
        )
        if (crossed := load.min_kw > load.max_kw).any():
            cause = f"it is above {key}.max_kw at {inputs.horizon.describe(crossed)}"
            raise InfeasibleError(f"{key}.min_kw", cause, "Lower it, or raise max_kw.")
        total, least, most = (float(series.sum()) * inputs.horizon.slot_hours for series in load)
        if not least * (1 - 1e-9) <= total <= most * (1 + 1e-9):
            raise InfeasibleError(
                f"{key}.{'min_kw' if total < least else 'max_kw'}",
                f"the bounds hold {least:,.6g} to {most:,.6g} kWh, "
                f"but {key}.preferred_kw totals {total:,.6g} kWh",
                "Widen the bounds, or change the preferred load.",
            )
        return load


@dataclass(frozen=True)
class Plant:
    """An asset that the scenario lacks is there with no capacity."""

    slot_hours: float
    price: Floats
    sell_price: Floats
    export: Export
    limit_kw: float
    peak_charge_per_kw: float
    battery: Batteries
    wind_forecast_kw: Floats
    wind_kw: Floats
    """What the plan may count on (Liu eq. 38)."""
    flexible: FlexibleLoad
    shift_cost_per_kwh: float

    @classmethod
    def of(
        cls,
        inputs: Inputs,
        market: MarketSettings,
        storage: StorageSettings | None = None,
        wind: WindSettings | None = None,
        flexible_load: FlexibleLoadSettings | None = None,
    ) -> "Plant":
        storage = storage or StorageSettings(capacity_kwh=0, power_kw=0)
        wind = wind or WindSettings(forecast_kw=0)
        flexible_load = flexible_load or FlexibleLoadSettings(preferred_kw=0, max_kw=0)
        price = inputs.series("market.price", market.price, "price")
        forecast = inputs.series("wind.forecast_kw", wind.forecast_kw, "power", minimum=0)
        return cls(
            slot_hours=inputs.horizon.slot_hours,
            price=price,
            sell_price=market.sell_factor * price,
            export=market.export,
            limit_kw=np.inf if market.limit_kw is None else market.limit_kw,
            peak_charge_per_kw=market.peak_charge_per_kw,
            battery=Batteries.stationary(storage, inputs.horizon),
            wind_forecast_kw=forecast,
            wind_kw=forecast * (1 - wind.caution * wind.deviation),
            flexible=FlexibleLoad.of("flexible_load", flexible_load, inputs),
            shift_cost_per_kwh=flexible_load.cost_per_kwh,
        )

    def accounts(self, dispatch: Dispatch) -> dict[str, float]:
        """What each item costs; sales are negative."""
        throughput = self.battery.throughput_kwh(dispatch.charge_kw, dispatch.discharge_kw).sum()
        shifted_kwh = np.abs(dispatch.flexible_kw - self.flexible.preferred_kw) * self.slot_hours
        return {
            "purchases": float(self.price @ dispatch.purchase_kw) * self.slot_hours,
            "sales": -float(self.sell_price @ dispatch.sale_kw) * self.slot_hours,
            "peak charge": self.peak_charge_per_kw * float(dispatch.purchase_kw.max()),
            "battery wear": self.battery.wear_per_kwh * float(throughput),
            "load shifting": self.shift_cost_per_kwh * float(shifted_kwh.sum()),
        }

    def cost(self, dispatch: Dispatch) -> float:
        return sum(self.accounts(dispatch).values())

    def limits(self, dispatch: Dispatch) -> Limits:
        purchase, sale, charge, discharge, wind, flexible = dispatch
        may_sell = {"none": 0 * sale, "storage": discharge, "any": sale}[self.export]
        both_ways = np.minimum(purchase, sale) if self.export == "any" else 0
        total = self.flexible.preferred_kw.sum()
        battery = self.battery.limits(charge[None], discharge[None])
        return {
            "grid limit": (np.stack([purchase, sale]), 0, self.limit_kw),
            "export rule": (sale + both_ways, 0, np.where(both_ways > 0, sale, may_sell)),
            **{f"battery: {name}": limit for name, limit in battery.items()},
            "wind": (wind, 0, self.wind_kw),
            "flexible load: power": (flexible, self.flexible.min_kw, self.flexible.max_kw),
            "flexible load: energy": (flexible.sum(), total, total),
        }

    def in_units(self, price_unit: float, unit_kw: float) -> "Plant":
        """The same plant, with prices and powers counted in other units."""
        battery = replace(
            self.battery.with_arrays(lambda size: size / unit_kw),
            wear_per_kwh=self.battery.wear_per_kwh / price_unit,
        )
        return replace(
            self,
            price=self.price / price_unit,
            sell_price=self.sell_price / price_unit,
            limit_kw=self.limit_kw / unit_kw,
            peak_charge_per_kw=self.peak_charge_per_kw / price_unit,
            battery=battery,
            wind_forecast_kw=self.wind_forecast_kw / unit_kw,
            wind_kw=self.wind_kw / unit_kw,
            flexible=FlexibleLoad(*(series / unit_kw for series in self.flexible)),
            shift_cost_per_kwh=self.shift_cost_per_kwh / price_unit,
        )
