"""What a convergence study found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import abridge
from gridgames.experiments.convergence import tables
from gridgames.experiments.convergence.cases import Case, iteration_of
from gridgames.experiments.convergence.design import FIRST_CASE, PILOT, SECOND_PILOT, Design
from gridgames.experiments.convergence.explanation import cause_in_words, cure_in_words
from gridgames.experiments.convergence.stability.diagnosis import Diagnosis
from gridgames.experiments.convergence.trial import Trial
from gridgames.experiments.figures.wording import counted, percent
from gridgames.experiments.sweeps.jobs import Failure

MOST_CAUSES = 5
UNSUITED = "mechanism.rule: "
"""A failure that begins like this is of a rule that cannot play the game."""


@dataclass(frozen=True, eq=False)
class Convergence:
    title: str
    """The scenario's title."""
    tolerance: float
    """The largest relative regret at which a run counts as settled."""
    runs: pd.DataFrame
    """A row per rule, damping factor and start, as in `convergence.csv`."""
    regrets: pd.DataFrame
    """The largest relative regret in each round of each run, as in `regret_by_round.csv`."""
    warnings: tuple[str, ...]
    """The warnings that every run gave, such as of rows skipped in a data file."""
    stability: Mapping[str, Any]
    """Why play settles or not, as in `stability.json`."""
    map: pd.DataFrame | None
    """A row per point and run, as in `map.csv`. None unless keys were varied."""
    varied: tuple[str, ...]
    """The map's columns that hold the varied values."""
    left_out: Mapping[str, str]
    """The rules that cannot play this game, and why."""
    trials: Mapping[Case, Trial]
    plane: Mapping[str, Floats]
    """Of the two leading modes, if there are any."""

    @classmethod
    def of(cls, design: Design, answers: Mapping[int, Any]) -> Self:
        played = {case: answers[number] for number, case in enumerate(design.cases, FIRST_CASE)}
        trials = {case: it for case, it in played.items() if isinstance(it, Trial)}
        able = {*design.chosen, *(case.rule for case in trials)}
        left_out = {
            case.rule: failure.cause.removeprefix(UNSUITED).partition(". ")[0]
            for case, failure in played.items()
            if case.rule not in able and failure.cause.startswith(UNSUITED)
        }
        found = answers.get(SECOND_PILOT, answers[PILOT])
        if isinstance(found, Failure):
            found = Diagnosis.without_prediction("unknown", cause=found.cause)
        settings = iteration_of(design.scenario)
        kept = {case: it for case, it in played.items() if case.rule not in left_out}
        runs = tables.by_run(kept, found, settings)
        rules = tables.by_rule(runs)
        predicted = rules.dropna(subset="predicted_rate").set_index("rule")
        rates = predicted[["predicted_rate", "measured_rate"]].astype(object)
        elsewhere = any(tables.ends_elsewhere(trial, found) for trial in trials.values())
        facts = found.facts | {"other_equilibria": elsewhere}
        stability = facts | {
            "rates": rates.where(rates.notna(), None).to_dict("index"),
            "explanation": cause_in_words(facts, rules, settings, design.solved_by),
            "advice": cure_in_words(found.facts, rules, settings, design.solved_by),
        }
        first, *others = (trial.warnings for trial in trials.values())
        return cls(
            title=design.title,
            tolerance=settings.tolerance,
            runs=runs,
            regrets=tables.by_round(trials),
            warnings=tuple(text for text in first if all(text in other for other in others)),
            stability=stability,
            map=tables.by_point(design, answers, left_out) if design.map_cases else None,
            varied=tuple(map(tables.map_column, design.grid.axes)) if design.map_cases else (),
            left_out=left_out,
            trials=trials,
            plane=found.plane,
        )

    @cached_property
    def rules(self) -> pd.DataFrame:
        """A row per rule and damping factor. Rounds, messages and rates are medians over starts."""
        return tables.by_rule(self.runs)

    @property
    def all_warnings(self) -> list[str]:
        """The warnings, and the cause of every run that gave no result."""
        runs = pd.concat(
            [it[["rounds", "cause"]] for it in (self.runs, self.map) if it is not None]
        )
        causes = runs.loc[runs["rounds"].isna(), "cause"].unique()[:MOST_CAUSES]
        return [*self.warnings, *(f"some runs gave no result: {cause}" for cause in causes)]

    @property
    def verdict(self) -> str:
        """Which rules settle the game, in plain words."""
        settled = self.runs[self.runs["status"] == "equilibrium"]
        if settled.empty:
            return (
                f"No rule reached the tolerance of {percent(self.tolerance)}; the least regret was "
                f"{percent(self.runs['max_regret'].min())}."
            )
        varied = len(self.rules) > 1 and self.runs["start"].nunique() > 1
        if varied and not self._differ_by("start") and not self._differ_by("rule", "damping"):
            return "Every run played the same rounds: here neither rule nor start has any effect."
        ranked = self.rules.sort_values(["settled", "rounds"], ascending=[False, True])
        best = ranked.iloc[0]
        tied = ranked[(ranked["settled"] == best["settled"]) & (ranked["rounds"] == best["rounds"])]
        winner = best["rule"] + " does best: it" * (len(ranked) > 1)
        if len(tied) > 1:
            first, more = (", ".join(part) for part in (tied["rule"][:3], tied["rule"][3:]))
            winner = f"{first} do equally well{f' (like {more})' * bool(more)}: each"
        fastest = (
            f"{winner} settles from {best['settled']} of "
            f"{counted(best['starts'], 'start')}, typically in round {best['rounds']:g}."
        )
        return f"{fastest} {self._uniqueness(settled)}".strip()

    @property
    def has_settled(self) -> bool:
        """Whether any run settled, on the map or off it."""
        played = (table for table in (self.runs, self.map) if table is not None)
        return any((table["status"] == "equilibrium").any() for table in played)

    @property
    def map_verdict(self) -> str:
        """What the map shows, in plain words. Empty if there is no map."""
        if self.map is None:
            return ""
        cells = tables.by_cell(self.map, self.varied)
        settles = cells[cells["outcome"] == "settles"]
        points = len(cells) // cells["rule"].nunique()
        if settles.empty:
            return f"No rule settles at any of the {counted(points, 'point')}."
        if len(self.varied) == 1:
            (key,) = self.varied
            values = [it for it in cells[key].unique() if it in set(settles[key])]
            where = f"where {key} is {abridge([str(it) for it in values], most=10)}"
        else:
            where = f"at {len(settles.drop_duplicates(list(self.varied)))} of {points:,} points"
        if cells["rule"].nunique() == 1:
            return f"Play settles {where}."
        by_rule = settles.groupby("rule", sort=False)["rounds"].agg(["size", "mean"])
        best = by_rule.sort_values(["size", "mean"], ascending=[False, True]).iloc[0]
        most = f"{best['size']:,.0f} of {counted(points, 'point')}"
        return f"A rule settles {where}. The surest is {best.name}, which settles at {most}."

    def _uniqueness(self, settled: pd.DataFrame) -> str:
        if len(settled) == 1:
            return ""
        spread = (
            f"strategies differ by up to {percent(settled['strategy_distance'].max())} and "
            f"payoffs by up to {percent(settled['payoff_distance'].max())}"
        )
        if (count := settled["equilibrium"].nunique()) > 1:
            alike = settled["payoff_distance"].max() <= self.tolerance
            found = f"{count} equilibria{' that pay alike' if alike else ''}"
            return f"The {len(settled)} runs that settled reached {found}: {spread}."
        same = f"All {len(settled)} runs that settled reached the same equilibrium: {spread}."
        if self.runs["start"].nunique() > 1 and not self._differ_by("start"):
            return f"{same} But the game ignores mechanism.start, so all began alike."
        return same

    def _differ_by(self, *keys: str) -> bool:
        others = [key for key in (*Case._fields, "round") if key not in keys]
        return bool((self.regrets.groupby(others, dropna=False)["max_regret"].nunique() > 1).any())
