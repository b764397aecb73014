"""Scenario keys that say where a series or a charging log comes from."""

from typing import Annotated, Any, Literal

from pydantic import Field, Tag

from gridgames.environment.horizon import Zone
from gridgames.environment.settings import DataFile, Positive, Section, keys_of, one_of

Measure = Literal["price", "power", "temperature", "irradiance", "speed", "plain"]
"""What a series is wanted as: currency per kWh, kW, °C, W/m², m/s, or as it stands."""


class SeriesFile(Section):
    file: DataFile
    """The file, relative to the scenario file."""
    column: str | int | None = None
    """A column's name, an unambiguous part of it, or its position counted from 1."""
    unit: str | None = None
    """The unit of the values, where the file does not state it."""
    zone: Zone | None = None
    """Time zone of times that carry no offset. Default: `time.zone`."""
    scale: float = 1.0
    """Multiplies every value."""


class LogSource(Section):
    file: DataFile | None = None
    """A charging log, relative to the scenario file. Each stay becomes one EV."""
    power_kw: Positive = 7.4
    """Charging power of a logged stay, where the log gives none."""


def series_form(value: Any) -> str | None:
    if isinstance(value, int | float):
        return "<number>"
    if isinstance(value, list):
        return "<list>"
    return "<file>" if isinstance(value, dict) or keys_of(value) else None


Series = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[list[float], Field(min_length=1), Tag("<list>")]
    | Annotated[SeriesFile, Tag("<file>")],
    one_of(series_form, "a number, a list of numbers or { file = ... }"),
]
"""A value per slot: one number, a list that covers the horizon evenly, or a file."""
