"""The rows of a convergence study: by run, by rule, and by point of a map."""

import math
from collections.abc import Mapping, Sequence
from statistics import median_high
from typing import Any

import numpy as np
import pandas as pd

from gridgames.experiments.convergence.cases import Case, iteration_of, rule_label
from gridgames.experiments.convergence.design import Design
from gridgames.experiments.convergence.equilibria import (
    REACH,
    number_equilibria,
    payoff_distance,
    strategy_distance,
)
from gridgames.experiments.convergence.paths import sample_of
from gridgames.experiments.convergence.stability.damping import rate_at
from gridgames.experiments.convergence.stability.diagnosis import PREDICTIONS, Diagnosis
from gridgames.experiments.convergence.trial import Trial
from gridgames.experiments.sweeps.grid import as_cell
from gridgames.experiments.sweeps.jobs import Failure
from gridgames.mechanisms.core.scenario import IterationSettings

ENDING = ("status", "cause", "period", "rounds", "messages", "max_regret")
COLUMNS = (
    *(*Case._fields, *ENDING, "rate", "equilibrium", "strategy_distance", "payoff_distance"),
    *("measured_rate", "predicted_rate", "rule_changes"),
)
ELSEWHERE = 0.2
"""As a share of the strategies' size."""
OUTCOMES = {
    "": "settles",
    "cycle": "cycles",
    "no-progress": "wanders",
    **dict.fromkeys(("stalled", "fell-short", "own-agents"), "stalls"),
    **dict.fromkeys(("round-limit", "time-limit"), "runs out"),
}
"""By the cause with which a run ended."""
_KINDS = {**dict.fromkeys(("period", "rounds", "messages"), "Int64"), "damping": float}


def predicted_rate(facts: Mapping[str, Any], case: Case, settings: IterationSettings) -> float:
    """NaN for a rule that draws or adapts, and where messages are imperfect."""
    if facts.get("spectral_radius") is None or settings.imperfections:
        return math.nan
    steps = {"simultaneous": 1.0, "damped": case.damping or settings.damping}
    if case.rule in steps:
        return rate_at([complex(*pair) for pair in facts["eigenvalues"]], steps[case.rule])
    rate = facts["in_turn_rate"] if case.rule == "in-turn" else None
    return math.nan if rate is None else rate


def ends_elsewhere(trial: Trial, found: Diagnosis) -> bool:
    """Whether it settled far from the equilibrium that was examined."""
    centre = found.plane.get("centre", np.zeros(0))
    centre = centre[sample_of(len(centre))]
    if not (trial.settled and len(centre) and trial.path.shape[-1] == len(centre)):
        return False
    gap, *sizes = np.linalg.norm(
        [trial.path[-1] - centre, centre, trial.path[0]] / trial.units, axis=1
    )
    return bool(gap > (ELSEWHERE + REACH * trial.way_left) * max(sizes))


def by_run(
    answers: Mapping[Case, Trial | Failure], found: Diagnosis, settings: IterationSettings
) -> pd.DataFrame:
    trials = {row: it for row, it in enumerate(answers.values()) if isinstance(it, Trial)}
    numbers = number_equilibria(trials)
    best = trials[next(iter(numbers))] if numbers else None
    rows = [
        case._asdict()
        | _ending(answer)
        | {
            "equilibrium": numbers.get(row),
            "predicted_rate": predicted_rate(found.facts, case, settings),
        }
        | (_measures(answer, best, found) if isinstance(answer, Trial) else {})
        for row, (case, answer) in enumerate(answers.items())
    ]
    columns = dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)])
    return pd.DataFrame(rows, columns=list(columns)).astype({**_KINDS, "equilibrium": "Int64"})


def by_round(trials: Mapping[Case, Trial]) -> pd.DataFrame:
    rows = [
        (*case, number, regret)
        for case, trial in trials.items()
        for number, regret in enumerate(trial.regret_by_round.tolist(), 1)
    ]
    table = pd.DataFrame(rows, columns=[*Case._fields, "round", "max_regret"])
    return table.astype({"damping": float})


