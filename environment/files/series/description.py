"""A series in figures, for its reading."""

from typing import Any

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, Unit
from gridgames.environment.files.notes import Notes, setting
from gridgames.environment.files.series.resolution import SETTLED_RUN
from gridgames.environment.files.series.slots import Slots
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.tallies import commonest
from gridgames.environment.files.times import Clock, iso, readable


def describe(
    slots: Slots, values: Floats, units: list[Unit | None], clock: Clock, repeats: str | None
) -> dict[str, Any]:
    seconds = slots.end - slots.start
    step, count = commonest(seconds)
    step = step if 4 * count > len(seconds) else float(np.median(seconds))
    absent = 0 if repeats == "yearly" else _absent(slots, step)
    ends = [np.argmin(slots.rows), np.argmax(slots.rows)] if repeats == "yearly" else [0, -1]
    utc = [iso(slots.start[at]) + "Z" if clock.anchored else None for at in ends]
    local = [iso(slots.start[at] + clock.offset_s[at])[11 * (repeats == "daily") :] for at in ends]
    # An energy is shown per slot of the usual length, as no other figure can be compared.
    is_energy = np.array([bool(unit and unit.quantity == "energy") for unit in units])
    values = values * np.where(is_energy & (step < DAY), step / seconds[:, None], 1)
    known = np.isfinite(values)
    if not known.any():
        raise InputError("", "no slot has a value", f"Check {setting('decimal')}.")
    weights = (known * (seconds[:, None] if step < DAY or not is_energy.any() else 1))[known]
    return {
        "slots": len(values) + absent,
        "minutes": int(step // 60) if step % 60 == 0 else float(step / 60),
        "first_utc": utc[0],
        "last_utc": utc[1],
        "first_local": local[0],
        "last_local": local[1],
        "zone": clock.zone,
        "repeats": repeats,
        "missing": int((~known).any(axis=1).sum()) + absent,
        "mean": float(np.average(values[known], weights=weights)),
        "min": float(values[known].min()),
        "max": float(values[known].max()),
    }


def _absent(slots: Slots, step: float) -> int:
    """Gaps are counted in slots as long as those around them."""
    gaps, seconds = slots.start[1:] - slots.end[:-1], slots.end - slots.start
    around = np.where(seconds[:-1] == seconds[1:], seconds[1:], step)
    return int(np.maximum(gaps // around, gaps >= 300).sum())


def note_resolutions(slots: Slots, clock: Clock, notes: Notes, *, stated: bool) -> None:
    """Says where the slots change their length, unless they do so all the time."""
    minutes = (slots.end - slots.start) / 60
    firsts = np.flatnonzero(np.diff(minutes, prepend=0))
    runs = np.diff(firsts, append=len(minutes))
    firsts = firsts[runs > 1]
    firsts = firsts[np.diff(minutes[firsts], prepend=0) != 0]
    if not 1 < len(firsts) <= 4 or minutes.max() > 60:
        return
    since = (slots.start + clock.offset_s)[firsts]
    later = (
        f"{minutes[at]:g} from {readable(t)}" for at, t in zip(firsts[1:], since[1:], strict=True)
    )
    notes.read_as["slot_minutes"] = lengths = ", then ".join([f"{minutes[firsts[0]]:g}", *later])
    if not stated and (minutes == minutes[firsts].max()).sum() < SETTLED_RUN:
        notes.warn(
            f"The slots' minutes were taken to be {lengths}. If rows are missing there instead, "
            "export each slot's end as well."
        )


def unit_name(unit: Unit | None, values: Floats, name: str) -> str | None:
    if unit:
        return f"{unit.name} per slot" if unit.quantity == "energy" else unit.name
    if means(name, "temperature") and np.nanmax(values) < 50:
        return "degC"
    return "per unit" if np.nanmax(np.abs(values)) <= 1.5 and not means(name, "price") else None
