"""The `[fleet]` section: groups of identical EVs, sampled stays, and a charging log."""

from pydantic import Field, model_validator

from gridgames.environment.distributions import (
    CLOCK_HOUR,
    NON_NEGATIVE,
    POSITIVE,
    Distribution,
    require_ranges,
)
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Span
from gridgames.environment.settings import Name, NonNegative, Positive, Section
from gridgames.environment.sources import LogSource


class FleetGroup(Section):
    name: Name | None = None
    """Its name in the results. Default: `group 1`, and so on."""
    count: int = Field(ge=0, le=10**9)
    """How many identical EVs act as this one agent."""
    energy_kwh: NonNegative
    """What each takes from the grid."""
    power_kw: Positive
    """The most that each draws."""
    plugged: list[Span] = Field(min_length=1)
    """Clock spans such as `"21:00-06:00"`, which exclude their end."""


class FleetSample(Section):
    name: Name | None = None
    """Its name in the results. Default: `sample 1`, and so on."""
    count: int = Field(ge=0)
    """How many individual stays are drawn."""
    arrival_h: Distribution
    """Clock hour of arrival."""
    departure_h: Distribution
    """Clock hour of departure; one before the arrival is on the next day."""
    energy_kwh: Distribution
    """What each wants from the grid. It is cut to what its stay and power allow."""
    power_kw: Distribution
    """The most that each draws."""

    @model_validator(mode="after")
    def _possible(self) -> "FleetSample":
        require_ranges(self, energy_kwh=NON_NEGATIVE, power_kw=POSITIVE)
        require_ranges(self, arrival_h=CLOCK_HOUR, departure_h=CLOCK_HOUR)
        return self


class FleetSettings(LogSource):
    group: list[FleetGroup] = []
    """Groups of identical EVs."""
    sample: list[FleetSample] = []
    """Individual EVs drawn from distributions."""

    @property
    def group_names(self) -> list[str]:
        return [group.name or f"group {i}" for i, group in enumerate(self.group, 1)]

    @property
    def sample_names(self) -> list[str]:
        return [sample.name or f"sample {i}" for i, sample in enumerate(self.sample, 1)]

    @property
    def names_any_ev(self) -> bool:
        """In a group, a sample or a log."""
        counts = [group.count for group in self.group] + [sample.count for sample in self.sample]
        return self.file is not None or any(counts)

    @model_validator(mode="after")
    def _names_differ(self) -> "FleetSettings":
        seen: set[str] = set()
        for part, names in (("group", self.group_names), ("sample", self.sample_names)):
            for index, name in enumerate(names):
                if name in seen:
                    cause = f"{name!r} is used twice"
                    raise InputError(f"{part}.{index}.name", cause, "Give each its own name.")
                seen.add(name)
        return self
