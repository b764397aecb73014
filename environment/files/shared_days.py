"""The days that a log and a series both cover, if need be with the series moved by whole weeks."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY
from gridgames.environment.files.logs import Log
from gridgames.environment.files.notes import setting
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.files.times import Clock, offsets_of_utc
from gridgames.environment.horizon import Horizon

WEEKS_PER_YEAR = 365.2425 / 7
_EPOCH = dt.date(1970, 1, 1)


class Days(NamedTuple):
    """From `first` up to but not including `end`, in days since 1970."""

    first: int
    end: int

    @classmethod
    def of(cls, horizon: Horizon) -> "Days":
        first, last = horizon.wall_starts[[0, -1]].astype("M8[D]").astype(int).tolist()
        return cls(first, last + 1)

    @property
    def length(self) -> int:
        return max(self.end - self.first, 0)

    @property
    def day(self) -> dt.date:
        return _EPOCH + dt.timedelta(self.first)

    def moved(self, weeks: int) -> "Days":
        return Days(self.first + 7 * weeks, self.end + 7 * weeks)

    def shared_with(self, other: "Days") -> "Days":
        return Days(max(self.first, other.first), min(self.end, other.end))

    def __str__(self) -> str:
        return f"{self.day} to {_EPOCH + dt.timedelta(self.end - 1)}".removesuffix(
            f" to {self.day}"
        )


def days_of_log(log: Log, zone: str | None) -> Days:
    """From the day of its first arrival to that of its last."""
    if not log.dated:
        raise InputError("", "its stays have no dates", "Export the dates too.")
    days = _wall(log.start, log.clock, zone) // DAY
    return Days(int(days.min()), int(days.max()) + 1)


def days_of_series(series: TimeSeries, zone: str | None) -> Days | None:
    """The whole days from its first value to its last. None if it serves any date."""
    if series.repeats:
        return None
    known = np.isfinite(series.values[:, 0])
    start, end = (_wall(times, series.clock, zone)[known] for times in (series.start, series.end))
    return Days(-int(-start.min() // DAY), int(end.max() // DAY))


def weeks_to_move(wanted: Days, covered: Days, enough: int) -> int:
    """0 if the two share `enough` days as they stand, and else the move that shares the most.

    Whole weeks keep the weekdays, and whole years the season. The nearest year wins ties.
    """
    if wanted.shared_with(covered).length >= enough:
        return 0
    apart = round((wanted.first - covered.first) / (7 * WEEKS_PER_YEAR))
    reach = (wanted.length + covered.length) // 365 + 2
    years = sorted({0, *range(apart - reach, apart + reach + 1)}, key=abs)
    moves = (round(year * WEEKS_PER_YEAR) for year in years)
    return max(moves, key=lambda weeks: wanted.shared_with(covered.moved(weeks)).length)


def not_covered(wanted: Days, covered: Days, weeks: int, asked: int | None) -> InputError:
    """`weeks` is the best move, or the one that the user `asked` for."""
    cause = f"it covers {covered}, and must cover {wanted}: they share "
    if (shared := wanted.shared_with(covered.moved(weeks))).length:
        cause += f"only {shared}" + f", with a move of {weeks} weeks" * bool(weeks)
        period = f"{setting('time.day')} and {setting('time.days')}"
        return InputError("", cause, f"Keep within that, with {period}.")
    cause += "no days, "
    cause += "not even in another year" if asked is None else f"with a move of {asked} weeks"
    remedy = (
        "Give a file of the same season, from any year. To use this one whatever its season, "
        f"give {setting('move_weeks', (wanted.first - covered.first) // 7)}."
    )
    return InputError("", cause, remedy)


def _wall(times: Floats, clock: Clock, zone: str | None) -> Floats:
    return times + (offsets_of_utc(times, zone) if zone and clock.anchored else clock.offset_s)
