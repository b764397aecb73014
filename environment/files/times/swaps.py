"""Spots dates whose day and month have changed places: all that can, or only a few."""

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import DAY
from gridgames.environment.files.notes import Notes, counted, setting
from gridgames.environment.files.tallies import distinct
from gridgames.environment.files.times.dates import swapped
from gridgames.environment.files.times.zones import iso

_FAR_DAYS = 20
"""A swap moves a date by 27 days or more."""
_NEAR_DAYS = 3
_MOST_STEPS = 20_000
_AS_WRITTEN = f"{setting('swap_dates', False)} keeps them as written."


def name_swap_of_all(
    starts: Floats, ends: Floats | None, lines: Ints, notes: Notes, *, stays: bool
) -> bool:
    """Whether every date up to the 12th looks swapped, which is then named.

    A spreadsheet set to the other order does this damage: it swaps the dates that it can, and
    leaves the rest. They then lie all over the year, and jump back and forth in the file.
    """
    mended = swapped(starts)
    rows = np.flatnonzero(np.abs(starts - mended) > 0)
    if not len(rows):
        return False
    by_stays = stays and (_one_day_of_each_month(starts) or _last_a_month(starts, mended, ends))
    if not (by_stays or _is_scattered(starts, mended)):
        return False
    notes.warn(
        "Day and month appear swapped wherever the day is 12 or less, in "
        f"{_example(starts, mended, rows, lines, notes)}. A run swaps them back, as "
        f"{setting('swap_dates', True)} does; {_AS_WRITTEN}"
    )
    return True


def with_few_swapped_back(
    starts: Floats, ends: Floats | None, lines: Ints, notes: Notes
) -> tuple[Floats, Floats | None]:
    """Mends single dates that are out of place as written, and in place once swapped."""
    other = swapped(starts)
    stray = np.isin(starts, _off_the_stretch(starts)) | _out_of_order(starts, other)
    if ends is not None:
        # A stay that is sound as written must stay so.
        harmed = _is_absurd(ends - other) & ~_is_short(swapped(ends) - other)
        stray &= ~np.isin(starts, starts[harmed & stray & _is_short(ends - starts)])
        stray |= _spoils_its_stay(starts, other, ends)
    mended, mended_ends = np.where(stray, other, starts), ends
    written, meant = starts, mended
    if ends is not None:
        other = swapped(ends)
        mended_ends = np.where(_is_absurd(ends - mended) & _is_short(other - mended), other, ends)
        written, meant = np.where(stray, (starts, mended), (ends, mended_ends))
    if len(rows := np.flatnonzero(np.abs(written - meant) > 0)):
        notes.warn(
            "Day and month appear swapped, and were swapped back, in "
            f"{_example(written, meant, rows, lines, notes)}. {_AS_WRITTEN}"
        )
    if len(rows := np.flatnonzero(np.isin(mended, _far_but_fitting(distinct(mended))))):
        example = _example(mended, swapped(mended), rows, lines, notes)
        notes.warn(
            f"Day and month may be swapped in {example}. The dates were kept as written. If they "
            "are wrong, mend them in the file."
        )
    return mended, mended_ends


def _spoils_its_stay(starts: Floats, other: Floats, ends: Floats) -> Bools:
    """Starts that make a stay last a month. Where swapping its end would mend it too, the date
    that lies among those of the sound stays is the true one."""
    absurd = _is_absurd(ends - starts)
    rows, sound = np.flatnonzero(absurd & _is_short(ends - other)), distinct(starts[~absurd])
    spoils = np.zeros(len(starts), dtype=bool)
    if len(sound):
        spoils[rows] = _distance(other[rows], sound) < _distance(starts[rows], sound)
    return spoils


def _distance(days: Floats, among: Floats) -> Floats:
    after = np.searchsorted(among, days)
    return np.abs(among[np.clip([after - 1, after], 0, len(among) - 1)] - days).min(axis=0)


def _far_but_fitting(days: Floats) -> Floats:
    """A few days far outside the dates that cannot be swapped, and among them if they are."""
    other = swapped(days)
    if len(sure := days[days == other]) < 3:
        return days[:0]
    low, high = sure[0] - 12, sure[-1] + 12
    far = (days < low - _FAR_DAYS) | (days > high + _FAR_DAYS)
    return days[far] if ((other >= low) & (other <= high))[far].all() else days[:0]


def _example(written: Floats, meant: Floats, rows: Ints, lines: Ints, notes: Notes) -> str:
    first, second = (iso(days[rows[0]] * DAY)[:10] for days in (written, meant))
    return f"{counted(len(rows), 'row')}: {first} in {notes.at(lines[rows[:1]])} fits as {second}"


def _is_scattered(written: Floats, mended: Floats) -> bool:
    known = np.isfinite(written)
    written, mended = written[known], mended[known]
    days = distinct(written)
    if (days != swapped(days)).sum() < 3 or not (_day_of_month(days) > 12).any():
        return False
    smoother = 3 * np.abs(np.diff(mended)).sum() < np.abs(np.diff(written)).sum()
    return bool(smoother or 3 * len(_stretches(swapped(days))) <= len(_stretches(days)) - 2)


