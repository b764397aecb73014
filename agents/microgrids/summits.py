"""The maxima of many concave functions at once, by Chandrupatla's root finder on their slopes."""

from typing import Protocol, Self

import numpy as np

from gridgames.environment.arrays import Bools, Floats


class Slopes(Protocol):
    """Falling functions on 0 to 1, which may jump."""

    def __len__(self) -> int: ...

    def at(self, points: Floats) -> Floats:
        """The value of each at its own point."""

    def part(self, kept: Bools) -> Self: ...


def summits(slopes: Slopes, halvings: int) -> Floats:
    """Where each slope changes its sign: the point that so many halvings would find, or an end.

    It tries only points that halving could, but interpolates where the slope is smooth. A function
    whose summit is found drops out, so that the few that end at a jump cost little.
    """
    cells = 2.0**halvings
    new, other = np.ones(len(slopes)), np.full(len(slopes), cells - 1)
    at_new, at_other = slopes.at(new / cells), slopes.at(other / cells)
    found, places = (at_new >= 0).astype(float), np.arange(len(slopes))
    searching, step = (at_new >= 0) & (at_other < 0), np.full(len(slopes), 0.5)
    for trial in range(2 * halvings + 1):
        if not searching.any():
            break
        if not searching.all():
            slopes = slopes.part(searching)
            places, step = places[searching], step[searching]
            new, other = new[searching], other[searching]
            at_new, at_other = at_new[searching], at_other[searching]
        low, high = np.minimum(new, other), np.maximum(new, other)
        tried = np.minimum(np.maximum(np.rint(new + step * (other - new)), low + 1), high - 1)
        at_tried = slopes.at(tried / cells)
        crossed = (at_tried >= 0) != (at_new >= 0)
        old, at_old = np.where(crossed, other, new), np.where(crossed, at_other, at_new)
        other, at_other = np.where(crossed, new, other), np.where(crossed, at_new, at_other)
        new, at_new = tried, at_tried
        step = _step((new - other) / (old - other), at_new, at_other, at_old)
        if trial >= halvings:  # Interpolation has had its chance, and halving is sure to end.
            step[:] = 0.5
        found[places], searching = (new + other) / 2 / cells, np.abs(new - other) > 1
    return found


def _step(place: Floats, at_new: Floats, at_other: Floats, at_old: Floats) -> Floats:
    """How far to go from the new end of the bracket to the other: by inverse quadratic
    interpolation where that is monotone, else halfway. `place` is the new end's, from the other
    end to the point that it replaced."""
    with np.errstate(all="ignore"):
        near, far = at_new - at_other, at_old - at_other
        rise = near / far
        step = at_new * (at_old / near + (1 - 1 / place) * at_other / (at_old - at_new)) / far
        return np.where((rise**2 < place) & ((1 - rise) ** 2 < 1 - place), step, 0.5)
