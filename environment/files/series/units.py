"""Finds a series' unit, and converts its values to what a game wants."""

import re
from dataclasses import replace

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import PRICE_LEVEL, Unit, find_money, find_unit
from gridgames.environment.files.column_values import given_unit
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import means
from gridgames.environment.sources import Measure

_STANDARD = {"power": "kW", "temperature": "degC", "irradiance": "W/m2", "speed": "m/s"}
_PLAUSIBLE = {
    "price": (0.002, 2.0),
    "temperature": (0, 60),
    "irradiance": (5, 1500),
    "speed": (0, 50),
}
"""Where the size of a series lies; for prices, in euros' worth per kWh."""


def unit_of(table: Table, column: int, values: Floats, written: str, beside: str) -> Unit | None:
    """The user's unit for a column, else the file's. `written` and `beside` are from the rows."""
    name, stated = table.names[column], unit_in_file(table, column, written, beside)
    if table.options.unit:
        unit = given_unit(table.options.unit)
        if stated and _contradicts(unit, stated):
            table.notes.warn(
                f"{quoted(name)} was read as {unit.name}, though it says {stated.name}."
            )
        return unit
    if stated is None or stated.quantity != "money":
        return stated
    per = "MWh" if stated.factor == 1 and _too_large(values, stated.currencies[0]) else "kWh"
    unit = given_unit(f"{stated.name}/{per}")
    table.notes.warn(
        f"{quoted(name)} names only its currency, and by its size was read as {unit.name}. "
        f"If not, give {setting('unit')}."
    )
    return replace(unit, currencies=stated.currencies)


def _contradicts(given: Unit, stated: Unit) -> bool:
    if given.currencies and stated.currencies and not {*given.currencies} & {*stated.currencies}:
        return True
    same = (given.quantity, given.factor) == (stated.quantity, stated.factor)
    return stated.quantity != "money" and not same


def _too_large(prices: Floats, currency: str) -> bool:
    """To be per kWh."""
    return size_of(prices) > 1.5 * PRICE_LEVEL.get(currency.upper(), 1)


def unit_in_file(table: Table, column: int, written: str = "", beside: str = "") -> Unit | None:
    """The unit in a column's name or cells, in columns of units, in a legend, or in a title."""
    name = table.names[column]
    explained = re.compile(rf"{re.escape(name)}\s*[:=]")
    legend = [text.removeprefix(name) for text in table.remarks if explained.match(text)]
    # A line such as 'Nominal power (kWp): 5' states one figure, not the table's unit.
    titles = [text for text in table.remarks if not re.search(r"[:=]\s*-?\d[\d.,]*$", text)]
    titles = [] if legend else [text for text in titles if not _explains_a_column(table, text)]
    general = {unit: text for text in titles if (unit := find_unit(text))}
    nearby = [
        f"{name} {written}",
        beside,
        *legend,
        *(general.values() if len(general) == 1 else ()),
    ]
    own, *borrowed = map(find_unit, nearby)
    unit = (
        own or _temperature_in(name) or next((u for u in borrowed if u and _may_be(name, u)), None)
    )
    money = find_money(f"{written} {name}")
    if money is None and (means(name, "price") or not means(name, *_STANDARD, "energy")):
        labelled = [text for text in table.remarks if means(text, "currency")]
        money = find_money(" ".join([beside, *labelled]))
    # 'Price (MWh)' with a column of currencies is per MWh.
    if unit and unit.quantity == "energy" and (money or means(name, "price")):
        unit = find_unit(f"/{unit.name}")
    if unit is None and money:
        return Unit(money[0], "money", money[1], currencies=money[2])
    if unit and unit.quantity == "price" and not unit.currencies and money:
        return replace(
            unit, name=money[0] + unit.name, factor=unit.factor * money[1], currencies=money[2]
        )
    return unit


def _temperature_in(name: str) -> Unit | None:
    """Elsewhere (C) is a phase, or cents."""
    letter = re.search(r"[(\[]([CF])[)\]]", name)
    return given_unit(letter[1]) if letter and means(name, "temperature") else None


