"""Sketches regret and payoff by round."""

import math

import numpy as np
import pandas as pd

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.roster import kind_colours
from gridgames.experiments.figures.sketches import Curve, RoundsSketch
from gridgames.mechanisms.core.result import Result

MOST_PAYOFFS = 6


def sketch_rounds(result: Result) -> RoundsSketch:
    colours, worst = kind_colours(result.network), regret_by_kind(result)
    # Totals, since agents of one kind may be thousands, or differ a thousandfold in size.
    totals = result.rounds.groupby(["round", "kind"])["payoff"].sum().unstack()
    regrets, payoffs = [], []
    for kind in worst:
        several = sum(row.agents for row in result.certificate.regrets if row.kind == kind) > 1
        name = wording.kind_name(kind)
        regrets.append(Curve("worst " * several + name, colours[kind], worst[kind].to_numpy()))
        heading = wording.capitalised(f"all {wording.plural(kind)}" if several else name)
        payoffs.append(Curve(heading, colours[kind], totals[kind].to_numpy()))
    return RoundsSketch(
        "Regret and payoff by round",
        wording.subtitle(result),
        rounds=worst.index.to_numpy(),
        kept_round=result.ending.best_round,
        tolerance=result.certificate.tolerance,
        regret_floor=regret_floor(result.certificate.tolerance),
        regrets=regrets,
        payoff_label=f"Payoff ({result.scenario['currency']})",
        payoffs=payoffs[:MOST_PAYOFFS],
    )


def regret_floor(tolerance: float) -> float:
    """A log scale has no zero, so whatever is far below the tolerance is drawn here."""
    return 10.0 ** (math.floor(math.log10(tolerance)) - 2)


def regret_by_kind(result: Result) -> pd.DataFrame:
    """The largest relative regret: a row per round, a column per kind of agent."""
    largest = result.rounds.groupby(["round", "kind"])["relative_regret"].max().unstack()
    return largest[result.rounds["kind"].unique()].replace(np.inf, np.nan)
