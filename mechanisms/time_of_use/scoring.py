"""Puts a price list to the tests that its operator would ask for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.time_of_use.response import Charging
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.time_of_use.accounts import Part, Saving
from gridgames.mechanisms.time_of_use.phrases import Monthly
from gridgames.mechanisms.time_of_use.planner import Planner, Rounded

LEAST_DAYS = 7
"""A shorter period is not split for a test."""
RESPONSES = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)
"""Times the response that is assumed."""


class Score(NamedTuple):
    price: Floats
    """In each slot."""
    charging: Charging
    load_kw: Floats
    peaks_kw: Floats
    """Of each month, at the meter."""
    saving: Saving
    drivers_gain: float

    @property
    def operator_gain(self) -> float:
        return self.saving.total - self.drivers_gain


class HeldOut(NamedTuple):
    first_days: int
    rest: Part
    hourly_price: Floats
    """As designed on the first days."""
    saving: float
    """On the rest."""
    load_kw: Floats


@dataclass(frozen=True)
class Findings:
    planner: Planner
    hourly_price: Floats
    is_planned: bool
    """Whether the search chose it. An operator of the user's own may post another."""
    score: Score
    by_response: dict[float, Score]
    """Of this tariff. Where flat is best, of the best one for each response."""
    held_out: HeldOut | None
    existing: Score | None
    finer: Rounded | None
    """The same bands, at a level that is rounded less."""

    @property
    def is_flat(self) -> bool:
        return not np.ptp(self.hourly_price)

    @property
    def monthly(self) -> Monthly:
        return Monthly(self.planner.scenario.currency, self.planner.accounts.whole.meter.months)


@dataclass
class Scorer:
    planner: Planner
    existing_price: Floats | None

    def score(self, hourly_price: Floats, power_kw: Floats) -> Findings:
        planner, price = self.planner, self.planner.operator.by_slot(hourly_price)
        planner.progress("testing the tariff")
        score = self._of(price, Charging(power_kw, planner.drivers.inconvenience(power_kw, price)))
        planned = np.array_equal(hourly_price, planner.plan.hourly_price)
        if planned and not np.ptp(price):
            others = self._redesigned
        else:
            others = {each: self._at(price, each) for each in RESPONSES if each != 1}
        return Findings(
            planner,
            hourly_price,
            planned,
            score,
            by_response=dict(sorted({1.0: score, **others}.items())),
            held_out=self._held_out if planned else None,
            existing=None if self.existing_price is None else self._at(self.existing_price, 1),
            finer=self._finer(score) if planned else None,
        )

    @cached_property
    def _held_out(self) -> HeldOut | None:
        planner, accounts = self.planner, self.planner.accounts
        if not planner.scenario.mechanism.hold_out or accounts.whole.days < LEAST_DAYS:
            return None
        first, rest = accounts.split(planner.drivers.stays.arrival_h)
        if not (first.stays.any() and rest.stays.any()):
            return None
        hourly_price = planner.best_for(first)
        charging = planner.charging(planner.operator.by_slot(hourly_price))
        saving = accounts.saving(charging, rest).total
        load_kw = accounts.plugged.load_kw(charging.power_kw)
        return HeldOut(first.days, rest, hourly_price, saving, load_kw)

    @cached_property
    def _redesigned(self) -> dict[float, Score]:
        planner = self.planner
        best = {each: planner.best_for(planner.accounts.whole, each) for each in (0.5, 2.0)}
        return {each: self._at(planner.operator.by_slot(best[each]), each) for each in best}

    def _finer(self, score: Score) -> Rounded | None:
        """The coarsest rounding that leaves the operator most of its part, if this one does not."""
        planner, tariff = self.planner, self.planner.scenario.tariff
        enough = 0.75 * (1 - tariff.drivers_share) * score.saving.total
        if enough <= 0 or score.operator_gain >= enough:
            return None
        finer = planner.rounded(planner.plan.round_to / 10)
        if finer.operator_gain < enough:
            finer = planner.rounded(planner.plan.round_to / 100)
        return finer if finer.operator_gain > max(score.operator_gain, 0) + 1e-6 * enough else None

    def _at(self, price: Floats, response: float) -> Score:
        return self._of(price, self.planner.charging(price, response))

    def _of(self, price: Floats, charging: Charging) -> Score:
        accounts = self.planner.accounts
        load_kw, saving = accounts.plugged.load_kw(charging.power_kw), accounts.saving(charging)
        peaks_kw = accounts.whole.meter.peaks_kw(load_kw)
        gain = accounts.drivers_gain(price, load_kw, saving)
        return Score(price, charging, load_kw, peaks_kw, saving, gain)
