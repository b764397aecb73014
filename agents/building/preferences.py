"""What it costs tenants to depart from their plans. Money is per hour.

A cut x is positive when a tenant uses less than it planned, and lies within ± `limit_kw`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from gridgames.agents.building.response_curve import ResponseCurve
from gridgames.agents.messages import Message
from gridgames.environment.arrays import Floats

GRID_KNOTS = 400
MOST_KINKS = 500
"""A curved response is traced on an even grid, and wherever one of so many tenants hits its cap."""


@dataclass(frozen=True)
class Preferences(ABC):
    name: ClassVar[str]

    weight: Floats
    """ω: tenants × 1."""
    ideal_kw: Floats
    """Tenants × 1."""
    limit_kw: Floats
    """Tenants × slots."""

    @abstractmethod
    def discomfort(self, cut_kw: Floats) -> Floats: ...

    @abstractmethod
    def answer_kw(self, incentive: Floats) -> Floats:
        """The cuts that maximise incentive·x − discomfort(x)."""

    @abstractmethod
    def curve(self, least: Floats, most: Floats) -> ResponseCurve:
        """The total of all answers to the incentives from `least` to `most`."""

    def surplus(self, incentive: Floats, cut_kw: Floats) -> Floats:
        """Σ (r·x − discomfort) for each, over the best that it can do with no incentive."""
        return cut_kw @ incentive - (self.discomfort(cut_kw) - self._unpaid_discomfort).sum(axis=1)

    def part(self, rows: slice) -> Self:
        return type(self)(self.weight[rows], self.ideal_kw[rows], self.limit_kw[rows])

    def terms(self) -> dict[str, Any]:
        """All that a message needs to state, besides the limits."""
        model = np.full(len(self.weight), list(PREFERENCES).index(self.name))
        return {"weight": self.weight[:, 0], "ideal_kw": self.ideal_kw[:, 0], "model": model}

    @staticmethod
    def declared(message: Message) -> "Preferences":
        terms = message.terms
        model = list(PREFERENCES.values())[terms["model"][0]]
        return model(terms["weight"][:, None], terms["ideal_kw"][:, None], message.values)

    @cached_property
    def _unpaid_discomfort(self) -> Floats:
        return self.discomfort(self.answer_kw(np.zeros(self.limit_kw.shape[1])))

    @property
    def curve_is_bound(self) -> bool:
        """Whether the curve is sure to offer each total cut at no more than its true cost."""
        return True


class Quadratic(Preferences):
    """Discomfort ω·(x − ideal)²: Huang eq. 5, with its square restored."""

    name = "quadratic"

    def discomfort(self, cut_kw: Floats) -> Floats:
        return self.weight * (cut_kw - self.ideal_kw) ** 2

    def answer_kw(self, incentive: Floats) -> Floats:
        wanted_kw = self.ideal_kw + incentive / (2 * self.weight)
        return np.clip(wanted_kw, -self.limit_kw, self.limit_kw)

    def curve(self, least: Floats, most: Floats) -> ResponseCurve:
        """Exact: each tenant adds 1 ÷ 2ω to the slope from its lower cap to its upper."""
        caps = (2 * self.weight * (side * self.limit_kw - self.ideal_kw) for side in (-1, 1))
        kinks = np.clip(np.vstack([least, *caps, most]), least, most)
        each = 1 / (2 * self.weight[:, 0])
        order = kinks.argsort(axis=0, kind="stable")
        knots = np.take_along_axis(kinks, order, axis=0)
        slope = np.concatenate([[0], each, -each, [0]])[order].cumsum(axis=0)
        rises_kw = np.maximum(slope[:-1], 0) * np.diff(knots, axis=0)
        cut_kw = np.vstack([self.answer_kw(least).sum(axis=0), rises_kw]).cumsum(axis=0)
        return _without_repeats(knots, cut_kw)


class Logarithmic(Preferences):
    """Discomfort 2ω·(x − ideal·ln x), from which Huang's eqs. 36 and 37 follow."""

    name = "logarithmic"

    def discomfort(self, cut_kw: Floats) -> Floats:
        # The floor keeps it finite where the plan is zero, and with it the cut.
        return 2 * self.weight * (cut_kw - self.ideal_kw * np.log(np.maximum(cut_kw, 1e-300)))

    def answer_kw(self, incentive: Floats) -> Floats:
        return np.minimum(self._wanted_kw(incentive), self.limit_kw)

    def curve(self, least: Floats, most: Floats) -> ResponseCurve:
        """Between kinks the true curve is convex, so the lines lie on or above it."""
        some = slice(None, None, -(-len(self.weight) // MOST_KINKS))
        reach = self.ideal_kw[some] / np.maximum(self.limit_kw[some], 1e-100)
        kinks = np.clip(2 * self.weight[some] * (1 - reach), least, most)
        last = np.clip(2 * self.weight.max(), least, most)
        knots = np.sort(np.vstack([np.linspace(least, last, GRID_KNOTS), kinks, most]), axis=0)
        return ResponseCurve(
            knots, np.array([self._total_kw(*slot) for slot in enumerate(knots.T)]).T
        )

    @property
    def curve_is_bound(self) -> bool:
        return len(self.weight) <= MOST_KINKS

    def _wanted_kw(self, incentive: Floats) -> Floats:
        """ideal ÷ (1 − r ÷ 2ω), and beyond any cap once r ≥ 2ω."""
        return 2 * self.weight * self.ideal_kw / np.maximum(2 * self.weight - incentive, 1e-100)

    def _total_kw(self, slot: int, incentives: Floats) -> Floats:
        distinct, places = np.unique(incentives, return_inverse=True)
        wanted_kw = self._wanted_kw(distinct)
        return np.minimum(wanted_kw, self.limit_kw[:, [slot]], out=wanted_kw).sum(axis=0)[places]


PREFERENCES: dict[str, type[Preferences]] = {kind.name: kind for kind in (Quadratic, Logarithmic)}


def _without_repeats(knots: Floats, cut_kw: Floats) -> ResponseCurve:
    """Kinks beyond the allowed incentives pile up at the two ends, where one knot is enough."""
    first = (knots == knots[0]).sum(axis=0) - 1
    last = len(knots) - (knots == knots[-1]).sum(axis=0)
    rows = np.minimum(first + np.arange(max((last - first).max(), 1) + 1)[:, None], len(knots) - 1)
    return ResponseCurve(*(np.take_along_axis(part, rows, axis=0) for part in (knots, cut_kw)))