def _one_day_of_each_month(starts: Floats) -> bool:
    days = distinct(starts)
    alike = len(days) > 2 and not np.ptp(_day_of_month(days))
    return alike and bool((np.diff(distinct(swapped(days))) == 1).all())


def _last_a_month(starts: Floats, mended: Floats, ends: Floats | None) -> bool:
    """Whether the swap heals stays that last a month or end before they start, and harms none."""
    if ends is None or (absurd := _is_absurd(ends - starts)).sum() < 2:
        return False
    lengths = swapped(ends) - mended
    harmed = _is_absurd(lengths[~absurd]).any() or len(_stretches(mended)) > len(_stretches(starts))
    return bool(_is_short(lengths[absurd]).all() and not harmed)


def _off_the_stretch(starts: Floats) -> Floats:
    """Lone days, far from a dense stretch of dates, that join it once they are swapped."""
    days = distinct(starts)
    stretches = _stretches(days)
    sure = [days for days in stretches if (days == swapped(days)).any()]
    lone = [days for days in stretches if (days != swapped(days)).all()]
    main = max(sure, key=len, default=days[:0])
    if len(main) < 4 or 2 * len(main) < np.ptp(main) or len(lone) > 12:
        return days[:0]
    lone = [days for days in lone if np.abs(days[:, None] - main).min() > _FAR_DAYS]
    # A spreadsheet swaps all the rows of a date. One that has rows of its own is another date.
    lone = [days for days in lone if not np.isin(swapped(days), main).any()]
    mended = _stretches(np.concatenate([main, *map(swapped, lone)]), _NEAR_DAYS)
    joined = [days for days in mended if days[0] <= main[-1] and days[-1] >= main[0]]
    fitting = [days for days in lone if np.isin(swapped(days), np.concatenate(joined)).all()]
    return np.concatenate([days[:0], *fitting]) if 2 * len(fitting) > len(lone) else days[:0]


def _out_of_order(days: Floats, other: Floats) -> Bools:
    """In a file that is in order of time, the rows that fit between their neighbours if swapped."""
    rows = np.flatnonzero(np.isfinite(days))
    firsts = np.flatnonzero(np.diff(days[rows], prepend=np.nan) != 0)
    both = np.column_stack([days[rows[firsts]], other[rows[firsts]]])
    stray = np.zeros(len(days), dtype=bool)
    steps = np.diff(both[:, 0])
    if len(steps) < 5 or (len(steps) < 9 and np.median(np.abs(steps)) > _NEAR_DAYS):
        return stray
    both, steps = both * np.sign(np.median(steps)), steps * np.sign(np.median(steps))
    if not (steps < -_FAR_DAYS).any() or np.mean(steps < 0) > 0.3 or len(steps) > _MOST_STEPS:
        return stray
    swaps = _fewest_steps_back(both)
    path = np.where(swaps, both[:, 1], both[:, 0])
    close = np.abs(np.diff(path)) <= max(2 * _NEAR_DAYS, 4 * np.median(np.abs(steps)))
    fits = np.pad(close & (np.diff(path) >= -1), 1, constant_values=True)
    # Swapped dates that follow each other are mended together or not at all.
    group = np.cumsum(np.diff(swaps, prepend=False))
    mend = swaps & ~np.isin(group, group[~(fits[:-1] & fits[1:])])
    stray[rows] = np.repeat(mend, np.diff(firsts, append=len(rows)))
    return stray


def _fewest_steps_back(both: Floats) -> Bools:
    """Which of each pair of dates to take, by Viterbi's algorithm. A step back in time costs more
    than the 12 swaps that a month can need."""
    moves = 13.0 * (both[1:, :, None] < both[:-1, None, :] - 1) + np.array([[0], [1]])
    costs, came_from = np.array([0.0, 1.0]), []
    for move in moves:
        came_from.append((costs + move).argmin(axis=1))
        costs = (costs + move).min(axis=1)
    taken = [int(costs.argmin())]
    for before in reversed(came_from):
        taken.append(before[taken[-1]])
    return np.array(taken[::-1], dtype=bool)


def _is_absurd(length_days: Floats) -> Bools:
    return np.abs(length_days) > _FAR_DAYS


def _is_short(length_days: Floats) -> Bools:
    return (length_days >= 0) & (length_days <= _NEAR_DAYS)


def _day_of_month(days: Floats) -> Ints:
    return (days.astype("M8[D]") - days.astype("M8[D]").astype("M8[M]")).astype(int) + 1


def _stretches(days: Floats, pause: int = 7) -> list[Floats]:
    """The dates, in stretches that have no longer pause."""
    days = distinct(days)
    return np.split(days, np.flatnonzero(np.diff(days) > pause) + 1)
