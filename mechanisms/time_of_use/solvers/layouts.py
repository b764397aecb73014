"""The price lists that the rules allow: where the windows lie, and how far the prices differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.bands import bands_of
from gridgames.environment.errors import InputError
from gridgames.mechanisms.time_of_use.settings import TimeOfUseScenario

MOST_STEPS = {2: 2_000, 3: 100}
"""By the number of bands: in a gap at which all respond."""


class Window(NamedTuple):
    start: int = 0
    hours: int = 0

    @property
    def mask(self) -> Bools:
        return (np.arange(24) - self.start) % 24 < self.hours

    @property
    def outside(self) -> "Window":
        return Window((self.start + self.hours) % 24, 24 - self.hours)


class Design(NamedTuple):
    """A price list without its level. The default is the flat one."""

    cheap: Window = Window()
    cheap_steps: int = 0
    dear: Window = Window()
    dear_steps: int = 0

    @property
    def steps(self) -> Ints:
        """By hour of the day, above the cheapest price."""
        return self.cheap_steps * ~self.cheap.mask + self.dear_steps * self.dear.mask

    @property
    def plainness(self) -> tuple[int, ...]:
        """The lowest wins a tie: the least spread, the fewest prices, the most cheap hours."""
        spread = self.cheap_steps + self.dear_steps
        return (
            spread,
            self.dear.hours,
            -self.cheap.hours,
            self.cheap.start,
            self.dear.start,
            self.dear_steps,
        )


@dataclass(frozen=True)
class Rules:
    bands: int
    step: float
    shortest_h: int

    @classmethod
    def of(cls, scenario: TimeOfUseScenario) -> "Rules":
        tariff = scenario.tariff
        rules = cls(tariff.bands, tariff.step, tariff.shortest_h)
        gap, most = scenario.drivers.full_shift_at, MOST_STEPS[tariff.bands]
        if (steps := rules.steps_in(gap)) > most:
            cause = (
                f"drivers.full_shift_at is {steps:,} steps of {tariff.step:g}, and with "
                f"{tariff.bands} bands the limit is {most:,}"
            )
            remedy = f"Use a step of {gap / most:g} or more. tariff.round_to may be finer."
            raise InputError("tariff.step", cause, remedy)
        return rules

    def steps_in(self, gap: float) -> int:
        return max(math.ceil(gap / self.step - 1e-9), 1)

    @cached_property
    def windows(self) -> list[Window]:
        """The outside of each is one of them too."""
        lengths = range(self.shortest_h, 25 - self.shortest_h)
        return [Window(start, hours) for hours in lengths for start in range(24)]

    def place_of(self, window: Window) -> int:
        return 24 * (window.hours - self.shortest_h) + window.start

    def dear_windows(self, cheap: Window) -> Iterator[Window]:
        """A stretch of the middle price lies on one side of it, or on both."""
        rest = cheap.outside
        margins = [0, *range(self.shortest_h, rest.hours)] if self.bands == 3 else []
        for before in margins:
            for after in margins:
                if (before or after) and (hours := rest.hours - before - after) >= self.shortest_h:
                    yield Window((rest.start + before) % 24, hours)

    def allow(self, hourly_price: Floats) -> bool:
        stretches = bands_of(hourly_price)
        prices = [band.price for band in stretches]
        gaps = np.diff(np.unique(prices)) / self.step
        return (
            len(gaps) < self.bands
            and prices.count(prices[0]) == prices.count(prices[-1]) == 1
            and all(band.minutes >= 60 * self.shortest_h for band in stretches)
            and bool((np.abs(gaps - np.maximum(gaps.round(), 1)) < 1e-6).all())
        )
