"""Plays one game under every update rule from several starts, and saves the comparison."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from gridgames.environment.errors import InputError, SolverError
from gridgames.experiments.convergence.cases import iterating_scenario, list_cases
from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.convergence.plot import plot_convergence
from gridgames.experiments.convergence.trial import Trial, play_trial
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.experiments.storage.atomic import Written, atomic_folder, plain_files, require_free
from gridgames.experiments.storage.tables import write_table
from gridgames.experiments.sweeps.jobs import Failure, Job, solver_gave_up
from gridgames.experiments.sweeps.pool import LocalPool
from gridgames.mechanisms.core.agent_classes import AgentClasses, Agents, in_words

TABLE, REGRETS, PLOT = "convergence.csv", "regret_by_round.csv", "convergence.png"


def converge(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    agents: Agents | None = None,
    overrides: Mapping[str, Any] | None = None,
    dampings: Sequence[float] | None = None,
    starts: int = 3,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Convergence:
    """Play each rule from the game's own opening and from `starts` random ones.

    `damped` is played at each of `dampings`. Tables and a figure are saved only with `out`.
    `agents` is as in `run`.
    """
    played_by = in_words(AgentClasses(agents).chosen())
    if out is not None:
        require_free(Path(out), _study_files, force, (TABLE, REGRETS, PLOT))
    settings = iterating_scenario(scenario, overrides or {})
    cases = list_cases(settings, overrides or {}, dampings, starts)
    jobs = [
        Job(number, play_trial, load_scenario(settings, case.overrides), agents)
        for number, case in enumerate(cases)
    ]
    answers: dict[int, Trial | Failure] = {}
    with closing(LocalPool(workers, len(jobs))) as pool:
        for number, answer in pool.perform(jobs):
            answers[number] = answer
            if progress:
                progress(f"{len(answers):,} of {len(jobs):,} runs done")
    _require_play(answers)
    title = (settings.title or settings.mechanism.name) + f", with {played_by}" * bool(played_by)
    study = Convergence.of(title, settings.mechanism.tolerance, cases, answers)
    if out is not None:
        with atomic_folder(Path(out), _study_files, force, last=REGRETS) as draft:
            write_table(study.runs, draft / TABLE)
            write_table(study.regrets, draft / REGRETS)
            (draft / PLOT).write_bytes(plot_convergence(study))
    return study


def _study_files(folder: Path) -> Written | None:
    """A study is known by the headers of its tables."""
    headers = {
        REGRETS: b"rule,damping,start,round,max_regret",
        TABLE: b"rule,damping,start,status,",
    }
    tables = [
        name
        for name in plain_files(folder, headers)
        if (folder / name).read_bytes().startswith(headers[name])
    ]
    return Written([*tables, *plain_files(folder, [PLOT])]) if REGRETS in tables else None


def _require_play(answers: Mapping[int, Trial | Failure]) -> None:
    trials = [answer for answer in answers.values() if isinstance(answer, Trial)]
    if not trials and isinstance(failure := answers[0], Failure):
        if solver_gave_up(failure.cause):
            raise SolverError(failure.cause)
        raise InputError("", failure.cause)
    if all(trial.ending.status == "baseline" for trial in trials):
        cause = "this scenario has nothing to iterate: it is a baseline in which nobody plays"
        raise InputError("mechanism", cause, "Choose settings under which the game is played.")
