"""How long a series' slots are where its rows do not say: tells a longer slot from a gap."""

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.tallies import commonest, distinct

SETTLED_RUN = 20
"""So many equal steps in a row are a resolution, whatever their length."""
_CUSTOMARY = 60 * np.array([1, 5, 10, 15, 20, 30, 60])
_MOST_STEPS_A_DAY = 12


def usual_step(wall: Floats) -> float:
    """The commonest time from one row to the next; an hour if there is only one time."""
    steps = np.diff(distinct(wall))
    return commonest(steps)[0] if len(steps) else HOUR


def slot_lengths(instants: Floats) -> Floats:
    """For sorted times, the length of the slot that starts at each."""
    gaps = np.diff(instants)
    if not len(gaps):
        return np.full(len(instants), float(HOUR))
    usual, count = commonest(gaps)
    if count == len(gaps):
        return np.full(len(instants), usual)
    settled = np.flatnonzero(_is_resolution(gaps, usual) | (gaps == usual))
    latest = np.searchsorted(settled, np.arange(len(gaps)), "right") - 1
    expected = gaps[settled[np.maximum(latest, 0)]]
    # A meter's stamps may come a little late, which leaves no gap.
    steps = np.where(gaps < 1.5 * expected, gaps, expected)
    return np.append(steps, steps[-1])


def _is_resolution(gaps: Floats, usual: float) -> Bools:
    """A few hours before quarter hours are hours. Rows that are lost leave no such pattern."""
    runs = _run_lengths(gaps)
    at = np.arange(len(gaps))
    at_an_end = (at < runs[0]) | (at >= len(gaps) - runs[-1])
    enough = np.where(at_an_end, 2, 4) * np.where(gaps == 2 * usual, 2, 1)
    return (runs >= SETTLED_RUN) | (np.isin(gaps, _CUSTOMARY) & (runs >= enough))


def _run_lengths(gaps: Floats) -> Ints:
    firsts = np.flatnonzero(np.diff(gaps, prepend=-1))
    runs = np.diff(firsts, append=len(gaps))
    return np.repeat(runs, runs)


def padding(instants: Floats, filled: Bools) -> Bools:
    """The blank rows between hourly values in a table of quarter hours, and the like."""
    at = instants[filled]
    if filled.all() or len(at) < 4:
        return np.zeros(len(instants), dtype=bool)
    gaps, fine = np.diff(at), usual_step(instants)
    enough = np.where(gaps == 2 * fine, 8, 3)
    coarse = np.isin(gaps, _CUSTOMARY) & (_run_lengths(gaps) >= enough) & (at[:-1] % gaps == 0)
    ends = at + np.append(gaps * coarse, gaps[-1] * coarse[-1])
    before = np.searchsorted(at, instants, "right") - 1
    return ~filled & (before >= 0) & (instants < ends[before])


def held_until(instants: Floats, wall: Floats) -> Floats | None:
    """Each row's end, if rows stand only where the value changes: a tariff's blocks, or a sensor's
    events. None if they keep a beat."""
    gaps = np.diff(instants)
    if len(gaps) < 3:
        return None
    usual, count = commonest(gaps)
    if count > 0.7 * len(gaps) or np.median(gaps) >= DAY:
        return None
    clocks, days = distinct(wall % DAY), np.ptp(wall // DAY) + 1
    blocks = 1 < len(clocks) <= _MOST_STEPS_A_DAY and days > 1 and gaps.max() < DAY
    blocks &= len(wall) > len(clocks) * max(days - 1, 1)
    if blocks and gaps.min() >= HOUR:
        later = np.append(clocks, clocks[0] + DAY)
        last = later[np.searchsorted(clocks, wall[-1] % DAY, "right")] - wall[-1] % DAY
        return np.append(instants[1:], instants[-1] + last)
    beats = gaps / np.median(gaps)
    on_beat = (np.abs(beats - np.rint(beats)) < 0.1) & (beats > 0.5)
    on_beat |= (gaps % usual == 0) & (usual in _CUSTOMARY) | (_run_lengths(gaps) > 2)
    if len(gaps) < 8 or on_beat.mean() > 0.6:
        return None
    return np.append(instants[1:], instants[-1] + np.median(gaps))
