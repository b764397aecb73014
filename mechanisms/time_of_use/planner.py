"""The operator's reasoning: which bands save most, and at what level it keeps its promise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.time_of_use.driver import Drivers
from gridgames.agents.time_of_use.response import Charging
from gridgames.agents.time_of_use.site_operator import SiteOperator
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.plugged_slots import PluggedSlots
from gridgames.environment.stays import Stays
from gridgames.mechanisms.time_of_use.accounts import Accounts, Part, Saving
from gridgames.mechanisms.time_of_use.settings import TimeOfUseScenario
from gridgames.mechanisms.time_of_use.solvers.climb import climb
from gridgames.mechanisms.time_of_use.solvers.exact import Best, ExactSearch
from gridgames.mechanisms.time_of_use.solvers.layouts import Design, Rules
from gridgames.mechanisms.time_of_use.solvers.shifts import MovableStays

MOST_LEVELS = 12
"""Tried for one design. Only drivers who heed the level, and not just the gaps, need over two."""


class Trial(NamedTuple):
    hourly_price: Floats
    load_kw: Floats
    saving: Saving


class Rounded(NamedTuple):
    round_to: float
    hourly_price: Floats
    operator_gain: float


@dataclass
class Planner:
    scenario: TimeOfUseScenario
    rules: Rules
    accounts: Accounts
    operator: SiteOperator
    drivers: Drivers
    progress: Callable[[str], None]
    in_play: bool = False
    """If so it knows the stays from their drivers' word, and its trials are on the record."""

    @property
    def is_exact(self) -> bool:
        return not self.drivers.overrides

    @cached_property
    def best(self) -> Best:
        """Where the drivers are the user's own, the built-in ones only give the start."""
        found = self._exact(self.accounts.whole, 1)
        if self.is_exact:
            return found
        return self.climb(lambda design: self.with_level(design).saving.total, found.design)

    @cached_property
    def plan(self) -> Rounded:
        """The price list to post."""
        usual = self.rounded(self._usual_rounding)
        if self.scenario.tariff.round_to != "auto" or usual.operator_gain >= 0:
            return usual
        finer = self.rounded(usual.round_to / 10)
        return finer if finer.operator_gain >= 0 else usual

    def rounded(self, round_to: float) -> Rounded:
        """The best design, with its level rounded to this."""
        round_to = float(f"{round_to:.9g}")
        prices, load_kw, saving = self.with_level(self.best.design, round_to)
        given = self.accounts.drivers_gain(self.operator.by_slot(prices), load_kw, saving)
        return Rounded(round_to, prices, saving.total - given)

    def best_for(self, part: Part, response: float = 1) -> Floats:
        """Hourly prices for some days or for drivers who respond otherwise."""

        def prices(design: Design) -> Floats:
            return self._priced(design, self._level_if_none_move(design))

        def saving(design: Design) -> float:
            charging = self.charging(self.operator.by_slot(prices(design)), response)
            return self.accounts.saving(charging, part).total

        found = self._exact(part, response)
        found = found if self.is_exact else self.climb(saving, found.design)
        return prices(found.design)

    def charging(self, price: Floats, response: float = 1) -> Charging:
        """Drivers who respond twice as much have half the w, and so act as if all gaps were twice
        as wide. In that form it holds for any class of driver."""
        if not response:
            return self.accounts.flat
        flat, at_flat = self.accounts.flat_price, self.accounts.flat.inconvenience
        seen = price if response == 1 else flat + response * (price - flat)
        power_kw, inconvenience = self.drivers.would_charge(seen)
        return Charging(power_kw, at_flat + (inconvenience - at_flat) / response)

    def climb(self, worth: Callable[[Design], float], start: Design) -> Best:
        affordable = min(max(300_000 // len(self.drivers.stays), 30), 300)
        trials = self.scenario.mechanism.trials or affordable
        usual_steps = self.rules.steps_in(self.drivers.response.full_shift_at)
        tried = 0

        def shown(design: Design) -> float:
            nonlocal tried
            self.progress(f"trying tariffs on the drivers: {(tried := tried + 1)} of {trials + 1}")
            return worth(design)

        return climb(shown, start, self.rules, usual_steps, trials)

    def trial(self, hourly_price: Floats) -> Trial:
        price, name = self.operator.by_slot(hourly_price), self.drivers.name
        with self.drivers.afresh():
            answer = self.operator.answer_from(name, "tariff", price, logged=self.in_play)
        saving = self.accounts.saving_at_meter(answer.values, answer.terms["inconvenience"])
        return Trial(hourly_price, answer.values, saving)

    def with_level(self, design: Design, round_to: float | None = None) -> Trial:
        """At the highest rounded level that keeps the promise."""
        level, lowered = self._level_if_none_move(design, round_to), False
        for _ in range(MOST_LEVELS):
            trial = self.trial(self._priced(design, level))
            fair = self._level(design, trial.load_kw, trial.saving, round_to)
            if fair == level or (lowered and fair > level):
                break
            level, lowered = fair, lowered or fair < level
        return trial

    def _exact(self, part: Part, response: float) -> Best:
        stays = self._known_stays()
        stays = stays if part.stays.all() else stays.only(np.flatnonzero(part.stays))
        horizon, usual = part.meter.horizon, self.drivers.response
        plugged = PluggedSlots.of(stays, horizon)
        search = ExactSearch(
            MovableStays.of(stays, horizon),
            plugged.load_kw(plugged.on_arrival_kw),
            part.meter,
            self.rules,
            replace(usual, full_shift_at=usual.full_shift_at / response),
        )
        return search.run(self.progress)

    @property
    def _usual_rounding(self) -> float:
        given = self.scenario.tariff.round_to
        return given if isinstance(given, float) else self.rules.step

    def _known_stays(self) -> Stays:
        return self.operator.declared_stays() if self.in_play else self.drivers.stays

    def _level_if_none_move(self, design: Design, round_to: float | None = None) -> float:
        return self._level(design, self.accounts.flat_kw, Saving(0, 0, 0), round_to)

    def _level(
        self, design: Design, load_kw: Floats, saving: Saving, round_to: float | None
    ) -> float:
        tariff, accounts = self.scenario.tariff, self.accounts
        if design == Design():
            return tariff.flat
        gaps = self.operator.by_slot(design.steps.astype(float) * tariff.step)
        spare = accounts.drivers_gain(gaps, load_kw, saving)
        spare -= tariff.drivers_share * max(saving.total, 0)
        round_to = round_to or self._usual_rounding
        return math.floor(spare / accounts.energy_kwh.sum() / round_to + 1e-9) * round_to

    def _priced(self, design: Design, level: float) -> Floats:
        """As people would write them, without the noise of binary fractions."""
        if design == Design():
            return np.full(24, level)
        decimals = 9 - math.floor(math.log10(self.rules.step))
        return (level + design.steps * self.rules.step).round(decimals) + 0.0
