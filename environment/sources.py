"""Scenario keys that say where a series or a charging log comes from."""

from typing import Annotated, Any, Literal

from pydantic import Field, Tag, model_validator

from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Zone
from gridgames.environment.settings import DataFile, Positive, Section, keys_of, one_of

Measure = Literal["price", "power", "temperature", "irradiance", "speed", "plain"]
"""What a series is wanted as: currency per kWh, kW, °C, W/m², m/s, or as it stands."""


Column = str | int
Wanted = str | int | list[str | int]


class FileOptions(Section):
    """How to read a data file. Each key overrides what would otherwise be detected."""

    unit: str | None = None
    """The unit of a series' values or a log's energy, such as `EUR/MWh`, `p/kWh`, `kW` or `Wh`."""
    zone: Zone | None = None
    """Time zone of times for which the file gives no offset or zone. Default: `time.zone`."""
    where: dict[str, Wanted] | None = None
    """Keeps the rows whose column has a value, or one of several: `{ Site = "Depot" }`."""
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    """How to read dates such as 01/02/24."""
    swap_dates: bool | None = None
    """Swap day and month wherever the day is 12 or less, which undoes a spreadsheet's damage.
    Default: only if the file shows that damage."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    separator: Annotated[str, Field(pattern=r'^([^"\r\n]|tab)$')] | None = None
    """The character between the cells of a text file, or `tab`."""
    encoding: str | None = None
    """The encoding of a text file, such as `cp1252`."""
    header_row: Annotated[int, Field(ge=0)] | None = None
    """The line that names the columns, counted from 1; 0 if there is none."""
    sheet: str | int | None = None
    """A workbook's sheet or a JSON file's list, by name or by position counted from 1."""
    outliers: Literal["skip", "keep"] | None = None
    """What to do with a few rows far from the rest, such as those of a clock that was never set.
    Default: those that cannot be true are skipped, and the others kept, with a warning."""


class SeriesFile(FileOptions):
    file: DataFile
    """The file, relative to the scenario file."""
    column: Column | None = None
    """A column's name, an unambiguous part of it, or its position counted from 1."""
    scale: float = 1.0
    """Multiplies every value."""
    offset: float | None = None
    """Added after `scale`. It is in currency per kWh, kW or °C, whatever the file's unit."""
    time_column: Column | None = None
    """The column of times. If it holds dates alone, clock times come from a column beside it."""
    stamps: Literal["start", "end"] | None = None
    """Whether a time marks the start or the end of its slot."""
    fill: Literal["previous", "linear", "zero"] | None = None
    """Fills gaps with the last value, a straight line, or zero, before `scale` and `offset`.
    Default: a gap is an error."""
    cumulative: bool | None = None
    """Whether the values are a meter's readings, whose differences are the energy in each slot.
    Default: only if they rise as readings do."""
    zeros: Literal["values", "gaps"] | None = None
    """What a day or more of zeros stands for. Default: gaps in prices, and values elsewhere."""
    move_weeks: Annotated[int, Field(ge=-5000, le=5000)] | None = None
    """Moves its dates later by this many weeks, or earlier if negative, and keeps its clock times.
    Default: none, but `time-of-use` takes the same season of another year where it must."""

    @model_validator(mode="before")
    @classmethod
    def _has_values(cls, table: Any) -> Any:
        """As `--set KEY.offset=0.1` leaves it, if the key held a number or a list."""
        if isinstance(table, dict) and "offset" in table and table.keys() <= {"scale", "offset"}:
            cause = "it applies only to a file or a daily shape"
            raise InputError("offset", cause, "Give file or daily beside it.")
        return table


class DailySeries(Section):
    daily: list[float] = Field(min_length=1)
    """Values that cover one day evenly, from midnight, and repeat on every day."""
    scale: float | Annotated[list[float], Field(min_length=1)] = 1.0
    """Multiplies every value. A list has a factor for each day, and starts again when it ends."""
    offset: float | None = None
    """Added to every value, after `scale`."""


class LogSource(FileOptions):
    file: DataFile | None = None
    """A charging log, relative to the scenario file. Each stay becomes one EV."""
    power_kw: Positive = 7.4
    """Charging power of a logged stay, where the log gives none."""
    start_column: Column | None = None
    """The column of plug-in times."""
    end_column: Column | None = None
    """The column of plug-out times."""
    duration_column: Column | None = None
    """The column of time plugged in, in place of `end_column`."""
    energy_column: Column | None = None
    """The column of energy delivered."""
    power_column: Column | None = None
    """The column of charging power; 0 to use `power_kw` for every stay."""
    name_column: Column | None = None
    """The column that names each stay in the results; 0 to name stays by their line."""
    duration_unit: Literal["ms", "s", "min", "h", "d"] | None = None
    """The unit of durations that are plain numbers."""
    power_unit: Literal["W", "kW", "MW"] | None = None
    """The unit of the power column."""


class DriversLog(LogSource):
    driver_column: Column | None = None
    """The column that tells drivers apart, such as a user or a card; 0 for none."""


class PlacedLog(LogSource):
    bus_column: Column | None = None
    """On a feeder: the column that says where each stay charges."""


def series_form(value: Any) -> str | None:
    if isinstance(value, int | float):
        return "<number>"
    if isinstance(value, list):
        return "<list>"
    if "daily" in keys_of(value):
        return "<daily>"
    return "<file>" if isinstance(value, dict) or keys_of(value) else None


Series = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[list[float], Field(min_length=1), Tag("<list>")]
    | Annotated[DailySeries, Tag("<daily>")]
    | Annotated[SeriesFile, Tag("<file>")],
    one_of(series_form, "a number, a list of numbers, { daily = [...] } or { file = ... }"),
]
"""A value per slot: one number, a list that covers the horizon evenly, a daily shape, or a file."""
