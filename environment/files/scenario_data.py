"""Gives a scenario its files' data, in its units and on its horizon."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.cells import HOUR
from gridgames.environment.files.logs import place
from gridgames.environment.files.notes import quoted, respell, setting
from gridgames.environment.files.offsets import doubt_about_offset
from gridgames.environment.files.reader import explained, log_in, mended, series_in
from gridgames.environment.files.series import TimeSeries, resample, unit_for
from gridgames.environment.files.shared_days import (
    Days,
    days_of_series,
    not_covered,
    weeks_to_move,
)
from gridgames.environment.files.times import iso
from gridgames.environment.horizon import Horizon
from gridgames.environment.sources import LogSource, Measure, SeriesFile
from gridgames.environment.stays import Stays

if TYPE_CHECKING:
    from gridgames.environment.feeders.network import Network

Reading = dict[str, Any]


@dataclass(frozen=True)
class ScenarioFile:
    """One scenario key's file. Messages name the keys that settle a doubt by their full path."""

    key: str
    horizon: Horizon
    averaged: dict[str, str] = field(default_factory=dict)
    """Receives a note, under `key`, if a typical day hides the file's highest power."""
    scales_power: bool = False
    """Whether plain values count as a power for that note."""

    def stays(self, source: LogSource) -> tuple[Stays, Reading]:
        if source.file is None:
            raise InputError(f"{self.key}.file", "no charging log is given", "Name one.")
        with located(self.key, source.file):
            log, swaps = mended(source, lambda source: log_in(source, self.horizon.zone))
            stays, warnings = place(log, self.horizon, source.power_kw)
        return stays, self._reading(log.reading, swaps + log.clock.caveat(self.horizon) + warnings)

    def network(self, source: FeederFile) -> tuple["Network", Reading]:
        # Imported late, so that only a feeder needs power-grid-model.
        from gridgames.environment.files.feeders import read_feeder

        with located(self.key, source.file):
            network, reading = read_feeder(source)
        return network, self._reading(reading, [])

    def columns(
        self,
        source: SeriesFile,
        measure: Measure,
        currency: str,
        *,
        many: bool,
        signed: bool = True,
    ) -> tuple[dict[str, Floats], Reading]:
        columns: dict[str, Floats] = {}
        in_file: Floats = np.zeros(1)
        weeks, offset = source.move_weeks or 0, source.offset or 0.0
        with located(self.key, source.file):
            series, warnings = mended(
                source, lambda source: series_in(source, self.horizon.zone, measure, many=many)
            )
            warnings += series.clock.caveat(self.horizon)
            for name, stated, raw in zip(series.names, series.units, series.values.T, strict=True):
                if name in columns:
                    raise InputError("", f"two columns are called {quoted(name)}", "Rename one.")
                # Temperatures with no unit may be kelvins that the offset converts.
                judged = raw + offset * (measure == "temperature")
                unit, assumed = unit_for(measure, stated, judged, name, currency, source.scale)
                if unit.quantity == "energy":
                    raw = raw / ((series.end - series.start) / HOUR)
                values, filled = resample(series, raw, self.horizon, source.fill, weeks)
                scaled = (raw * unit.factor + unit.offset) * source.scale
                columns[name] = (values * unit.factor + unit.offset) * source.scale + offset
                if not signed:
                    self._refuse_negatives(series, scaled + offset, columns[name], name, weeks)
                in_file = in_file + scaled + offset
                if len(columns) == 1:
                    warnings += assumed
                    warnings += doubt_about_offset(offset, scaled, measure, currency, unit.factor)
                warnings += filled
        if (measure == "power" or self.scales_power) and self.horizon.cyclic:
            self._note_mean(series, in_file, np.sum(list(columns.values()), axis=0))
        return columns, self._reading(series.reading, warnings)

    def aligned(self, source: SeriesFile, measure: Measure) -> SeriesFile:
        """With the move that makes it cover a dated horizon, unless one is given."""
        horizon = self.horizon
        with located(self.key, source.file):
            series, _ = mended(source, lambda source: series_in(source, horizon.zone, measure))
            wanted, covered = Days.of(horizon), days_of_series(series, horizon.zone)
            if source.move_weeks is not None or covered is None:
                return source
            weeks = weeks_to_move(wanted, covered, enough=wanted.length)
            shared = wanted.shared_with(covered.moved(weeks))
            if not shared.length or (shared != wanted and source.fill is None):
                raise not_covered(wanted, covered, weeks, None)
            if shared != wanted and wanted.shared_with(covered).length:
                return source
        return source.model_copy(update={"move_weeks": weeks})

    def _note_mean(self, series: TimeSeries, in_file_kw: Floats, typical_kw: Floats) -> None:
        several_days = series.end.max() - series.start.min() > self.horizon.hours * HOUR
        peak_kw = np.nanmax(in_file_kw, initial=0)
        if several_days and peak_kw > 1.001 * typical_kw.max() > 0:
            row = np.nanargmax(in_file_kw)
            date = iso((series.start + series.clock.offset_s)[row])[:10]
            shown = ("{:.3g}" if self.scales_power else "{:,.1f} kW").format
            self.averaged[self.key] = (
                f"{self.key} is its file's typical day, a mean over days, with a peak of "
                f"{shown(typical_kw.max())}. The file reaches {shown(peak_kw)} on {date}."
            )

    def _refuse_negatives(
        self, series: TimeSeries, values: Floats, means: Floats, name: str, weeks: int
    ) -> None:
        """Also those that averaging hides in `means`."""
        lowest = means
        if (values < 0).any():
            below = resample(series, np.minimum(values, 0), self.horizon, "zero", weeks)[0]
            lowest = np.minimum(means, below)
        if (negative := lowest < -1e-12).any():
            raise InputError(
                "",
                f"the column {quoted(name)} is negative at {self.horizon.describe(negative)}, "
                f"and falls to {min(np.nanmin(values), means.min()):g}",
                f"Mend it, or leave it out with {setting('column')}.",
            )

    def _reading(self, reading: Reading, warnings: list[str]) -> Reading:
        every = dict.fromkeys(warnings + reading["warnings"])
        return deepcopy(reading) | {"warnings": [_in_full(self.key, warning) for warning in every]}


def _in_full(key: str, text: str) -> str:
    """A file's own keys are put under `key`; those with a dot are complete."""
    return respell(
        text, lambda name, value: f"{name if '.' in name else f'{key}.{name}'} = {value}"
    )


@contextmanager
def located(key: str, path: Path) -> Iterator[None]:
    """Makes an error name the scenario key and the file that it is about."""
    try:
        with explained(path):
            yield
    except InputError as error:
        cause = _in_full(key, f"{error.where}: {error.cause}")
        raise InputError(key, cause, _in_full(key, error.remedy)) from None
