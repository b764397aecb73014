"""Names things in a plot, where the name covers least."""

import numpy as np
from matplotlib.axes import Axes

from gridgames.experiments.figures.sketches import Callout
from gridgames.experiments.figures.style import literal

LETTER_IN, HEIGHT_IN = 0.064, 0.27
_TURNS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_WAYS = np.vstack([reach * np.c_[np.cos(_TURNS), np.sin(_TURNS)] for reach in (1, 1.5, 2.2, 3.2)])


class Callouts:
    """For axes whose place and limits are final. `ink` are points that should stay in view."""

    def __init__(self, axes: Axes, ink: np.ndarray) -> None:
        self._axes = axes
        self._inches = axes.transData - axes.figure.dpi_scale_trans
        self._ink = self._inches.transform(ink[np.isfinite(ink).all(axis=1)])
        self._corners = axes.bbox.get_points() / axes.figure.dpi
        self._taken: list[tuple[np.ndarray, np.ndarray]] = []

    def write(self, callout: Callout, point: np.ndarray, colour: str) -> None:
        lines = literal(callout.name, 24), callout.value
        half = np.array([LETTER_IN * max(map(len, lines)), HEIGHT_IN]) / 2
        at = self._inches.transform(point)
        low, high = self._corners
        places = np.clip(at + _WAYS * (half + 0.12), low + half, high - half)
        covered = (np.abs(places[:, None] - self._ink) < half + 0.04).all(axis=2).sum(axis=1)
        cost = np.sqrt(covered) + 3 * np.hypot(*(places - at).T)
        for centre, extent in [(at, np.full(2, 0.05)), *self._taken]:
            cost += 100 * (np.abs(places - centre) < half + extent).all(axis=1)
        place = places[cost.argmin()]
        self._taken += [(place, half), (at, np.full(2, 0.05))]
        # A plain line: an arrow that stops at its text takes many times as long to draw.
        edge = np.clip(at, place - half, place + half)
        leader = self._inches.inverted().transform([at, edge])
        self._axes.plot(*leader.T, color=colour, lw=0.6, zorder=2.9, scalex=False, scaley=False)
        x, y = self._inches.inverted().transform(place)
        self._axes.text(
            x,
            y,
            "\n".join(lines),
            color=colour,
            size=7.5,
            ha="center",
            va="center",
            zorder=5,
            bbox={"fc": "white", "alpha": 0.85, "lw": 0, "pad": 1},
        )
