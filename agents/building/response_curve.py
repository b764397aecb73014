"""How much the tenants cut in all at each incentive, as declared or as learned from answers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats

THRIFT = 1e-12
"""Of two incentives that are equally good, the one nearer to zero wins."""


@dataclass(frozen=True)
class ResponseCurve:
    """Straight lines between knots. Both arrays are knots × slots, and rise down each column."""

    incentive: Floats
    cut_kw: Floats

    def with_answer(self, incentive: Floats, cut_kw: Floats) -> "ResponseCurve":
        """A higher incentive never brings a smaller cut, so the columns can be sorted apart."""
        return ResponseCurve(
            np.sort(np.vstack([self.incentive, incentive]), axis=0),
            np.sort(np.vstack([self.cut_kw, cut_kw]), axis=0),
        )

    def between(self, least_kw: Floats, most_kw: Floats) -> "ResponseCurve":
        """The part of the curve on which the cut is in this range."""
        ends = self.incentive_for(least_kw), self.incentive_for(most_kw)
        return ResponseCurve(
            np.clip(self.incentive, *ends), np.clip(self.cut_kw, least_kw, most_kw)
        )

    def cut_at(self, incentive: Floats) -> Floats:
        return np.array(list(map(np.interp, incentive, self.incentive.T, self.cut_kw.T)))

    def incentive_for(self, cut_kw: Floats) -> Floats:
        """The incentive nearest to zero that brings this cut."""
        incentive, reached_kw = self.candidates(np.zeros_like(cut_kw), cut_kw, cut_kw)
        return choose(-np.abs(reached_kw - cut_kw), incentive, reached_kw)[0]

    def best(self, margin: Floats) -> tuple[Floats, Floats]:
        """The incentive r, and its cut X, that maximise (margin − r)·X in each slot."""
        incentive, cut_kw = self.candidates(margin)
        return choose((margin - incentive) * cut_kw, incentive, cut_kw)

    def candidates(
        self, margin: Floats, least_kw: ArrayLike = -np.inf, most_kw: ArrayLike = np.inf
    ) -> tuple[Floats, Floats]:
        """On each line, the point that maximises (margin − r)·X, with X in range if it can be."""
        left, right = self.incentive[:-1], self.incentive[1:]
        low_kw, high_kw = self.cut_kw[:-1], self.cut_kw[1:]
        cut_kw = np.clip((low_kw + self._slope * (margin - left)) / 2, least_kw, most_kw)
        np.clip(cut_kw, low_kw, high_kw, out=cut_kw)
        incentive = np.zeros_like(cut_kw)
        rising = self._slope > 0
        np.divide(cut_kw - low_kw, self._slope, out=incentive, where=rising)
        np.add(incentive, left, out=incentive, where=rising)
        return np.clip(incentive, left, right, out=incentive), cut_kw

    def most_promising(self, margin: Floats) -> Floats:
        """The middle of the gap between two knots that may hide the largest (margin − r)·X.

        In a gap the cut is only known to lie between its values at the ends.
        """
        left, right = self.incentive[:-1], self.incentive[1:]
        hope = np.maximum((margin - left) * self.cut_kw[1:], (margin - right) * self.cut_kw[:-1])
        middle = (left + right) / 2
        return choose(hope, middle, middle)[0]

    def least_known(self) -> Floats:
        """The middle of the gap between two knots that spans the most money."""
        middle = (self.incentive[:-1] + self.incentive[1:]) / 2
        spanned = np.diff(self.cut_kw, axis=0) * np.diff(self.incentive, axis=0)
        return choose(spanned, middle, middle)[0]

    @cached_property
    def _slope(self) -> Floats:
        rise, run = np.diff(self.cut_kw, axis=0), np.diff(self.incentive, axis=0)
        return np.divide(rise, run, out=np.zeros_like(rise), where=run > 0)


def choose(worth: Floats, incentive: Floats, cut_kw: Floats) -> tuple[Floats, Floats]:
    """In each slot, the incentive and the cut of the row that is worth most."""
    best = (worth - THRIFT * np.abs(incentive)).argmax(axis=0), np.arange(worth.shape[1])
    return incentive[best], cut_kw[best]