def _may_be(name: str, unit: Unit) -> bool:
    """A unit in a title or in another column is not that of a column named as something else."""
    weather = [it for it in ("temperature", "irradiance", "speed") if means(name, it)]
    if weather and not means(name, "energy", "power"):
        return unit.quantity.replace("irradiation", "irradiance") in (*weather, "plain")
    if means(name, "price"):
        return unit.quantity in ("price", "energy")
    if means(name, "energy", "power", "readings"):
        return unit.quantity in ("energy", "power", "plain", "irradiance", "irradiation")
    return not means(name, "cost")


def is_price(unit: Unit | None, name: str, measure: Measure | None) -> bool:
    if unit:
        return unit.quantity == "price"
    return measure == "price" or (measure is None and means(name, "price"))


def _explains_a_column(table: Table, text: str) -> bool:
    return text.partition(":")[0].strip() in table.names


def fits(unit: Unit | None, name: str, measure: Measure) -> bool:
    if unit is None:
        return measure != "plain" and means(name, measure)
    if unit.quantity == "money":
        return measure == "price"
    return measure == {"energy": "power", "irradiation": "irradiance"}.get(
        unit.quantity, unit.quantity
    )


def size_of(values: Floats) -> float:
    """A series' magnitude, which neither a few spikes nor its nights decide."""
    sizes = np.abs(values[np.isfinite(values)])
    return float(np.quantile(sizes, 0.9)) if len(sizes) else 0.0


def doubt_about(unit: Unit, values: Floats, name: str, scale: float = 1) -> list[str]:
    """A warning if the values are implausible in the unit."""
    low, high = _PLAUSIBLE.get(unit.quantity, (0, np.inf))
    size = size_of((values * unit.factor + unit.offset) * scale)
    levels = [PRICE_LEVEL[code] for code in unit.currencies] or [1]
    if size == 0 or low * min(levels) <= size <= high * max(levels):
        return []
    return [
        f"Values around {size_of(values):g} in {quoted(name)} are implausible in {unit.name}. "
        f"If that is not their unit, give {setting('unit')}."
    ]


def unit_for(
    measure: Measure, unit: Unit | None, values: Floats, name: str, currency: str, scale: float
) -> tuple[Unit, list[str]]:
    """The unit to convert from, and what was assumed."""
    if measure == "plain":
        return Unit("", "plain"), []
    if unit is None:
        return _assumed(measure, values, name, currency, scale)
    if unit.quantity == "plain" and measure != "price":
        unscaled = f"{quoted(name)} is in {unit.name}; give its full size as {setting('scale')}."
        return unit, [unscaled] * (scale == 1)
    if not fits(unit, name, measure):
        raise InputError(
            "",
            f"{quoted(name)} is in {unit.name}, which is not a unit of {measure}",
            f"Give another {setting('column')}, or the right {setting('unit')}.",
        )
    if unit.currencies and currency.upper() not in unit.currencies:
        codes = "" if unit.currencies[0] in unit.name else f" ({abridge(unit.currencies)})"
        raise InputError(
            "",
            f"its prices are in {unit.name}{codes}, but the scenario's currency is {currency}",
            f'Set currency = "{unit.currencies[0]}". Or convert them: give the rate as '
            f"{setting('scale')} and the new {setting('unit')}.",
        )
    return unit, []


def _assumed(
    measure: Measure, values: Floats, name: str, currency: str, scale: float
) -> tuple[Unit, list[str]]:
    size = size_of(values)
    if measure == "price":
        unit = Unit(f"{currency}/kWh", "price")
        if _too_large(values * scale, currency):
            raise InputError(
                "",
                f"{quoted(name)} has no unit, and prices around {size:.3g} may be per MWh, or "
                "cents or pence per kWh",
                f"Give {setting('unit', f'{currency}/MWh')}, or ct/kWh, p/kWh and so on.",
            )
    else:
        unit = given_unit(_STANDARD[measure])
    if scale != 1:
        return unit, []
    assumed = f"{quoted(name)} has no unit and was read as {unit.name}. If not, give "
    per_unit = f", or {setting('scale')} if it is per unit" * (measure == "power" and size <= 1.5)
    return unit, [f"{assumed}{setting('unit')}{per_unit}.", *doubt_about(unit, values, name)]
