"""Plays one game under every update rule from several starts, and finds out why it settles."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from gridgames.environment.errors import InputError, SolverError
from gridgames.experiments.convergence.cases import Case
from gridgames.experiments.convergence.design import FIRST_CASE, PILOT, SECOND_PILOT, Design
from gridgames.experiments.convergence.display import ConvergenceStudy
from gridgames.experiments.convergence.folder import require_room, save_study
from gridgames.experiments.convergence.journal import Journal
from gridgames.experiments.convergence.stability.diagnosis import Diagnosis
from gridgames.experiments.convergence.trial import Trial
from gridgames.experiments.scenarios.loading import ScenarioSource
from gridgames.experiments.sweeps.jobs import Failure, Job, solver_gave_up
from gridgames.experiments.sweeps.pool import LocalPool
from gridgames.mechanisms.core.agent_classes import Agents


def converge(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    agents: Agents | None = None,
    overrides: Mapping[str, Any] | None = None,
    rules: Sequence[str] | None = None,
    dampings: Sequence[float] | None = None,
    starts: int | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> ConvergenceStudy:
    """Play each of `rules` (default: all) from the game's own opening and from `starts` random
    ones (default: 3), and examine the best responses at the equilibrium.

    `damped` is played at each of `dampings`. `vary` adds a map over the values of one or two keys,
    which has random starts only if `starts` is given. With `out`, each run is kept there as it
    finishes, the same call resumes, and the tables, figures and page go there. `agents` is as in
    `run`.
    """
    show = progress or (lambda text: None)
    if out is not None:
        require_room(Path(out), force, with_map=bool(vary))
    design = Design(scenario, agents, overrides or {}, rules, dampings, starts, vary or {})
    with ExitStack() as stack:
        journal = None
        if out is not None:
            journal = stack.enter_context(closing(Journal(Path(out), design.plan(), force)))
        answers: dict[int, Any] = dict(journal.answers) if journal else {}
        pool = stack.enter_context(closing(LocalPool(workers, design.size)))
        resumed = f", {len(answers):,} from before" * bool(answers)

        def perform(jobs: Iterable[Job]) -> None:
            for number, answer in pool.perform(job for job in jobs if job.number not in answers):
                design.grid.files.require_unchanged()
                answers[number] = answer
                if journal and not isinstance(answer, Failure):
                    journal.save(number, answer)
                show(f"{min(len(answers), design.size):,} of {design.size:,} runs done{resumed}")

        perform(design.jobs())
        _require_play([answers[FIRST_CASE + row] for row in range(len(design.cases))])
        if better := _better_pilot(design, answers):
            perform([design.pilot_job(SECOND_PILOT, better)])
    study = ConvergenceStudy.of(design, answers)
    if out is not None:
        save_study(study, Path(out), show)
    return study


def _require_play(answers: Sequence[Trial | Failure]) -> None:
    if isinstance(failure := answers[0], Failure) and all(isinstance(a, Failure) for a in answers):
        if solver_gave_up(failure.cause):
            raise SolverError(failure.cause)
        raise InputError("", failure.cause)


def _better_pilot(design: Design, answers: Mapping[int, Any]) -> Case | None:
    """The quickest run that settled, if the pilot found no equilibrium."""
    if isinstance(found := answers[PILOT], Diagnosis) and found.facts.get("settled", True):
        return None
    settled = {
        case: trial.rounds
        for number, case in enumerate(design.cases, FIRST_CASE)
        if isinstance(trial := answers[number], Trial) and trial.settled
    }
    return min(settled, key=settled.__getitem__, default=None)
