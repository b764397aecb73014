"""Tells a meter's cumulative readings from energy per slot, and takes their differences."""

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR, Unit
from gridgames.environment.files.notes import Notes, counted, quoted, setting
from gridgames.environment.files.synonyms import means

_LOOK_AHEAD = 500
"""How many readings a meter may drop out for."""


def are_readings(
    values: Floats, instants: Floats, name: str, unit: Unit | None, notes: Notes
) -> bool:
    """Whether a column rises as only a meter does. One that may is named in a warning."""
    if (unit and unit.quantity != "energy") or means(name, "price", "temperature"):
        return False
    known = np.isfinite(values)
    values, instants = values[known], instants[known]
    steps = np.diff(values)
    rises, falls = steps[steps > 0], np.flatnonzero(steps < 0)
    if len(rises) < max(2, 3 * len(falls)):
        return False
    resets = int((values[falls + 1] < values[falls] / 2).sum())
    seldom = len(falls) - resets <= len(rises) // 20
    longest = max(np.ptp(part) for part in np.split(instants, falls + 1))
    over_a_day = longest >= DAY and len(rises) >= 10 * max(len(falls), 1)
    steady = len(rises) >= 5 and len(falls) <= max(1, len(rises) // 20)
    high = steady and values[values != 0][0] >= 100 * np.median(rises)
    if means(name, "readings"):
        sure = seldom or high or len(falls) == 1
    elif unit is None:
        sure = over_a_day and high
    else:
        # One day's volumes in MWh may well rise all day; a building's kWh do not.
        sure = over_a_day or (high and unit.factor <= 1)
    how = "falls only when it is reset" if len(falls) else "never falls"
    if sure:
        notes.warn(
            f"{quoted(name)} {how}, so it was read as a meter's readings, whose differences are "
            f"the energy. If it is the energy in each slot, give {setting('cumulative', False)}."
        )
    elif (
        len(rises) > 20
        and resets == len(falls)
        and (unit or high or (over_a_day and not len(falls)))
    ):
        notes.warn(
            f"{quoted(name)} {how}, as a meter's readings do, but was read as the energy in each "
            f"slot. If it holds readings, give {setting('cumulative', True)}."
        )
    return bool(sure)


def differences(values: Floats, instants: Floats, lines: Ints, name: str, notes: Notes) -> Floats:
    """The energy between each time and the next. Over a missing reading it is spread evenly."""
    steps = np.diff(values[np.isfinite(values)])
    if not len(steps) or 2 * (steps < 0).sum() > max((steps > 0).sum(), 2):
        how = "falls too often" if len(steps) else "has too few values"
        cause = f"{quoted(name)} {how} to be a meter's readings"
        raise InputError("", cause, f"Leave out {setting('cumulative')}, or choose another column.")
    known, true = _without_dropouts(values), np.zeros(len(values), dtype=bool)
    true[known] = True
    if len(dropped := np.flatnonzero(np.isfinite(values) & ~true)):
        notes.warn(
            f"Passed over {counted(len(dropped), 'reading')} in {quoted(name)} out of line with "
            f"those before and after ({notes.at(lines[dropped])})."
        )
    energy, seconds = np.diff(values[known]), np.diff(instants[known])
    if len(resets := np.flatnonzero(energy < 0)):
        energy[resets] = _over_resets(values[known], energy, seconds, resets)
        notes.warn(
            f"{quoted(name)} was reset {counted(len(resets), 'time')} "
            f"({notes.at(lines[known[resets + 1]])}). The energy at a reset is an estimate."
        )
    if (longest := seconds.max(initial=0)) > 1.5 * np.quantile(np.diff(instants), 0.9) + HOUR:
        notes.warn(
            f"{quoted(name)} has no reading for up to {longest / HOUR:,.0f} hours. The energy "
            "between two readings is spread evenly."
        )
    per_slot = np.full(len(values) - 1, np.nan)
    rates = np.repeat(energy / seconds, np.diff(known))
    per_slot[known[0] : known[-1]] = rates * np.diff(instants)[known[0] : known[-1]]
    return per_slot.round(9)


def _without_dropouts(values: Floats) -> Ints:
    """The rows with a true reading. A logger that loses its meter writes 0, or any number."""
    known = np.flatnonzero(np.isfinite(values))
    counting = known[values[known] != 0]
    steps = np.diff(values[counting])
    rises = steps[steps > 0]
    if not len(rises):
        return known
    leap = 20 * np.quantile(rises, 0.75, method="lower")
    if values[counting].min() > 20 * rises.max():
        known = counting
    readings, false = values[known], np.zeros(len(known), dtype=bool)
    for at in np.flatnonzero(np.diff(readings) < 0):
        if false[at]:
            continue
        fall, later = readings[at] - readings[at + 1], readings[at + 1 : at + _LOOK_AHEAD]
        back = at + 1 + int(np.argmax(later >= readings[at]))
        returns = readings[back] >= readings[at] and readings[back] - readings[back - 1] >= fall / 2
        if at and fall > leap and readings[at - 1] <= readings[at + 1] > 0:
            false[at] = True
        elif returns and (fall > leap or fall < 0.1 * readings[at]):
            false[at + 1 : back] = True
    return known[~false]


def _over_resets(readings: Floats, energy: Floats, seconds: Floats, resets: Ints) -> Floats:
    """What a counter that ran over its digits counted; else what it shows since it was set to
    zero, and at least as much as in the quieter of the slots around."""
    rates = np.pad(np.where(energy < 0, np.nan, energy / seconds), 1, constant_values=np.nan)
    around = np.nan_to_num(np.fmin(rates[resets], rates[resets + 2])) * seconds[resets]
    most = 3 * np.nanmax(rates, initial=0) * seconds[resets]
    before, after = readings[resets], readings[resets + 1]
    run_over = 10 ** np.ceil(np.log10(np.maximum(before, 1))) - before + after
    from_zero = np.maximum(np.where(after <= most, after, 0), around)
    return np.where((run_over <= most) & (before > 30 * most), run_over, from_zero)
