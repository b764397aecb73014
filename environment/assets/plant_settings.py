"""Scenario sections for what an operator supplies its customers from."""

from typing import Literal

from gridgames.environment.settings import NonNegative, Section, Share
from gridgames.environment.sources import Series

Export = Literal["none", "storage", "any"]


class MarketSettings(Section):
    price: Series
    """What the operator pays for energy."""
    sell_factor: NonNegative = 1.0
    """The operator sells at this times `price`."""
    export: Export = "none"
    """What it may sell: nothing; up to its battery's discharge, even while it buys; or any
    surplus, but never while it buys."""
    limit_kw: NonNegative | None = None
    """The most that it buys, and the most that it sells, in any slot."""
    peak_charge_per_kw: NonNegative = 0
    """Charged on the highest purchase of the horizon."""


class WindSettings(Section):
    forecast_kw: Series
    """Expected output. Wind is free and may be curtailed."""
    deviation: Share = 0
    """The output lies within this share of the forecast, either way."""
    caution: Share = 0
    """The plan counts on forecast × (1 − caution × deviation): 1 is the worst case."""


class FlexibleLoadSettings(Section):
    preferred_kw: Series
    """The load if left alone. Its total is always served."""
    min_kw: Series = 0
    """The least that it may be given."""
    max_kw: Series
    """The most that it may be given."""
    cost_per_kwh: NonNegative = 0
    """Paid on every kWh above or below `preferred_kw`."""
