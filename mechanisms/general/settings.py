"""The sections of a cast. Every general mechanism takes them all, and uses those that it needs."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, model_validator

from gridgames.agents.devices.registry import AnyDevice
from gridgames.environment.assets.plant_settings import MarketSettings
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet_settings import FleetGroup, FleetSample, FleetSettings
from gridgames.environment.feeders.settings import Bus, FeederSettings
from gridgames.environment.markets.tariff import Bound, Level, TariffSettings
from gridgames.environment.settings import Name, NonNegative, Section
from gridgames.environment.sources import PlacedLog, Series
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario

OPERATOR = "operator"


class ParticipantSettings(Section):
    name: Name
    """Its name in every result."""
    device: list[AnyDevice]
    """What it owns. Each is a table with a `kind`, and the keys of that [device](#devices)."""
    loyalty: NonNegative = 0
    """With several sellers, buying q from each costs it loyalty ÷ 2 × Σ(q − mean q)² an hour."""
    bus: Bus | None = None
    """Where it stands on a `[feeder]`: the bus's number in the file, or its name."""


Buses = Bus | Annotated[list[Bus], Field(min_length=1)]


class CastGroup(FleetGroup):
    bus: Bus | None = None
    """Where it stands on a `[feeder]`. Default: `fleet.bus`, which must then be one bus."""


class CastSample(FleetSample):
    bus: Buses | None = None
    """Where they stand on a `[feeder]`, in the forms of `fleet.bus`, which is the default."""


class CastFleet(FleetSettings, PlacedLog):
    group: list[CastGroup] = []  # type: ignore[assignment]
    """Groups of identical EVs."""
    sample: list[CastSample] = []  # type: ignore[assignment]
    """Individual EVs drawn from distributions."""
    bus: Buses | None = None
    """On a `[feeder]`: the bus of its EVs, or a list over which they are spread evenly.
    Default: they are spread over all buses in proportion to their load."""
    bus_of: dict[str, Bus] | None = None
    """The bus for each value of `bus_column`, as in `{ "North garage" = 17 }`. Default: the values
    are the buses."""
    smoothing_per_kwh: NonNegative = 0
    """As for the device `ev`: by how much a kWh at full power costs each EV more than one at low
    power. Above 0, every price has one best answer."""
    loyalty: NonNegative = 0
    """As `participant.N.loyalty`, for each EV or group."""


class PostedTariff(TariffSettings):
    mean: Level | None = None  # type: ignore[assignment]
    """The tariff's average over time: a number, or `factor` × the market's + `margin`.
    Default: any."""


class SellerTariff(PostedTariff):
    floor: Bound | None = None  # type: ignore[assignment]
    """The lowest price in each slot. This and the other rules default to those of `[tariff]`."""
    cap: Bound | None = None  # type: ignore[assignment]
    """The highest price in each slot."""


class SellerSettings(Section):
    name: Name
    """Its name in every result."""
    cost: Series | None = None
    """What it pays for energy. Default: `market.price`."""
    device: list[AnyDevice] = []
    """What it owns, as for a participant."""
    bus: Bus | None = None
    """Where its devices stand on a `[feeder]`."""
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
    """The world outside the game, in which energy is bought and sold."""
    participant: list[ParticipantSettings] = []
    """Who plays."""
    fleet: CastFleet | None = None
    """EVs that only charge, besides those that participants own."""
    tariff: PostedTariff | None = None
    """The rules that a seller's tariff must keep, under `posted-price`."""
    seller: list[SellerSettings] = []
    """Who sells under `posted-price`. Default: one, called `operator`, who owns nothing."""
    load_price: LoadPriceSettings | None = None
    """How the price rises with the total draw, under `load-price`."""
    feeder: FeederSettings | None = None
    """The lines and buses on which the cast stands."""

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

    @model_validator(mode="after")
    def _places_need_a_feeder(self) -> "CastScenario":
        if self.feeder is None and (key := next(self._placing_keys(), None)):
            raise InputError(key, "there is no feeder", "Add a [feeder], or leave this key out.")
        return self

    def _placing_keys(self) -> Iterator[str]:
        fleet = self.fleet or CastFleet()
        lists: dict[str, list[Any]] = {
            "participant": self.participant,
            "seller": self.seller,
            "fleet.group": fleet.group,
            "fleet.sample": fleet.sample,
        }
        for key, sections in lists.items():
            yield from (f"{key}.{at}.bus" for at, it in enumerate(sections) if it.bus is not None)
        for key in ("bus", "bus_column", "bus_of"):
            if getattr(fleet, key) is not None:
                yield f"fleet.{key}"
