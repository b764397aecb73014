"""The time grid: a dated stretch of real time, or a cyclic day."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError, abridge, suggest
from gridgames.environment.settings import Section

MINUTES_PER_DAY = 1440
MOST_SOLVED_SLOTS = 10_080
"""A week of minutes. Beyond it, work that links every slot with the others outgrows a machine."""


def clock_minutes(text: str) -> int:
    """Minutes after midnight of 'HH:MM'."""
    match = re.fullmatch(r"(\d{1,2}):([0-5]\d)", text.strip())
    minutes = int(match[1]) * 60 + int(match[2]) if match else None
    if minutes is None or minutes > MINUTES_PER_DAY:
        raise InputError("", f"{text!r} is not a clock time", 'Write it like "07:30".')
    return minutes


def span_minutes(text: str) -> tuple[int, int]:
    """Start and length of 'HH:MM-HH:MM'. It may wrap midnight; equal ends mean the whole day."""
    ends = re.split("[-–]", text)
    if len(ends) != 2:
        raise InputError("", f"{text!r} is not a span of time", 'Write it like "21:00-06:00".')
    start, end = map(clock_minutes, ends)
    return start % MINUTES_PER_DAY, (end - start) % MINUTES_PER_DAY or MINUTES_PER_DAY


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        remedy = suggest(name, sorted(available_timezones()))
        if not remedy.startswith("Did you mean"):
            remedy = "Use a name such as Europe/Oslo or UTC."
        raise InputError("", f"{name!r} is not a time zone", remedy) from None


def _as_written(parse: Any) -> AfterValidator:
    def check(text: str) -> str:
        parse(text)
        return text

    return AfterValidator(check)


def _parse_day(value: Any) -> Any:
    try:
        return dt.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise InputError("", f"{value!r} is not a date", "Write it like 2020-01-15.") from None


ClockTime = Annotated[str, _as_written(clock_minutes)]
Span = Annotated[str, _as_written(span_minutes)]
Zone = Annotated[str, _as_written(time_zone)]
Day = Annotated[
    dt.date, Field(ge=dt.date(1900, 1, 1), le=dt.date(2200, 1, 1)), BeforeValidator(_parse_day)
]


class TimeSettings(Section):
    day: Day | None = None
    """The date on which the horizon starts. Without it the horizon is cyclic: stays may wrap
    around, and files give their typical day."""
    zone: Zone | None = None
    """Time zone of the horizon, such as `Europe/Oslo`."""
    starts_at: ClockTime = "00:00"
    """Clock time at which the horizon starts and ends."""
    slot_minutes: int = Field(default=60, ge=1)
    """Length of a slot. It must divide the day."""
    days: int = Field(default=1, ge=1, le=31)
    """Length of the horizon."""

    @field_validator("slot_minutes")
    @classmethod
    def _divides_the_day(cls, minutes: int) -> int:
        if MINUTES_PER_DAY % minutes:
            raise InputError("", f"{minutes} minutes do not divide a day", "Use 15, 30 or 60.")
        return minutes


@dataclass(frozen=True)
class Horizon:
    """Equal slots from a clock time to the same clock time, one or more days later."""

    slot_minutes: int = 60
    """The length of a slot."""
    starts_at_minutes: int = 0
    """The clock time at which it starts, in minutes after midnight."""
    days: int = 1
    """How many days it lasts."""
    day: dt.date | None = None
    """The date on which it starts, if it has one."""
    zone: str | None = None
    """The name of its time zone, if it has one."""

    @classmethod
    def of(cls, time: TimeSettings) -> "Horizon":
        starts_at = clock_minutes(time.starts_at) % MINUTES_PER_DAY
        horizon = cls(time.slot_minutes, starts_at, time.days, time.day, time.zone)
        if horizon._minutes % time.slot_minutes:
            raise InputError(
                "time.slot_minutes",
                f"the clocks change, and {time.slot_minutes} minutes do not divide "
                f"{horizon.hours:g} hours",
                "Use 15 or 30.",
            )
        return horizon

    @property
    def cyclic(self) -> bool:
        """Whether it has no date, so that its end wraps around to its start."""
        return self.day is None

    @property
    def slots(self) -> int:
        """How many slots it has."""
        return self._minutes // self.slot_minutes

    @property
    def slot_hours(self) -> float:
        """The length of a slot, which turns kW into kWh."""
        return self.slot_minutes / 60

    @property
    def hours(self) -> float:
        """Its whole length, which allows for a change of the clocks."""
        return self._minutes / 60

    @cached_property
    def edges(self) -> NDArray[np.datetime64]:
        """The slots' boundaries: in UTC if there is a zone, else as the wall clock shows them."""
        start = np.datetime64(self._instant(days_later=0).replace(tzinfo=None), "s")
        return start + np.arange(self.slots + 1) * np.timedelta64(self.slot_minutes, "m")

    @cached_property
    def wall_starts(self) -> NDArray[np.datetime64]:
        """What the local calendar and clock show as each slot starts."""
        return np.array([start.replace(tzinfo=None) for start in self._local_starts], "M8[m]")

    @cached_property
    def clock_h(self) -> Floats:
        """The hour of the day, from 0 to 24, at which each slot starts."""
        return np.array([start.hour + start.minute / 60 for start in self._local_starts])

    @cached_property
    def labels(self) -> list[str]:
        """Each slot's start: ISO 8601 on a dated horizon, else '07:30' or 'day 2 07:30'."""
        if self.day is not None:
            return [start.isoformat(timespec="minutes") for start in self._local_starts]
        return self._short_labels

    def share_within(self, spans: list[str]) -> Floats:
        """The share of each slot that lies in any of the clock spans, on every day."""
        inside = np.zeros(MINUTES_PER_DAY, dtype=bool)
        for start, length in map(span_minutes, spans):
            inside[(start + np.arange(length)) % MINUTES_PER_DAY] = True
        first_minute = np.rint(self.clock_h * 60).astype(int)
        minutes = first_minute[:, None] + np.arange(self.slot_minutes)
        return inside[minutes % MINUTES_PER_DAY].mean(axis=1)

    def require_room(self, key: str, count: int, things: str, most: int, remedy: str) -> None:
        """Refuses a table of `count` rows with more than `most` cells, before it is made."""
        if count * self.slots > most:
            cause = f"{count:,} {things} × {self.slots:,} slots is beyond the limit of {most:,}"
            raise InputError(key, cause, remedy)

    def require_slots(self, work: str, most: int = MOST_SOLVED_SLOTS) -> None:
        """Refuses a horizon that is too fine for some `work`, before that starts."""
        if self.slots > most:
            lengths = (m for m in range(1, MINUTES_PER_DAY + 1) if MINUTES_PER_DAY % m == 0)
            shortest = next(m for m in lengths if self._minutes <= m * most)
            cause = f"{self.slots:,} slots are beyond the limit of {most:,} for {work}"
            remedy = f"Set time.slot_minutes to {shortest} or more, or play fewer time.days."
            raise InputError("time", cause, remedy)

    def describe(self, slots: Bools) -> str:
        """The marked slots as spans for a message: '22:00-01:00, 04:00-05:00'."""
        bounds = np.flatnonzero(np.diff(np.concatenate([[0], slots, [0]])))
        ends = [label[-5:] for label in (*self._short_labels, self._short_labels[0])]
        ends[-1] = ends[-1].replace("00:00", "24:00")
        return abridge([f"{self._short_labels[a]}-{ends[b]}" for a, b in bounds.reshape(-1, 2)])

    @cached_property
    def _short_labels(self) -> list[str]:
        starts = self._local_starts
        if self.days == 1:
            return [f"{start:%H:%M}" for start in starts]
        return [f"day {(at.date() - starts[0].date()).days + 1} {at:%H:%M}" for at in starts]

    @cached_property
    def _minutes(self) -> int:
        return (self._instant(self.days) - self._instant(0)) // dt.timedelta(minutes=1)

    @cached_property
    def _local_starts(self) -> list[dt.datetime]:
        first, step = self._instant(0), dt.timedelta(minutes=self.slot_minutes)
        starts = [first + slot * step for slot in range(self.slots)]
        if self.day is None or self.zone is None:
            return starts
        return [start.astimezone(time_zone(self.zone)) for start in starts]

    def _instant(self, days_later: int) -> dt.datetime:
        midnight = dt.datetime.combine(self.day or dt.date(2001, 1, 1), dt.time())
        wall = midnight + dt.timedelta(days=days_later, minutes=self.starts_at_minutes)
        if self.day is None or self.zone is None:
            return wall
        return wall.replace(tzinfo=time_zone(self.zone)).astimezone(dt.UTC)
