"""The eigenvalues in the unit circle, and the predicted rate of damping beside the measured."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.convergence.stability.damping import rate_at
from gridgames.experiments.convergence.stability.spectrum import Complexes
from gridgames.experiments.figures.palette import BLUE, FAINT, GREEN, GREY, INK, VERMILION
from gridgames.experiments.figures.style import DASHES, axes_at, new_figure, paper_style
from gridgames.experiments.figures.wording import number

TITLE = "The eigenvalues of the best responses, and what damping makes of them"
WIDEST = 3.0
"""An eigenvalue that lies further out is drawn at the edge, with its value."""


def plot_eigenvalues(study: Convergence) -> Figure | None:
    """None where nothing is predicted."""
    if study.stability["spectral_radius"] is None:
        return None
    values = np.array([complex(*pair) for pair in study.stability["eigenvalues"]])
    with paper_style():
        figure = new_figure(TITLE, study.title, 3.55, layout=None)
        _circle(axes_at(figure, 0.65, 1.1, 2.6, 2.35), study, values)
        _rates(axes_at(figure, 4.0, 1.1, 2.65, 2.35), study, values)
        for axes in figure.axes:
            axes.legend(loc="upper left", bbox_to_anchor=(-0.05, -0.2), borderaxespad=0)
        return figure


def _circle(axes: Axes, study: Convergence, values: Complexes) -> None:
    axes.add_patch(Circle((0, 0), 1, facecolor=FAINT, edgecolor=GREY, alpha=0.7))
    values = np.concatenate([values, values.conj()])
    shown = values * WIDEST / np.maximum(np.abs(values), WIDEST)
    label = "Whole steps: stable inside the circle"
    axes.plot(shown.real, shown.imag, "x", color=VERMILION, markersize=7, label=label, zorder=3)
    if abs(largest := values[np.abs(values).argmax()]) > WIDEST:
        place = shown[np.abs(values).argmax()]
        text = f"modulus {number(abs(largest))},\noff the scale"
        axes.annotate(text, (place.real, place.imag), (-6, 8), textcoords="offset points", size=8)
    if (best := study.stability["best_damping"]) and best < 1:
        damped = 1 + best * (values - 1)
        label = f"Under the best damping, {number(best)}"
        axes.plot(damped.real, damped.imag, "o", color=BLUE, markersize=4, label=label)
    if study.stability["neutral_modes"]:
        axes.plot(1, 0, "D", color=GREEN, markersize=5, label="Along a band of equilibria")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.set(xlabel="Real part", ylabel="Imaginary part")


def _rates(axes: Axes, study: Convergence, values: Complexes) -> None:
    limit, runs = study.stability["largest_stable_damping"], study.runs
    steps = np.unique([*np.linspace(0, 1, 201), *np.linspace(0, min(2 * limit, 1), 101)])
    axes.plot(steps, [rate_at(values, step) for step in steps], color=BLUE, label="Predicted")
    played = runs[runs["rule"].isin(["damped", "simultaneous"])].dropna(subset="predicted_rate")
    axes.plot(
        played["damping"].fillna(1.0),
        played["measured_rate"],
        "o",
        color=INK,
        markerfacecolor="none",
        clip_on=False,
        label="Measured, from each start",
    )
    axes.axhline(1, color=GREY, linestyle=DASHES[1], linewidth=1, label="Stable below this line")
    highest = np.nanmax([1.4, *played["measured_rate"]])
    axes.set(xlim=(0, 1), ylim=(0, highest), xlabel="Damping", ylabel="Factor per round")
