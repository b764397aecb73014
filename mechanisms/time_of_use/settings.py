"""The scenario keys of `time-of-use`."""

from typing import Literal

from pydantic import Field, field_validator, model_validator

from gridgames.environment.bands import WEEKDAYS, Band, Weekday, moment_text
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Day, Span, TimeSettings, span_minutes
from gridgames.environment.markets.ocpi import OcpiSettings
from gridgames.environment.settings import DataFile, NonNegative, Positive, Section, Share
from gridgames.environment.sources import DriversLog, Series
from gridgames.mechanisms.core.scenario import MechanismSettings, Scenario

MOST_DAYS = 1830


class SearchSettings(MechanismSettings):
    hold_out: bool = True
    """Whether to design the tariff again on the first two thirds of the days, and score that on
    the rest."""
    trials: int | None = Field(default=None, ge=1, le=1_000_000)
    """How many tariffs a search tries where classes of your own play. Default: 300,000 ÷ the
    stays, from 30 to 300."""


class PeriodSettings(TimeSettings):
    day: Day
    """The first day of the period."""
    days: int = Field(default=1, ge=1, le=MOST_DAYS)
    """Length of the period."""

    @model_validator(mode="before")
    @classmethod
    def _is_dated(cls, table: object) -> object:
        if isinstance(table, dict) and "day" not in table:
            cause = "this game is played on the real days of a log, and has no typical day"
            remedy = "Give time.day and time.days. `gridgames price --bands 2` finds them for you."
            raise InputError("day", cause, remedy)
        return table

    @field_validator("slot_minutes")
    @classmethod
    def _divides_the_hour(cls, minutes: int) -> int:
        if 60 % minutes:
            cause = f"bands start on the hour, which {minutes} minutes do not divide"
            raise InputError("", cause, "Use 15, 30 or 60.")
        return minutes


class MeterSettings(Section):
    price: Series
    """What the operator pays for energy."""
    monthly_charge_per_kw: NonNegative = 0
    """The demand charge on each calendar month's highest slot, pro rata for part of a month."""
    site_load_kw: Series = 0
    """Other load behind the same meter. It counts toward the peak, and does not move."""


class BandSettings(Section):
    hours: Span
    """Clock times such as `"22:00-06:00"`, which exclude their end."""
    price: float
    """The band's price per kWh."""
    days: list[Weekday] = []
    """Its days, as in `["saturday", "sunday"]`. A moment counts by its own date. Default: all."""

    @property
    def band(self) -> Band:
        return Band(self.price, *span_minutes(self.hours), self.days or WEEKDAYS)


class ExistingSettings(Section):
    band: list[BandSettings] = []
    """Its bands. At all other times the price is `tariff.flat`."""
    file: DataFile | None = None
    """An OCPI `Tariff` in JSON, in place of `band`. The path is relative to the scenario file."""

    @model_validator(mode="after")
    def _is_one_price_list(self) -> "ExistingSettings":
        if bool(self.band) == (self.file is not None):
            cause = "it has both bands and a file" if self.band else "it has no bands and no file"
            raise InputError("", cause, "Give one of the two.")
        covered = [each.band.covers() for each in self.band]
        for later, minutes in enumerate(covered):
            for earlier in range(later):
                if (both := minutes & covered[earlier]).any():
                    cause = (
                        f"{self.band[later].hours} overlaps {self.band[earlier].hours}, "
                        f"first at {moment_text(int(both.argmax()))}"
                    )
                    remedy = "Let one end where the other starts, or give them different days."
                    raise InputError(f"band.{later}.hours", cause, remedy)
        return self


class PriceListSettings(Section):
    flat: float
    """Today's price per kWh. The drivers together must be no worse off than under it."""
    bands: Literal[2, 3] = 2
    """How many prices. With 2 there is one cheap window, and with 3 there may be a dear one too."""
    step: Positive = 0.01
    """Neighbouring prices differ by a whole number of these."""
    round_to: Positive | Literal["auto"] | None = None
    """The cheapest price is rounded down to a multiple of this. Default: `step`. `auto` takes a
    tenth of it where that alone turns the operator's loss into a gain."""
    shortest_h: int = Field(default=2, ge=1, le=12)
    """Every stretch of one price lasts at least so many hours."""
    drivers_share: Share = 0
    """The share of the saving that the drivers get, before rounding."""
    existing: ExistingSettings | None = None
    """A tariff of your own, to be scored beside the best one."""


class ResponseSettings(Section):
    responsive: Share = 0.8
    """The share of drivers who ever move their charging for a price."""
    full_shift_at: Positive = 0.06
    """The difference in price per kWh at which all of those move."""


class LoggedFleetSettings(DriversLog):
    file: DataFile
    """A charging log, relative to the scenario file. Each stay becomes one driver."""
    carried_over: Literal["share", "leave-out", "auto"] = "share"
    """A stay that began before the period takes its share of the energy from the first slot on,
    or is left out. `auto` leaves such stays out if together they would make a false peak."""


class TimeOfUseScenario(Scenario):
    mechanism: SearchSettings
    time: PeriodSettings = Field(default_factory=dict, validate_default=True)
    market: MeterSettings
    """What the site pays for energy and for its peak."""
    tariff: PriceListSettings
    """Today's price, and the rules of the new price list."""
    drivers: ResponseSettings = Field(default_factory=ResponseSettings)
    """How strongly drivers respond to a price."""
    fleet: LoggedFleetSettings
    """The site's stays."""
    ocpi: OcpiSettings = Field(default_factory=OcpiSettings)
    """What the exported OCPI tariff says besides its prices."""
