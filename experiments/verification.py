"""Checks a saved run against what its inputs and strategies really give."""

import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gridgames.experiments.loading import load_scenario
from gridgames.experiments.run_folder import SCENARIO, SUMMARY, changed_files, load_run
from gridgames.mechanisms.certificate import Certificate
from gridgames.mechanisms.mechanism import Outcome
from gridgames.mechanisms.model import GameModel
from gridgames.mechanisms.post import DeliveryError
from gridgames.mechanisms.registry import find_mechanism
from gridgames.mechanisms.result import Result

AGREEMENT = 1e-6
"""Saved and recomputed numbers may differ by this share of the largest among them."""


@dataclass(frozen=True)
class Verification:
    status: str
    """As the run claims it."""
    certificate: Certificate | None
    """Recomputed; None if the saved inputs and strategies no longer fit together."""
    problems: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.problems


def verify(folder: str | os.PathLike[str]) -> Verification:
    """Recompute the certificate and all results of a saved run, and compare them with its files."""
    path = Path(folder)
    saved = load_run(path)
    find_mechanism(saved.mechanism)
    changed = [f"{name} was changed after the run" for name in changed_files(path)]
    try:
        model = GameModel(load_scenario(path / SCENARIO), draws=saved.draws)
        model.release()
        certificate = model.certify(saved.strategies)
        outcome = model.mechanism.outcome(saved.strategies)
    except (ValueError, LookupError, DeliveryError) as error:
        problem = f"the saved strategies do not fit the saved scenario: {error}"
        return Verification(saved.status, None, (problem, *changed))
    problems = (
        *_certificate_problems(saved, certificate, model),
        *_outcome_problems(saved, outcome, model.mechanism.search_metrics),
        *changed,
    )
    return Verification(saved.status, certificate, problems)


def _certificate_problems(saved: Result, fresh: Certificate, model: GameModel) -> Iterator[str]:
    for check in fresh.failed_checks:
        yield f"the check '{check.name}' fails by {check.violation:.6g}"
    disputed = saved.status not in ("not-converged", model.status_of(fresh))
    if disputed and not (fresh.failed_checks and fresh.max_regret <= fresh.tolerance):
        yield (
            f"the status is not {saved.status}: {fresh.worst_agent} can gain "
            f"{fresh.max_regret:.3%}, and the tolerance is {fresh.tolerance:.3%}"
        )


def _outcome_problems(saved: Result, fresh: Outcome, skip: Collection[str]) -> Iterator[str]:
    metrics = {name: value for name, value in saved.metrics.items() if name not in skip}
    yield from _differences(SUMMARY, metrics, fresh.metrics)
    yield from _differences("series.csv", dict(saved.series.items()), fresh.series)
    yield from _differences("arrays.npz", saved.arrays, fresh.arrays)
    for name, table in saved.tables.items():
        yield from _differences(f"{name}.csv", dict(table.items()), fresh.tables.get(name, {}))


def _differences(file: str, saved: Mapping[str, Any], fresh: Mapping[str, Any]) -> Iterator[str]:
    """Only what was saved is compared, since a later release may report more."""
    for name, values in saved.items():
        old, new = np.atleast_1d(values), np.atleast_1d(fresh.get(name, []))
        if old.shape != new.shape:
            yield f"{file}: '{name}' has {old.size} values, but {new.size} follow from the run"
            continue
        differs = np.flatnonzero(~_agree(old, new))
        if len(differs):
            at = differs[0]
            place = f", value {at + 1}," if old.size > 1 else ""
            yield f"{file}: '{name}'{place} is {old.flat[at]}, but recomputing gives {new.flat[at]}"


def _agree(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    if old.dtype.kind not in "biuf" or new.dtype.kind not in "biuf":
        return old.astype(str) == new.astype(str)
    known = np.isfinite(new)
    size = float(np.abs(new[known].astype(float)).max(initial=0))
    close = np.isclose(old, new, rtol=0, atol=AGREEMENT * size + 1e-9)
    return close | (~known & ~np.isfinite(old))
