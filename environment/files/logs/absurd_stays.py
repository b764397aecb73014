"""Finds the stays that cannot be true, of which one would outweigh all the rest."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import HOUR
from gridgames.environment.files.formats import Table
from gridgames.environment.files.outliers import far_above, stray_times, to_skip

_LARGEST_CAR_KWH, _LARGEST_BATTERY_KWH, _LARGEST_CHARGER_KW = 200, 1000, 1500
_ONE_CHARGER = 0.45
"""The share of the rows that a faulty charger may have."""


@dataclass(frozen=True)
class Amounts:
    lines: Ints
    start: Floats
    end: Floats
    energy_kwh: Floats

    @property
    def hours(self) -> Floats:
        return (self.end - self.start) / HOUR

    def only(self, rows: Bools) -> "Amounts":
        return Amounts(self.lines[rows], self.start[rows], self.end[rows], self.energy_kwh[rows])


def sound_stays(table: Table, stays: Amounts, power_kw: Floats) -> Bools:
    """The others are counted as skipped."""
    stray = stray_times(table, stays.lines, stays.start)
    stray |= stray_times(table, stays.lines, np.where(stray, np.nan, stays.end))
    large = _lifetime_readings(table, stays.only(~stray), power_kw[~stray])
    table.notes.skip("date_far_from_the_others", stays.lines[stray])
    table.notes.skip("energy_far_above_the_others", stays.lines[~stray][large])
    sound = ~stray
    sound[sound] = ~large
    return sound


def _lifetime_readings(table: Table, stays: Amounts, power_kw: Floats) -> Bools:
    energy = stays.energy_kwh
    sure = energy > max(_LARGEST_BATTERY_KWH, 10 * np.median(energy))
    # Lorries among cars are as large, but their energy does not rise from stay to stay.
    beyond_cars = far_above(energy, 10, _LARGEST_CAR_KWH, _ONE_CHARGER)
    if _rises(stays.only(beyond_cars)):
        sure |= beyond_cars & ~(energy <= power_kw * stays.hours)
    doubtful = far_above(np.where(sure, np.nan, energy), 3, _LARGEST_CAR_KWH / 2, _ONE_CHARGER)
    large = np.zeros(len(energy), dtype=bool)
    for odd in (sure, doubtful):
        what = (
            f"far more energy than the others, up to {energy[odd].max(initial=0):,.0f} kWh, which "
            "may be a meter's lifetime reading"
        )
        large |= to_skip(table, stays.lines, odd, what, sure=odd is sure)
    if len(energy) >= 8 and energy.max() > _LARGEST_CAR_KWH / 2 and _rises(stays):
        table.notes.warn(
            "Each stay has more energy than the one before, as a meter's readings do. If they are "
            "readings, export them at both the start and the end."
        )
    return large


def _rises(stays: Amounts) -> bool:
    return bool((np.diff(stays.energy_kwh[np.argsort(stays.start, kind="stable")]) > 0).all())


def without_absurd_power(table: Table, lines: Ints, power_kw: Floats) -> Floats:
    """A charger writes 65535 or the like for a power that it does not know."""
    stated = power_kw[power_kw > 0]
    absurd = power_kw > max(_LARGEST_CHARGER_KW, 10 * np.median(stated) if len(stated) else 0)
    if not absurd.any() or table.options.outliers == "keep":
        return power_kw
    table.notes.warn(
        f"A power of {power_kw[absurd][0]:,.0f} kW counts as unknown "
        f"({table.notes.at(lines[absurd])})."
    )
    return np.where(absurd, np.nan, power_kw)