def by_rule(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.groupby(["rule", "damping"], sort=False, dropna=False)
    return pd.DataFrame([{"rule": rule_label(*key), **_across_starts(it)} for key, it in groups])


def by_point(
    design: Design, answers: Mapping[int, Any], left_out: Mapping[str, str]
) -> pd.DataFrame:
    """The map. A varied key may not hide a column of ours, so its name then has a prefix."""
    grid, rows = design.grid, []
    for point in grid.numbers:
        values = {map_column(key): as_cell(value) for key, value in grid.point(point).items()}
        found = answers.get(design.pilots.get(point, -1))
        facts = found.facts if isinstance(found, Diagnosis) else {}
        settings = iteration_of(grid.scenario(point) if facts else design.scenario)
        stability = {
            "responses": facts.get("kind", ""),
            **{it: facts.get(it) for it in PREDICTIONS},
        }
        for row, case in enumerate(design.map_cases):
            answer = answers.get(design.map_job(point, row)) or Failure.of(grid.infeasible[point])
            rate = {"predicted_rate": predicted_rate(facts, case, settings)}
            if case.rule not in left_out:
                rows.append(case._asdict() | values | _ending(answer) | rate | stability)
    columns = dict.fromkeys([*Case._fields, *values, *ENDING, *rows[0]])
    kinds = {**_KINDS, **dict.fromkeys(PREDICTIONS, float)}
    return pd.DataFrame(rows, columns=list(columns)).astype(kinds)


def by_cell(table: pd.DataFrame, varied: Sequence[str]) -> pd.DataFrame:
    """The map with a row per point and rule: what its starts come to."""
    rows = []
    keys = ["rule", "damping", *varied]
    for (rule, damping, *values), runs in table.groupby(keys, sort=False, dropna=False):
        outcomes = runs["cause"].map(OUTCOMES).fillna("fails")
        outcome = "some settle" if "settles" in set(outcomes) else outcomes.mode()[0]
        rows.append(
            {
                "rule": rule_label(rule, damping),
                **dict(zip(varied, values, strict=True)),
                "outcome": outcomes.iloc[0] if outcomes.nunique() == 1 else outcome,
                "rounds": median(runs["rounds"][outcomes == "settles"]),
                "predicted_rate": median(runs["predicted_rate"]),
            }
        )
    return pd.DataFrame(rows)


def map_column(key: str) -> str:
    return f"scenario.{key}" if key in (*COLUMNS, *PREDICTIONS, "responses", "outcome") else key


def ending_in_words(run: Any) -> str:
    """Of a run that did not settle."""
    if run.cause == "cycle":
        return f"cycle of period {run.period}"
    return run.cause if run.status == "not-converged" else run.status


def _ending(answer: Trial | Failure) -> dict[str, Any]:
    if isinstance(answer, Failure):
        return {"status": answer.status, "cause": answer.cause}
    return {name: getattr(answer, name) for name in ENDING} | {"cause": answer.cause or ""}


def _measures(trial: Trial, best: Trial | None, found: Diagnosis) -> dict[str, Any]:
    row = {name: getattr(trial, name) for name in ("rate", "measured_rate", "rule_changes")}
    if ends_elsewhere(trial, found):
        row["predicted_rate"] = math.nan
    if trial.settled and best is not None:
        row["strategy_distance"] = strategy_distance(best, trial)
        row["payoff_distance"] = payoff_distance(best, trial)
    return row | {f"metrics.{n}" if n in COLUMNS else n: it for n, it in trial.metrics.items()}


def _across_starts(runs: pd.DataFrame) -> dict[str, Any]:
    settled = runs[runs["status"] == "equilibrium"]
    typical, others = runs if settled.empty else settled, runs.drop(settled.index).itertuples()
    return {
        "starts": len(runs),
        "settled": len(settled),
        "rounds": median(settled["rounds"]),
        "messages": median(settled["messages"]),
        "rate": median(typical["rate"]),
        "least_regret": runs["max_regret"].min(),
        "equilibria": settled["equilibrium"].nunique(),
        "otherwise": ", ".join(dict.fromkeys(map(ending_in_words, others))),
        "predicted_rate": median(runs["predicted_rate"]),
        "measured_rate": median(typical["measured_rate"]),
    }


def median(values: pd.Series) -> float:
    """Of an even count the higher, so that it is the value of a run."""
    return float(median_high(values.dropna())) if values.notna().any() else math.nan
