"""A price list: prices that hold at stated times of the day or the week."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.horizon import MINUTES_PER_DAY, Horizon

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class Band(NamedTuple):
    price: float
    start_minute: int = 0
    minutes: int = MINUTES_PER_DAY
    """It may wrap midnight."""
    days: Sequence[Weekday] = WEEKDAYS
    """As in OCPI, each moment counts by its own date, also after a wrap."""

    @property
    def start(self) -> str:
        return clock_text(self.start_minute)

    @property
    def end(self) -> str:
        return clock_text(self.start_minute + self.minutes)

    @property
    def hours(self) -> str:
        if self.minutes == MINUTES_PER_DAY:
            return "all day"
        return f"{self.start}-{self.end.replace('00:00', '24:00')}"

    def covers(self) -> Bools:
        """The minutes of the week, from Monday."""
        of_day = (np.arange(MINUTES_PER_DAY) - self.start_minute) % MINUTES_PER_DAY < self.minutes
        return np.outer([day in self.days for day in WEEKDAYS], of_day).ravel()


def clock_text(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def moment_text(minute_of_week: int) -> str:
    day = WEEKDAYS[minute_of_week // MINUTES_PER_DAY]
    return f"{clock_text(minute_of_week)} on {day.capitalize()}s"


def bands_of(hourly_price: Floats) -> list[Band]:
    """The stretches of one price in a day of 24, the cheapest first."""
    starts = np.flatnonzero(hourly_price != np.roll(hourly_price, 1)).tolist()
    if not starts:
        return [Band(float(hourly_price[0]))]
    stretches = zip(starts, [*starts[1:], starts[0] + 24], strict=True)
    return sorted(Band(float(hourly_price[at]), 60 * at, 60 * (end - at)) for at, end in stretches)


def weekly_prices(bands: Sequence[Band]) -> Floats:
    """For each minute of the week, the price of the first band that covers it, or else NaN."""
    prices = np.full(7 * MINUTES_PER_DAY, np.nan)
    for band in reversed(bands):
        prices[band.covers()] = band.price
    return prices


def minutes_of_week(horizon: Horizon) -> np.ndarray:
    """Where in the week each slot starts."""
    monday = np.datetime64("1970-01-05T00:00")
    return (horizon.wall_starts - monday).astype(np.int64) % (7 * MINUTES_PER_DAY)
