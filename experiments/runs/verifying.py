"""Recomputes a saved run, and sorts its differences into problems and corrections."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridgames.environment.errors import InputError, abridge
from gridgames.experiments.runs import differences
from gridgames.experiments.runs.agreement import column_differences
from gridgames.experiments.runs.corrections import CORRECTIONS
from gridgames.experiments.runs.differences import Difference
from gridgames.experiments.runs.run_folder import NewerFormatError, load_run, read_summary
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.scenarios.overrides import map_leaves
from gridgames.experiments.storage.manifest import CONTENTS, REPORT, SCENARIO, SUMMARY, Manifest
from gridgames.mechanisms.core.agent_classes import AgentClasses, Agents, in_words, own_classes
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.mechanism import Mechanism
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.post import DeliveryError
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.result import Result

_MISFITS = (ValueError, LookupError, DeliveryError)
_MISFIT = "the saved strategies do not fit the saved scenario"


@dataclass(frozen=True)
class Verification:
    """What `verify` found."""

    status: str
    """The status that the run claims."""
    certificate: Certificate | None
    """Recomputed; None if that needs classes that were not given, or if the saved inputs and
    strategies no longer fit together."""
    problems: tuple[str, ...]
    """A sentence for each way in which the run fails."""
    corrections: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For an intact run of an earlier release: each correction since, and what it changes."""
    version: str = ""
    """The release that played it."""
    unchecked: tuple[str, ...] = ()
    """What could not be checked, because classes that played were not given."""

    @property
    def passed(self) -> bool:
        """Whether no problem was found."""
        return not self.problems


def verify(folder: str | os.PathLike[str], *, agents: Agents | None = None) -> Verification:
    """Recompute the certificate and all results of a saved run, and compare them with its files.

    `agents` gives the classes of the user's own that played, as in `run`. A run only names them.
    """
    given = own_classes(AgentClasses(agents).chosen())
    path = Path(folder)
    manifest = Manifest.of(path)
    damage = list(manifest.faults().values()) if manifest else [f"{CONTENTS} is missing or damaged"]
    try:
        saved = load_run(path)
    except InputError as error:
        is_a_run = manifest or all((path / name).is_file() for name in (SUMMARY, SCENARIO))
        if isinstance(error, NewerFormatError) or not is_a_run:
            raise
        return Verification("unknown", None, tuple(damage or [str(error)]))
    find_mechanism(saved.mechanism)
    if manifest and REPORT in manifest.drawings().edited:
        damage.append(f"{REPORT} was changed after it was made")
    damage += differences.contradictions(read_summary(path), saved)
    played = own_classes(saved.agents)
    _require_as_played(given, played)
    try:
        model = GameModel(load_scenario(path / SCENARIO), agents=agents, draws=saved.draws)
    except _MISFITS as error:
        problem = f"the saved scenario cannot be set up: {error}"
        return Verification(saved.status, None, (problem, *damage), version=saved.version)
    model.release()
    damage += _unlisted_inputs(model, path, manifest)
    if own_classes(model.agent_classes.played()) != played and played:
        problems, unchecked = _without_its_classes(saved, model, given)
        return Verification(saved.status, None, (*problems, *damage), {}, saved.version, unchecked)
    certificate, found = _recompute(saved, model)
    known = [each for each in CORRECTIONS if each.applies_to(saved, model.mechanism)]
    problems = []
    corrections: dict[str, list[str]] = {}
    for part, text in dict.fromkeys(found):
        cause = next((each.text for each in known if part in each.parts and not damage), None)
        (corrections.setdefault(cause, []) if cause else problems).append(text)
    return Verification(saved.status, certificate, (*problems, *damage), corrections, saved.version)


def _require_as_played(given: Mapping[str, str], played: Mapping[str, str]) -> None:
    for role, name in given.items():
        if played.get(role) != name:
            was = played.get(role, "the built-in class")
            cause = f"in this run {was} played the {role}, not {name}"
            raise InputError("agents", cause, "Give the classes that summary.json names.")


def _without_its_classes(
    saved: Result, model: GameModel, given: Mapping[str, str]
) -> tuple[list[str], tuple[str, ...]]:
    """With built-in agents in their place, a difference in most results proves nothing."""
    missing = {role: by for role, by in saved.agents.items() if role not in given}
    unchecked = [
        f"the certificate and the status, which rest on {in_words(missing)}",
        "the series, the tables and the wording of the summary",
    ]
    try:
        fresh = model.describe(saved.strategies, saved.certificate).metrics
    except _MISFITS as error:
        return [f"{_MISFIT}: {error}"], tuple(unchecked)
    metered = [name for name in model.mechanism.metered_metrics if name in saved.metrics]
    was, now = (
        {n: metrics[n] for n in metered if n in metrics} for metrics in (saved.metrics, fresh)
    )
    if others := [name for name in saved.metrics if name not in metered]:
        unchecked.append(f"the metrics {abridge(others, most=30)}")
    return list(column_differences(SUMMARY, was, now, whole=True)), tuple(unchecked)


def _recompute(saved: Result, model: GameModel) -> tuple[Certificate | None, list[Difference]]:
    mechanism = model.mechanism
    try:
        fresh = repeated = model.certify(saved.strategies)
        found = list(differences.in_claims(saved, fresh, model))
        if searched := {
            n: saved.metrics[n] for n in mechanism.search_metrics if n in saved.metrics
        }:
            found += (Difference("regret", text) for text in mechanism.recall(searched))
            repeated = model.certify(saved.strategies)
        outcome = model.describe(saved.strategies, saved.certificate)
    except _MISFITS as error:
        return None, [Difference("results", f"{_MISFIT}: {error}")]
    if not searched or type(mechanism).recall is not Mechanism.recall:
        found += differences.in_certificate(saved, repeated, model)
    return fresh, [*found, *differences.in_outcome(saved, outcome, model)]


def _unlisted_inputs(model: GameModel, folder: Path, manifest: Manifest | None) -> Iterator[str]:
    leaves: list[object] = []
    map_leaves(model.settings.model_dump(), leaves.append)
    listed = {(folder / name).resolve() for name in (manifest.data if manifest else ())}
    for file in {leaf.resolve() for leaf in leaves if isinstance(leaf, Path)} - listed:
        yield f"the data file {file.name} has no checksum in {CONTENTS}"
