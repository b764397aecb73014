"""Prices, money and power as a manager reads them."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.bands import bands_of
from gridgames.mechanisms.core.rounding import power

_NAMES = {1: ["flat"], 2: ["cheap", "normal"], 3: ["cheap", "normal", "dear"]}


class Monthly(NamedTuple):
    """Writes totals over so many months as amounts per month."""

    currency: str
    months: float

    def number(self, total: float) -> str:
        return amount_text(total / self.months)

    def text(self, total: float) -> str:
        return f"{self.number(total)} {self.currency} a month"

    def either(self, total: float, gain: str, loss: str) -> str:
        """With a verb in place of the sign."""
        return f"{loss if self.number(total).startswith('-') else gain} {self.text(abs(total))}"

    def saves(self, total: float) -> str:
        return self.either(total, "saves", "loses")


def amount_text(value: float) -> str:
    return f"{value:z,.0f}" if abs(value) >= 20 else f"{value:z,.2f}"


def price_text(price: float) -> str:
    """With all its decimals, and at least two."""
    return np.format_float_positional(round(price, 10), min_digits=2)


def power_change(before_kw: float, after_kw: float) -> str:
    before, after = power(before_kw), power(after_kw)
    if before == after:
        return f"{after}, as today"
    return f"{after}, {'up' if after_kw > before_kw else 'down'} from {before}"


def band_names(hourly_price: Floats) -> dict[float, str]:
    prices = np.unique(hourly_price).tolist()
    names = _NAMES.get(len(prices)) or [f"level {n + 1}" for n in range(len(prices))]
    return dict(zip(prices, names, strict=True))


def price_list(hourly_price: Floats, currency: str) -> str:
    hours: dict[float, list[str]] = {}
    for band in bands_of(hourly_price):
        hours.setdefault(band.price, []).append(band.hours)
    return "; ".join(
        f"{' and '.join(at)} {price_text(p)} {currency}/kWh" for p, at in hours.items()
    )


def gap_list(hourly_price: Floats) -> str:
    """Without the level: '02:00-06:00 is 0.01 cheaper'."""
    normal = np.unique(hourly_price)[1]
    return ", ".join(
        f"{band.hours} is {price_text(abs(gap))} {'dearer' if gap > 0 else 'cheaper'}"
        for band in bands_of(hourly_price)
        if (gap := band.price - normal)
    )
