"""The scenario keys of `microgrid-trading`."""

from typing import Literal

from pydantic import Field, field_validator, model_validator

from gridgames.agents.microgrids.market import MARKET
from gridgames.agents.microgrids.traders import Satisfaction
from gridgames.environment.errors import InputError
from gridgames.environment.markets.clearing import GridSettings
from gridgames.environment.settings import Name, Section
from gridgames.environment.sites.microgrid import SiteSettings
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario

Information = Literal["bayesian", "complete", "average", "static"]


class TradingSettings(IterationSettings):
    information: Information = "bayesian"
    """What a microgrid knows of the others: the odds of their types (`bayesian`), their types in
    the drawn week (`complete`), or their mean surplus (`average`). `static` closes the market."""
    profiles: int = Field(default=256, ge=16, le=65_536)
    """The most profiles of types in a slot, a power of two. Where there are more, this many are
    sampled."""

    @field_validator("profiles")
    @classmethod
    def _power_of_two(cls, count: int) -> int:
        if count.bit_count() > 1:
            raise InputError(
                "", f"{count} is not a power of two", f"Use {2 ** count.bit_length()}."
            )
        return count


class MicrogridSettings(SiteSettings):
    name: Name | None = None
    """Its name in the results. Default: `microgrid 1`, and so on."""
    satisfaction: Satisfaction | None = None
    """Its own, in place of the common `[satisfaction]`."""


class CompareSettings(Section):
    weeks: int = Field(default=0, ge=0, le=1000)
    """Also settles the information settings on this many draws of the EVs' trips over the
    horizon, the same for each setting, and gives 95% confidence intervals. 0 compares nothing."""
    against: list[Literal["complete", "average", "static"]] = ["complete", "average", "static"]
    """The settings that `bayesian` is compared with. `complete` is played anew for every week, so
    it takes most of the time."""

    @property
    def settings(self) -> tuple[Information, ...]:
        return "bayesian", *dict.fromkeys(self.against)

    @field_validator("weeks")
    @classmethod
    def _more_than_one(cls, weeks: int) -> int:
        if weeks == 1:
            raise InputError("", "one week gives no confidence interval", "Use 30, or 0 for none.")
        return weeks


class TradingScenario(Scenario):
    mechanism: TradingSettings
    grid: GridSettings
    """The prices at which a microgrid can always buy or sell outside."""
    satisfaction: Satisfaction = Satisfaction()
    """What it is worth to a seller to keep its surplus."""
    microgrid: list[MicrogridSettings] = Field(min_length=1)
    """The members of the community."""
    compare: CompareSettings = CompareSettings()
    """Compares what the microgrids pay if they know more or less of each other."""

    @property
    def names(self) -> list[str]:
        return [each.name or f"microgrid {i}" for i, each in enumerate(self.microgrid, 1)]

    @model_validator(mode="after")
    def _names_differ(self) -> "TradingScenario":
        taken = {MARKET: "the market itself"}
        for index, name in enumerate(self.names):
            key = f"microgrid.{index}"
            if name in taken:
                cause = f"{name!r} is already the name of {taken[name]}"
                raise InputError(f"{key}.name", cause, "Give each its own name.")
            taken[name] = key
        return self
