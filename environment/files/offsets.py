"""Doubts about a series' `offset`, which is in the scenario's unit and not in the file's."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import PRICE_LEVEL

_HIGHEST_FEE = 0.5
"""In euros' worth per kWh."""
_HOTTEST_C = 100
_UNITS = {"power": "kW", "energy": "kW", "irradiance": "W/m2", "speed": "m/s"}


def doubt_about_offset(
    offset: float, scaled: Floats, measure: str, currency: str, unit_factor: float = 1
) -> list[str]:
    """`scaled` are the values that it is added to. `unit_factor` converted them from the file's."""
    sizes = np.abs(scaled[np.isfinite(scaled)])
    if not offset or not len(sizes):
        return []
    size = float(np.quantile(sizes, 0.9))
    said = f"The offset of {offset:g} is in"
    if measure == "price":
        if abs(offset) <= max(_HIGHEST_FEE * PRICE_LEVEL.get(currency.upper(), 1), 5 * size):
            return []
        return [
            f"{said} {currency}/kWh, and is far above prices of around {size:.3g}. If it is meant "
            f"in hundredths per kWh, give {offset / 100:g}; if per MWh, give {offset / 1000:g}."
        ]
    if measure == "temperature" and abs(np.nanmean(scaled) + offset) > _HOTTEST_C:
        return [f"{said} °C, and is added once the values are in °C. That makes them implausible."]
    if measure in _UNITS and unit_factor < 1 and abs(offset) > 20 * size > 0:
        return [
            f"{said} {_UNITS[measure]}, and is far above values of around {size:.3g}. "
            f"If it is meant in the file's unit, give {offset * unit_factor:g}."
        ]
    return []
