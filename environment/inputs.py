"""Turns a scenario's series, logs and random draws into arrays on its horizon."""

import zlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gridgames.environment import distributions
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.feeders.settings import FeederSettings
from gridgames.environment.horizon import MINUTES_PER_DAY, Horizon
from gridgames.environment.sources import DailySeries, LogSource, Measure, Series, SeriesFile
from gridgames.environment.stays import Stays

if TYPE_CHECKING:
    from gridgames.environment.feeders.feeder import Feeder
    from gridgames.environment.files.scenario_data import ScenarioFile

FEEDER_FACTORS = "feeder.load_factor", "feeder.generation_factor"


class Inputs:
    """A game's only way to its data. It notes what was read, guessed and drawn, for the result."""

    def __init__(
        self,
        horizon: Horizon,
        currency: str = "EUR",
        seed: int = 0,
        draws: Mapping[str, Floats] | None = None,
    ) -> None:
        self.horizon = horizon
        """The game's `Horizon`."""
        self.currency = currency
        """The scenario's currency."""
        self.seed = seed
        """The scenario's seed."""
        self.draws = dict(draws or {})
        self.warnings: list[str] = []
        self.averaged: dict[str, str] = {}
        """By scenario key, in words: the powers whose typical day hides a higher real peak."""
        self.readings: dict[str, dict[str, Any]] = {}
        """By scenario key, how its file was understood. Plain JSON values."""

    def warn(self, warning: str) -> None:
        """Add a sentence to the result's warnings, once."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def copy_notes(self, other: "Inputs") -> None:
        """Takes over what another has read, guessed and drawn for the same scenario."""
        for warning in other.warnings:
            self.warn(warning)
        self.draws |= other.draws
        self.averaged |= other.averaged
        self.readings |= other.readings

    def rng(self, key: str) -> np.random.Generator:
        """A stream of the seed for one purpose, which other keys and the play leave unchanged."""
        return np.random.default_rng([self.seed, zlib.crc32(key.encode())])

    def drawn(self, key: str, draw: Callable[[np.random.Generator], Floats]) -> Floats:
        """A random part of the world. A saved run keeps it, as NumPy's streams may change."""
        if key not in self.draws:
            self.draws[key] = draw(self.rng(key))
        return self.draws[key]

    def sample(self, key: str, distribution: distributions.Distribution, count: int) -> Floats:
        return self.drawn(key, partial(distributions.draw, distribution, count))

    def series(
        self, key: str, source: Series, measure: Measure, *, minimum: float | None = None
    ) -> Floats:
        """One value per slot. `key` names the series in errors.

        A file is converted to the `measure`: "price", "power", "temperature", "irradiance", "speed"
        or "plain".
        """
        if isinstance(source, SeriesFile):
            values = self._read_series(key, source, measure)
        elif isinstance(source, DailySeries):
            values = self._with_offset(key, self._repeat(key, source), source.offset, measure)
        else:
            values = self._spread(key, np.atleast_1d(np.asarray(source, dtype=float)))
        if minimum is not None and (values < minimum).any():
            raise InputError(
                key,
                f"it falls to {values.min():g} at {self.horizon.describe(values < minimum)}",
                f"Give values of at least {minimum:g}.",
            )
        return values

    def aligned(self, key: str, source: Series, measure: Measure) -> Series:
        """A file that does not cover the dated horizon is moved there from another year."""
        if isinstance(source, SeriesFile):
            return self._file(key).aligned(source, measure)
        return source

    def stays(self, key: str, source: LogSource) -> Stays:
        """The stays of a charging log on this horizon: the day's, or the typical day's."""
        stays, reading = self._file(key).stays(source)
        self._note(key, reading)
        return stays

    def columns(
        self, key: str, source: SeriesFile, measure: Measure, *, signed: bool = True
    ) -> dict[str, Floats]:
        """A series for each numeric column of a file, or for those whose name holds `column`."""
        columns, reading = self._file(key).columns(
            source, measure, self.currency, many=True, signed=signed
        )
        self._note(key, reading)
        return columns

    def feeder(self, settings: FeederSettings) -> "Feeder":
        from gridgames.environment.feeders.feeder import Feeder

        network, reading = self._file("feeder").network(settings)
        self._note("feeder", reading)
        own_kw = network.power_kw("sym_gen")
        if settings.generation_factor is None and own_kw.any():
            self.warn(
                f"feeder: the file's generators feed in {own_kw.sum():,.1f} kW in every slot, "
                "even at night. Give feeder.generation_factor."
            )
        if settings.generation_factor is not None and not len(network.in_service("sym_gen")):
            cause = "the feeder's file has no generators"
            raise InputError("feeder.generation_factor", cause, "Leave this key out.")
        sources = settings.load_factor, settings.generation_factor
        factors = [
            self.series(key, 1.0 if source is None else source, "plain", minimum=0)
            for key, source in zip(FEEDER_FACTORS, sources, strict=True)
        ]
        return Feeder.of(network, settings, self.horizon, factors)

    def _read_series(self, key: str, source: SeriesFile, measure: Measure) -> Floats:
        columns, reading = self._file(key).columns(source, measure, self.currency, many=False)
        self._note(key, reading)
        return next(iter(columns.values()))

    def _file(self, key: str) -> "ScenarioFile":
        # Imported late: a scenario without files starts a tenth of a second sooner.
        from gridgames.environment.files.scenario_data import ScenarioFile

        return ScenarioFile(key, self.horizon, self.averaged, scales_power=key in FEEDER_FACTORS)

    def _note(self, key: str, reading: dict[str, Any]) -> None:
        self.readings[key] = reading
        for warning in reading["warnings"]:
            self.warn(f"{key}: {warning}")

    def _repeat(self, key: str, source: DailySeries) -> Floats:
        horizon, count = self.horizon, len(source.daily)
        if MINUTES_PER_DAY % count:
            cause = f"{count} values do not cover a day in whole minutes"
            raise InputError(f"{key}.daily", cause, "Give 24, 48 or 96 values.")
        by_minute = np.repeat(source.daily, MINUTES_PER_DAY // count)
        first = np.rint(horizon.clock_h * 60).astype(int)
        minutes = (first[:, None] + np.arange(horizon.slot_minutes)) % MINUTES_PER_DAY
        # Rounding keeps the days apart when the clocks change.
        elapsed = np.arange(horizon.slots) * horizon.slot_minutes + horizon.starts_at_minutes
        day = np.rint((elapsed - first) / MINUTES_PER_DAY).astype(int)
        return by_minute[minutes].mean(axis=1) * np.take(source.scale, day, mode="wrap")

    def _with_offset(
        self, key: str, values: Floats, offset: float | None, measure: Measure
    ) -> Floats:
        if not offset:
            return values
        from gridgames.environment.files.offsets import doubt_about_offset

        for doubt in doubt_about_offset(offset, values, measure, self.currency):
            self.warn(f"{key}: {doubt}")
        return values + offset

    def _spread(self, key: str, values: Floats) -> Floats:
        slots, count = self.horizon.slots, len(values)
        if self.horizon.days > 1 and count in (24, 48, 96) and count < self.horizon.hours:
            self.warn(
                f"{key}: its {count} values are stretched over all {self.horizon.days} days. "
                "To repeat them every day, write { daily = [...] }."
            )
        if slots % count == 0:
            return np.repeat(values, slots // count)
        if count % slots == 0:
            return values.reshape(slots, -1).mean(axis=1)
        raise InputError(
            key,
            f"{count} values do not cover {slots} slots ({self.horizon.hours:g} hours) evenly",
            f"Give one number, {slots} values, or a count that divides {slots} or is a multiple."
            + " To follow the clock, write { daily = [...] }." * (count in (24, 48, 96)),
        )
