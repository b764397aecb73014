"""The scenario keys of `retail-pricing`."""

from typing import Literal

from pydantic import Field

from gridgames.environment.assets.plant_settings import (
    FlexibleLoadSettings,
    MarketSettings,
    WindSettings,
)
from gridgames.environment.assets.storage import StorageSettings
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.markets.tariff import TariffSettings
from gridgames.environment.settings import NonNegative, Positive, Section, Share
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario


class SolverSettings(IterationSettings):
    solver: Literal["auto", "exact", "pooled", "best-response", "swarm"] = "auto"
    """How the operator finds its tariff. `rule` and `damping` apply to `best-response` alone."""
    cohorts: bool | None = None
    """Whether sampled EVs play as cohorts, from which their own schedules follow on demand.
    Default: only beyond 50 million EVs × slots."""
    particles: int = Field(default=12, ge=2, le=10_000)
    """Size of the swarm."""
    max_rounds: int = Field(default=3000, ge=1, le=1_000_000)
    """Play stops after this many rounds. The swarm posts one candidate in each."""
    time_limit_s: Positive = 60
    """A search stops early enough to post and certify its best tariff in about this time."""


class SettlementSettings(Section):
    days: int = Field(default=1000, ge=1, le=20_000)
    """On how many sampled days the finished plan is replayed."""
    premium: NonNegative = 0.5
    """A shortfall is bought at the market price plus this share of its size."""
    absence: Share = 0
    """The chance that an EV stays away."""
    wind_memory_h: NonNegative = 6
    """Errors in the wind forecast this far apart have a correlation of 1/e."""


class RetailScenario(Scenario):
    mechanism: SolverSettings
    market: MarketSettings
    """Where the operator buys and sells."""
    tariff: TariffSettings
    """The rules that the operator's tariff must keep."""
    fleet: FleetSettings
    """The EVs that charge."""
    storage: StorageSettings | None = None
    """The operator's battery, if it has one."""
    wind: WindSettings | None = None
    """The operator's wind power, if it has any."""
    flexible_load: FlexibleLoadSettings | None = None
    """A load that the operator serves and may move in time."""
    settlement: SettlementSettings | None = None
    """Replays the finished plan on random days, to show what it risks."""
