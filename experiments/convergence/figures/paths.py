"""The paths of play in the plane of the two leading modes: a panel for each rule."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.sparse.linalg import svds

from gridgames.environment.arrays import Floats
from gridgames.experiments.convergence.cases import LEARNER, Case, rule_label
from gridgames.experiments.convergence.figures.panels import Panels
from gridgames.experiments.convergence.figures.regrets import DOES_NOT, SETTLES
from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.convergence.paths import sample_of
from gridgames.experiments.convergence.trial import Trial
from gridgames.experiments.figures.palette import BLUE, INK, VERMILION
from gridgames.experiments.figures.style import paper_style, tick_text

TITLE = "The paths of play"
DIVERGED = 3
"""A path that goes so many times further than any first step is left to run out of view."""


class Plane(NamedTuple):
    centre: Floats
    readers: Floats
    """Two rows, which turn a deviation from the centre into its two coordinates."""
    labels: tuple[str, str]


def plot_paths(study: Convergence) -> Figure | None:
    """None where no update rule moves anything."""
    trials = {case: trial for case, trial in study.trials.items() if trial.path.size}
    # A rule that the game plays by itself may move others, such as an operator.
    width = max((trial.path.shape[1] for trial in trials.values()), default=0)
    trials = {case: trial for case, trial in trials.items() if trial.path.shape[1] == width}
    if not trials:
        return None
    of_modes = _plane_of_modes(study, width)
    plane = of_modes or _widest_plane(list(trials.values()))
    paths = {case: (it.path - plane.centre) @ plane.readers.T for case, it in trials.items()}
    window = _window(paths)
    rules = list(dict.fromkeys(rule_label(case.rule, case.damping) for case in trials))
    with paper_style():
        panels = Panels(TITLE, study.title, len(rules), height_in=1.3)
        for axes, rule in zip(panels.axes, rules, strict=True):
            own = {case: it for case, it in paths.items() if rule_label(*case[:2]) == rule}
            for case, path in own.items():
                colour = BLUE if trials[case].settled else VERMILION
                axes.plot(*path.T, ".-", color=colour, linewidth=0.7, markersize=2, alpha=0.8)
                axes.plot(*path[0], "o", color=colour, markerfacecolor="white", markersize=4)
            if not _shows(window, np.vstack([*own.values()])):
                axes.text(0.5, 0.8, "beyond this view", ha="center", transform=axes.transAxes)
            if of_modes:
                axes.plot(0, 0, "+", color=INK, markersize=9)
            panels.name(axes, rule)
            axes.set(xlim=window[0], ylim=window[1])
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
                axis.set_major_formatter(lambda value, _: tick_text(value))
        legend = [
            Line2D([], [], color=BLUE, label=SETTLES),
            Line2D([], [], color=VERMILION, label=DOES_NOT),
            *[Line2D([], [], color=INK, marker="o", mfc="white", ms=4, ls="", label="Opening")]
            * _shows(window, np.array([path[0] for path in paths.values()])),
            *[Line2D([], [], color=INK, marker="+", ls="", label="Rest point")] * bool(of_modes),
        ]
        panels.finish(*plane.labels, legend, 4)
        return panels.figure


def _window(paths: Mapping[Case, Floats]) -> Floats:
    """The limits of both axes. They close in on where play ends, or an opening that lies far off
    would shrink a cycle to a dot."""
    reach = DIVERGED * max(np.abs(path[:2]).max() for path in paths.values())
    paths = {case: it if np.abs(it).max() <= reach else it[:2] for case, it in paths.items()}
    everything = np.vstack([np.zeros(2), *paths.values()])
    ends = [path[len(path) // 2 :] for case, path in paths.items() if case.rule != LEARNER]
    late, whole = np.vstack([np.zeros(2), *ends]), np.maximum(np.ptp(everything, axis=0), 1e-3)
    room = 0.6 * np.ptp(late, axis=0) + 0.03 * whole
    lowest = np.maximum(late.min(axis=0) - room, everything.min(axis=0) - 0.08 * whole)
    highest = np.minimum(late.max(axis=0) + room, everything.max(axis=0) + 0.08 * whole)
    return np.transpose([lowest, highest])


def _shows(window: Floats, points: Floats) -> bool:
    return bool(((points > window[:, 0]) & (points < window[:, 1])).all(axis=1).any())


def _plane_of_modes(study: Convergence, width: int) -> Plane | None:
    if (
        "shapes" not in (plane := study.plane)
        or len(sample := sample_of(len(plane["centre"]))) != width
    ):
        return None
    readers: Any = plane["readers"]
    if width < len(plane["centre"]):
        readers = np.linalg.pinv(plane["shapes"][:, sample]).T
    first, second = (eigenvalue_text(complex(*pair)) for pair in plane["eigenvalues"])
    labels = (
        f"Leading mode, with the eigenvalue {first}",
        f"Second mode, with the eigenvalue {second}",
    )
    if first == second:
        labels = labels[0], "The same mode, a quarter turn on"
    return Plane(plane["centre"][sample], readers, labels)


def _widest_plane(trials: Sequence[Trial]) -> Plane:
    """The first two principal components, for a game that has no modes to show."""
    units = np.max([trial.units for trial in trials], axis=0)
    every = np.vstack([trial.path for trial in trials]) / units
    points = every[np.abs(every).max(axis=1) <= DIVERGED]
    spread, directions = points - points.mean(axis=0), np.zeros((2, len(units)))
    if min(spread.shape) > 100 and spread.any():
        found = svds(spread, 2, rng=0)[2][::-1]
    else:
        found = np.linalg.svd(spread, full_matrices=False)[2][:2]
    directions[: len(found)] = found
    labels = "Direction in which play moves most (first principal component)", "Second component"
    return Plane(points.mean(axis=0) * units, directions / units, labels)


def eigenvalue_text(value: complex) -> str:
    turning = f" ± {abs(value.imag):.3g}i" if abs(value.imag) > 0.01 * abs(value) else ""
    return f"{round(value.real, 3) + 0.0:.3g}{turning}".replace("-", "−")
