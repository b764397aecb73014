"""Regret and payoff by round."""

import math

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.palette import GREY, INK, colours_of
from gridgames.experiments.figures.style import (
    DASHES,
    legend_above,
    literal,
    new_figure,
    regret_axis,
    round_axis,
    value_axis,
)
from gridgames.mechanisms.result import Result

TITLE = "Regret and payoff by round"
MOST_KINDS = 6
MOST_MARKERS = 40


def draw_rounds(result: Result) -> Figure:
    kinds = list(result.rounds["kind"].unique()[:MOST_KINDS])
    columns = len(kinds) if len(kinds) <= 3 else math.ceil(len(kinds) / 2)
    rows = math.ceil(len(kinds) / columns)
    figure = new_figure(TITLE, wording.subtitle(result), 2.6 + 2.0 * rows)
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[1.35] + [1] * rows)
    plot_regret(figure.add_subplot(grid[0, :]), result)
    for index, kind in enumerate(kinds):
        axes = figure.add_subplot(grid[1 + index // columns, index % columns])
        _plot_payoff(axes, result, kind)
        round_axis(axes, most_ticks=8 // columns + 1)
    return figure


def regret_floor(tolerance: float) -> float:
    """A log scale has no zero, so whatever is far below the tolerance is drawn here."""
    return 10.0 ** (math.floor(math.log10(tolerance)) - 2)


def regret_by_kind(result: Result) -> pd.DataFrame:
    """The largest relative regret: a row per round, a column per kind of agent."""
    largest = result.rounds.groupby(["round", "kind"])["relative_regret"].max().unstack()
    return largest[result.rounds["kind"].unique()].replace(np.inf, np.nan)


def kind_colours(result: Result) -> dict[str, str]:
    return colours_of(kind for _, kind in result.network.nodes(data="kind"))


def plot_regret(axes: Axes, result: Result) -> None:
    tolerance, colours = result.certificate.tolerance, kind_colours(result)
    floor, regrets = regret_floor(tolerance), regret_by_kind(result)
    entries: list[tuple[Artist, str]] = []
    for index, (kind, regret) in enumerate(regrets.items()):
        line = _plot(axes, regret.clip(lower=floor), colours[kind], index)
        several = _agents(result, kind) > 1
        entries.append((line, "worst " * several + wording.spoken(kind)))
    limit = axes.axhline(tolerance, color=INK, lw=0.9, ls=(0, (6, 3)))
    kept = axes.axvline(result.ending.best_round, color=GREY, lw=3, alpha=0.3, zorder=1)
    entries += [(limit, f"tolerance, {wording.percent(tolerance)}"), (kept, "round shown")]
    regret_axis(axes, floor)
    axes.set_ylim(floor / 2, 3 * np.nanmax([tolerance * 4, *regrets.max()]))
    round_axis(axes)
    legend_above(axes, entries)


def _plot_payoff(axes: Axes, result: Result, kind: str) -> None:
    """The total, since agents of one kind may be thousands, or differ a thousandfold in size."""
    rows = result.rounds[result.rounds["kind"] == kind]
    payoff = rows.groupby("round")["payoff"].sum()
    _plot(axes, payoff, kind_colours(result)[kind], 0)
    # Rounding noise in a constant payoff would otherwise fill the axis.
    middle = payoff.mean()
    if np.isfinite(middle) and np.ptp(payoff.to_numpy()) < 1e-6 * abs(middle):
        axes.set_ylim(middle - 0.05 * abs(middle), middle + 0.05 * abs(middle))
    several = _agents(result, kind) > 1
    name = f"all {wording.plural(kind)}" if several else wording.spoken(kind)
    axes.set_title(literal(wording.capitalised(name), 24))
    value_axis(axes, f"Payoff ({result.scenario['currency']})", most_ticks=4)


def _plot(axes: Axes, values: pd.Series, colour: str, index: int) -> Artist:
    few = len(values) <= MOST_MARKERS
    return axes.plot(
        values.index.to_numpy(),
        values.to_numpy(),
        color=colour,
        ls=DASHES[index % len(DASHES)],
        lw=1.6 if len(values) < 300 else 0.9,
        marker="osD^"[index % 4] if few else "",
        markersize=max(5.5 - 1.5 * index, 3),
    )[0]


def _agents(result: Result, kind: str) -> int:
    return sum(row.agents for row in result.certificate.regrets if row.kind == kind)
