"""The `[feeder]` section."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from gridgames.environment.errors import InputError
from gridgames.environment.settings import DataFile, Name, Positive, Section
from gridgames.environment.sources import Series

Bus = int | Name
"""A bus's number in the feeder's file, or its name."""


class FeederFile(Section):
    file: DataFile
    """A MATPOWER case, pandapower's or power-grid-model's JSON, or a table of buses or lines."""
    lines: DataFile | None = None
    """The table of lines that goes with a table of buses."""
    buses: DataFile | None = None
    """The table of buses, if `file` is the table of lines."""
    voltage_kv: Positive | None = None
    """For tables and MATPOWER: the nominal voltage between phases, where they do not state it."""
    impedance_unit: Literal["ohm", "ohm/km", "pu"] | None = None
    """For tables: the unit of resistance and reactance, where they do not state it."""
    power_unit: Literal["W", "kW", "MW"] | None = None
    """For tables: the unit of the loads, where they do not state it."""
    base_mva: Positive | None = None
    """For tables in `pu`: the base power."""
    source_bus: Bus | None = None
    """For tables: the bus at which the outside grid feeds in, where they do not mark it."""
    decimal: Literal[".", ","] | None = None
    """For tables: the decimal mark."""
    separator: Annotated[str, Field(pattern=r'^([^"\r\n]|tab)$')] | None = None
    """For tables: the character between the cells, or `tab`."""
    encoding: str | None = None
    """For tables: the encoding of the text, such as `cp1252`."""
    per_phase: bool | None = None
    """For MATPOWER: the case states power per phase and voltage to neutral, so convert both.
    Default: false, with a warning if it looks so."""
    frequency_hz: Positive | None = None
    """For power-grid-model's JSON, which does not state it. Default: 50."""


class Rating(Section):
    from_bus: Annotated[Bus, Field(alias="from")]
    """The bus at one end. The rating goes to each branch between the two."""
    to: Bus
    """The bus at the other end."""
    amperes: Positive | None = None
    """The most current in a line."""
    kva: Positive | None = None
    """The most apparent power, in place of `amperes`."""

    @model_validator(mode="after")
    def _has_one_unit(self) -> "Rating":
        if (self.amperes is None) == (self.kva is None):
            raise InputError("", "a rating needs one unit", "Give either amperes or kva.")
        return self


class FeederSettings(FeederFile):
    min_voltage_pu: Annotated[float, Field(gt=0, lt=2)] | None = None
    """The least voltage at every bus. Default: the file's, or else 0.9."""
    max_voltage_pu: Annotated[float, Field(gt=0, lt=2)] | None = None
    """The highest voltage at every bus. Default: the file's, or else 1.1."""
    rating: list[Rating] = []
    """Ratings that replace those of the file."""
    load_factor: Series = 1.0
    """Multiplies the active and reactive power of the file's loads."""
    generation_factor: Series | None = None
    """Multiplies the power of the file's generators. Default: 1, with a warning."""
