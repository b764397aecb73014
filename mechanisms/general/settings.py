"""The sections of a cast. Every general mechanism takes them all, and uses those that it needs."""

from typing import Any

from pydantic import model_validator

from gridgames.agents.devices.registry import AnyDevice
from gridgames.environment.assets.plant_settings import MarketSettings
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.markets.tariff import Bound, Level, TariffSettings
from gridgames.environment.settings import Name, NonNegative, Section
from gridgames.environment.sources import Series
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario

OPERATOR = "operator"


class ParticipantSettings(Section):
    name: Name
    """Its name in every result."""
    device: list[AnyDevice]
    """What it owns. Each is a table with a `kind`, and the keys of that [device](#devices)."""
    loyalty: NonNegative = 0
    """With several sellers, buying q from each costs it loyalty ÷ 2 × Σ(q − mean q)² an hour."""


class CastFleet(FleetSettings):
    loyalty: NonNegative = 0
    """As `participant.N.loyalty`, for each EV or group."""


class PostedTariff(TariffSettings):
    mean: Level | None = None  # type: ignore[assignment]
    """The tariff's average over time: a number, or `{ factor }` or `{ margin }` on the market's.
    Default: any."""


class SellerTariff(PostedTariff):
    floor: Bound | None = None  # type: ignore[assignment]
    """Default: that of `[tariff]`, as for all these keys."""
    cap: Bound | None = None  # type: ignore[assignment]
    """The highest price in each slot."""


class SellerSettings(Section):
    name: Name
    """Its name in every result."""
    cost: Series | None = None
    """What it pays for energy. Default: `market.price`."""
    device: list[AnyDevice] = []
    """What it owns, as for a participant."""
    tariff: SellerTariff = SellerTariff()
    """Its own rules. Their keys may also stand directly in its table."""

    @model_validator(mode="wrap")
    @classmethod
    def _gather_tariff_keys(cls, table: Any, validate: Any) -> Any:
        if isinstance(table, dict) and isinstance(inner := table.get("tariff", {}), dict):
            direct = {key: table[key] for key in SellerTariff.model_fields if key in table}
            if direct:
                rest = {key: value for key, value in table.items() if key not in direct}
                table = rest | {"tariff": inner | direct}
        return validate(table)


class LoadPriceSettings(Section):
    slope_per_kw: NonNegative
    """By how much each kW of the total draw raises the price."""


class CastScenario(Scenario):
    mechanism: IterationSettings
    market: MarketSettings
    participant: list[ParticipantSettings] = []
    """Who plays."""
    fleet: CastFleet | None = None
    tariff: PostedTariff | None = None
    """For `posted-price`."""
    seller: list[SellerSettings] = []
    """For `posted-price`. Default: one, called `operator`, who owns nothing."""
    load_price: LoadPriceSettings | None = None
    """For `load-price`."""

    @model_validator(mode="after")
    def _has_a_cast(self) -> "CastScenario":
        if not self.participant and not self.fleet:
            raise InputError("participant", "nobody plays", "Add a [[participant]] or a [fleet].")
        fleet = self.fleet or CastFleet()
        taken = {*fleet.group_names, *fleet.sample_names, "logged stays"}
        for section in ("seller", "participant"):
            for index, each in enumerate(getattr(self, section)):
                if each.name in taken:
                    cause = f"the name {each.name!r} is taken"
                    raise InputError(f"{section}.{index}.name", cause, "Give each its own name.")
                taken.add(each.name)
            taken.add(OPERATOR)
        return self
