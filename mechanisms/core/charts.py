"""Descriptions of a game's own figures.

They name a result's series, tables and arrays and are saved with it, so a figure can be drawn
without the mechanism that asked for it.
"""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field


class _Description(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class _Chart(_Description):
    name: str = Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")
    """The figure's file name, without its ending."""
    title: str
    """The heading above the figure."""


class Panel(_Description):
    """One pair of axes in a `DayChart` or a `StepChart`."""

    label: str
    """The vertical axis, with its unit: 'Power (kW)'."""
    lines: dict[str, str] = {}
    """Series and their names in the legend."""
    stack: dict[str, str] = {}
    """Series drawn as stacked areas beneath the lines."""
    band: tuple[str, str, str] | None = None
    """A shaded range: the lower series, the upper series, and its name in the legend."""


class DayChart(_Chart):
    """A figure of a result's series over clock time, in panels above one another."""

    type: Literal["day"] = "day"
    panels: list[Panel]
    """Each `Panel`, from top to bottom."""


class StepChart(_Chart):
    """As `DayChart`, for the columns of a table whose first column names equal steps of time."""

    type: Literal["steps"] = "steps"
    source: str
    """The name of the table."""
    label: str
    """The label of the horizontal axis."""
    panels: list[Panel]
    """Each `Panel`, from top to bottom."""
    shading: str | None = None
    """A column of text. The steps that have any are tinted in every panel, and named by it."""


class HeatMap(_Chart):
    """A coloured grid of values.

    It shows a table whose first column names the rows, or an array with a column per slot.
    """

    type: Literal["heatmap"] = "heatmap"
    source: str
    """The name of the table or the array."""
    label: str
    """The label of the colour scale, with its unit."""
    row_label: str
    """The label of the vertical axis."""
    column_label: str | None = None
    """The label of the horizontal axis. None where the columns are the slots."""


class BarChart(_Chart):
    """Columns of a table as bars, grouped by its first column."""

    type: Literal["bars"] = "bars"
    source: str
    """The name of the table."""
    label: str
    """The label of the axis of values, with its unit."""
    bars: dict[str, str]
    """Columns and their names in the legend."""


class FeederChart(_Chart):
    """A view of the tables and series that the general mechanisms save of a feeder."""

    type: Literal["feeder"] = "feeder"
    view: Literal["map", "voltage", "day", "prices"]
    cases: dict[str, str] = {}
    """The prefix of each case's columns, and its name. The result comes first, and has none."""


Chart = Annotated[
    DayChart | StepChart | HeatMap | BarChart | FeederChart, Field(discriminator="type")
]
