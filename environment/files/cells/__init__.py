"""What a column's text says: numbers, units, and the fields of dates and clock times."""

from gridgames.environment.files.cells.kinds import Kind, kind_of
from gridgames.environment.files.cells.lengths import SECONDS, parse_lengths
from gridgames.environment.files.cells.numbers import Numbers, parse_numbers
from gridgames.environment.files.cells.stamps import DAY, HOUR, Stamps, parse_stamps
from gridgames.environment.files.cells.texts import Characters, Texts, packed
from gridgames.environment.files.cells.units import (
    PRICE_LEVEL,
    Unit,
    find_money,
    find_unit,
    is_unit,
)
from gridgames.environment.files.cells.zone_names import ABBREVIATIONS, zone_named_in

__all__ = [
    "ABBREVIATIONS",
    "DAY",
    "HOUR",
    "PRICE_LEVEL",
    "SECONDS",
    "Characters",
    "Kind",
    "Numbers",
    "Stamps",
    "Texts",
    "Unit",
    "find_money",
    "find_unit",
    "is_unit",
    "kind_of",
    "packed",
    "parse_lengths",
    "parse_numbers",
    "parse_stamps",
    "zone_named_in",
]
