"""The tables of a convergence study, and what they say."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median_high
from typing import Any

import pandas as pd

from gridgames.experiments.convergence.cases import Case, rule_label
from gridgames.experiments.convergence.equilibria import (
    number_equilibria,
    payoff_distance,
    strategy_distance,
)
from gridgames.experiments.convergence.trial import Trial
from gridgames.experiments.figures.wording import counted, percent
from gridgames.experiments.sweeps.jobs import Failure

COLUMNS = (
    *("rule", "damping", "start", "status", "cause", "period", "rounds", "messages"),
    *("max_regret", "rate", "equilibrium", "strategy_distance", "payoff_distance"),
)
_WHOLE = dict.fromkeys(("period", "rounds", "messages", "equilibrium"), "Int64")


@dataclass(frozen=True, eq=False)
class Convergence:
    title: str
    tolerance: float
    runs: pd.DataFrame
    """A row per rule, damping factor and start, as in `convergence.csv`."""
    regrets: pd.DataFrame
    """The largest relative regret in each round of each run, as in `regret_by_round.csv`."""
    warnings: tuple[str, ...]
    """Those that every run gave, such as rows skipped in a data file."""

    @classmethod
    def of(
        cls,
        title: str,
        tolerance: float,
        cases: Sequence[Case],
        answers: Mapping[int, Trial | Failure],
    ) -> "Convergence":
        trials = {key: trial for key, trial in sorted(answers.items()) if isinstance(trial, Trial)}
        numbers = number_equilibria(trials)
        best = trials[next(iter(numbers))] if numbers else None
        rows = [
            case._asdict() | _row(answers[key], numbers.get(key), best)
            for key, case in enumerate(cases)
        ]
        columns = dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)])
        runs = pd.DataFrame(rows, columns=list(columns)).astype({**_WHOLE, "damping": float})
        regrets = pd.DataFrame(
            [
                (*cases[key], number, regret)
                for key, trial in trials.items()
                for number, regret in enumerate(trial.regret_by_round.tolist(), 1)
            ],
            columns=[*Case._fields, "round", "max_regret"],
        )
        first, *others = (trial.warnings for trial in trials.values())
        warnings = tuple(text for text in first if all(text in other for other in others))
        return cls(title, tolerance, runs, regrets.astype({"damping": float}), warnings)

    @property
    def rules(self) -> pd.DataFrame:
        """A row per rule and damping factor. Rounds, messages and rate are medians over starts."""
        groups = self.runs.groupby(["rule", "damping"], sort=False, dropna=False)
        return pd.DataFrame(
            [{"rule": rule_label(*key), **_across_starts(runs)} for key, runs in groups]
        )

    @property
    def verdict(self) -> str:
        settled = self.runs[self.runs["status"] == "equilibrium"]
        if settled.empty:
            return (
                f"No rule reached the tolerance of {percent(self.tolerance)}; the least regret was "
                f"{percent(self.runs['max_regret'].min())}. Try more rounds or smaller steps."
            )
        if not self._differ_by("start") and not self._differ_by("rule", "damping"):
            return "Every run played the same rounds: here neither rule nor start has any effect."
        ranked = self.rules.sort_values(["settled", "rounds"], ascending=[False, True])
        best = ranked.iloc[0]
        tied = ranked[(ranked["settled"] == best["settled"]) & (ranked["rounds"] == best["rounds"])]
        winner = f"{best['rule']} does best: it"
        if len(tied) > 1:
            winner = f"{', '.join(tied['rule'])} do equally well: each"
        fastest = (
            f"{winner} settles from {best['settled']} of "
            f"{counted(best['starts'], 'start')}, typically in round {best['rounds']:g}."
        )
        return f"{fastest} {self._uniqueness(settled)}".strip()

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


def _row(answer: Trial | Failure, equilibrium: int | None, best: Trial | None) -> dict[str, Any]:
    if isinstance(answer, Failure):
        return {"status": answer.status, "cause": answer.cause}
    row: dict[str, Any] = {
        "status": answer.ending.status,
        "cause": answer.ending.cause or "",
        "period": answer.ending.period,
        "rounds": answer.rounds,
        "messages": answer.messages,
        "max_regret": answer.max_regret,
        "rate": answer.rate,
        "equilibrium": equilibrium,
    }
    if answer.settled and best is not None:
        row["strategy_distance"] = strategy_distance(best, answer)
        row["payoff_distance"] = payoff_distance(best, answer)
    for name, value in answer.metrics.items():
        row[f"metrics.{name}" if name in COLUMNS else name] = value
    return row


def _across_starts(runs: pd.DataFrame) -> dict[str, Any]:
    settled = runs[runs["status"] == "equilibrium"]
    return {
        "starts": len(runs),
        "settled": len(settled),
        "rounds": _median(settled["rounds"]),
        "messages": _median(settled["messages"]),
        "rate": _median((runs if settled.empty else settled)["rate"]),
        "least_regret": runs["max_regret"].min(),
        "equilibria": settled["equilibrium"].nunique(),
        "otherwise": ", ".join(dict.fromkeys(map(_ending, runs.drop(settled.index).itertuples()))),
    }


def _ending(run: Any) -> str:
    if run.cause == "cycle":
        return f"cycle of period {run.period}"
    return run.cause if run.status == "not-converged" else run.status


def _median(values: pd.Series) -> float:
    """Of an even count the higher, so that it is the value of a run."""
    return float(median_high(values.dropna())) if values.notna().any() else math.nan
