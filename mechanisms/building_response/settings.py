"""The scenario keys of `building-response`."""

from typing import Literal

from pydantic import Field, model_validator

from gridgames.environment.assets.thermal_zone import CoolingSettings
from gridgames.environment.distributions import Distribution, Uniform
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.evs.garage import V2GSettings
from gridgames.environment.markets.demand_response import EventSettings
from gridgames.environment.settings import NonNegative, Positive, Section
from gridgames.environment.sources import Series, SeriesFile
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario


class BuildingSettings(IterationSettings):
    tolerance: float = Field(default=0.001, gt=0, le=1)
    """The largest relative regret that counts as an equilibrium. Profit is flat around the best
    incentive: 0.001 of the gain is about 3% of the incentive."""
    solver: Literal["iterative", "exact"] = "iterative"
    """`iterative` learns from the tenants' answers alone; `exact` is told their preferences."""
    max_step: Positive | None = None
    """The furthest that `iterative` aims from its last incentive. With `rule = "simultaneous"`
    this is the paper's fixed step. Default: no limit."""


class BuildingMarket(Section):
    price: Series
    """The time-of-use price, at which the supplier buys unless `tariff.time_of_use_payer` says
    otherwise."""
    feed_in_price: Series = 0.0
    """What it gets when the building exports, but never more than it buys at."""


class BuildingTariff(Section):
    price: NonNegative
    """The flat price, which tenants and EVs pay unless `time_of_use_payer` says otherwise."""
    time_of_use_payer: Literal["supplier", "tenants"] = "supplier"
    """Who pays `market.price`. With `tenants` the two prices change places: tenants and EVs pay
    `market.price`, and the supplier buys at the flat price."""
    floor: Series | None = None
    """The least that the tenants' price plus the incentive may be. Default: no limit."""
    cap: Series | None = None
    """The most that the tenants' price plus the incentive may be. Default: no limit."""


class TenantSettings(Section):
    """A key that takes a distribution reads a list as one value for each tenant, in order."""

    plans: SeriesFile | None = None
    """A file with a column of planned load for each tenant, in place of `count`, `plan_kw` and
    `size`."""
    count: int = Field(default=1, ge=1, le=100_000)
    """How many tenants there are."""
    plan_kw: Series | None = None
    """The planned load of a tenant of size 1."""
    size: Distribution = 1.0
    """Multiplies `plan_kw`. A list has one value for each tenant."""
    model: Literal["quadratic", "logarithmic"] = "quadratic"
    """The hourly discomfort of cutting x kW: ω(x − ideal)², or 2ω(x − ideal·ln x)."""
    preference: Distribution = Field(default_factory=lambda: Uniform(low=0.6, high=1.2))
    """ω: the higher, the less a tenant moves. A list has one value for each tenant."""
    ideal_kw: Distribution = 0.0
    """The cut that a tenant makes with no incentive; above 0 for `logarithmic`. A list has one
    value for each tenant."""
    adjustable_share: Distribution = 0.3
    """The share of its plan that a tenant can cut or add. A list has one value for each tenant."""

    @model_validator(mode="after")
    def _has_plans(self) -> "TenantSettings":
        if self.plans is None and self.plan_kw is None:
            remedy = "Give count and plan_kw, or a file with a column per tenant in plans."
            raise InputError("plan_kw", "the tenants have no plans", remedy)
        return self


class PublicArea(Section):
    lighting_kw: Series = 0.0
    """Lighting, lifts and all other load of the public area that cannot be moved."""
    pv_peak_kw: NonNegative = 0
    """PV output at 1,000 W/m²."""


class Weather(Section):
    outdoor_c: Series | None = None
    """Outdoor temperature. `[cooling]` needs it."""
    irradiance_w_m2: Series | None = None
    """Global irradiance. PV and solar gains need it."""


class BuildingScenario(Scenario):
    mechanism: BuildingSettings
    market: BuildingMarket
    """The prices outside the building."""
    tariff: BuildingTariff
    """What tenants and EVs pay, and the limits of the incentive."""
    event: list[EventSettings] = []
    """Demand-response events. No two may share a slot."""
    tenants: TenantSettings
    """The tenants' planned loads, and how much they mind changing them."""
    public: PublicArea = Field(default_factory=PublicArea)
    """The building's public area, which the supplier runs itself."""
    weather: Weather = Field(default_factory=Weather)
    """The weather, for cooling and PV."""
    cooling: CoolingSettings | None = None
    """The public area's air conditioning, if it has any."""
    fleet: FleetSettings | None = None
    """The EVs in the garage, if there are any."""
    v2g: V2GSettings = Field(default_factory=V2GSettings)
    """The EVs' batteries, and the terms on which they feed back (vehicle to grid)."""

    @model_validator(mode="after")
    def _has_weather(self) -> "BuildingScenario":
        if self.cooling and self.weather.outdoor_c is None:
            raise InputError("weather.outdoor_c", "[cooling] needs this key", "Add it.")
        sunlit = self.public.pv_peak_kw or (self.cooling and self.cooling.solar_aperture_m2)
        if sunlit and self.weather.irradiance_w_m2 is None:
            cause = "PV and solar gains need this key"
            raise InputError("weather.irradiance_w_m2", cause, "Add it.")
        return self
