"""Plays a grid of scenarios on a pool of workers, and saves each run as it finishes."""

import os
import socket
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.loading import ScenarioSource
from gridgames.experiments.storage.atomic import atomic_file
from gridgames.experiments.storage.tables import write_table
from gridgames.experiments.sweeps import tasks
from gridgames.experiments.sweeps.backtest import backtest_totals, is_backtest
from gridgames.experiments.sweeps.folder import SweepFolder
from gridgames.experiments.sweeps.grid import Grid
from gridgames.experiments.sweeps.jobs import Failure, Job
from gridgames.experiments.sweeps.layout import PLOT, TOTALS
from gridgames.experiments.sweeps.plan import plan_of
from gridgames.experiments.sweeps.pool import LocalPool, Pool
from gridgames.experiments.sweeps.rows import FAILED
from gridgames.experiments.sweeps.table import SweepTable
from gridgames.mechanisms.core.agent_classes import AgentClasses, Agents

TABLE_SECONDS = 5.0
"""`sweep.csv` is rewritten this often while runs finish, and less often once it is long."""


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    out: str | os.PathLike[str] | None = None,
    *,
    agents: Agents | None = None,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    keep_runs: bool = False,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> SweepTable:
    """Play every combination of the values in `vary`, by dotted key, and give a row per run.

    With `out`, each run is saved there as it finishes, and the same call resumes. `keep_runs`
    saves whole run folders too, and `force` starts anew. The runs go to `workers` local processes
    (default: one per core), or to the Dask scheduler at the address `scheduler`. `agents` is as in
    `run`.
    """
    if workers is not None and scheduler is not None:
        cause = "a Dask cluster has its own workers"
        raise InputError("--workers", cause, "Give either --workers or --scheduler.")
    show = progress or (lambda text: None)
    show("checking the grid")
    grid = Grid(scenario, vary, overrides or {})
    with ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        folder = SweepFolder(path, plan_of(grid, AgentClasses(agents)), force, keep_runs)
        pending = [n for n in grid.numbers if n not in folder.rows and n not in grid.infeasible]
        if pending:
            pool = _open_pool(workers, scheduler, grid, len(pending), path, show)
            stack.enter_context(closing(pool))
            if not folder.rows:
                _try_values(grid, agents, pool, show)
        stack.enter_context(folder.writing())
        for number in grid.infeasible.keys() - folder.rows.keys():
            folder.save(number, Failure.of(grid.infeasible[number]))
        if pending:
            task = tasks.summarise_and_save if keep_runs else tasks.summarise
            answers = pool.perform(
                Job(number, task, grid.scenario(number), agents) for number in pending
            )
            _save_all(answers, grid, folder, show)
            pool.close()
        table = folder.table()
        if out is not None:
            _save_overview(table, folder)
        return SweepTable.of(table, folder.plan)


def _open_pool(
    workers: int | None,
    scheduler: str | None,
    grid: Grid,
    jobs: int,
    path: Path,
    show: Callable[[str], None],
) -> Pool:
    if scheduler is None:
        return LocalPool(workers, jobs)
    if find_spec("distributed") is None:
        remedy = "Install the extra `cluster`: pip install 'gridgames[cluster]'."
        raise InputError("--scheduler", "Dask distributed is not installed", remedy)
    from gridgames.experiments.sweeps.cluster import ClusterPool

    identity = f"{socket.gethostname()}:{path.resolve()}"
    return ClusterPool(scheduler, grid.files.sha256, identity, show)


def _try_values(grid: Grid, agents: Agents | None, pool: Pool, show: Callable[[str], None]) -> None:
    """Refuses a value that shows as bad only when the game is set up, such as a wrong column."""
    show("trying each value")
    trials = {runs[0]: runs for runs in grid.trials()}
    doubtful = {n: cause for n, cause in _bad_inputs(list(trials), grid, agents, pool) if cause}
    for first, cause in sorted(doubtful.items()):
        if all(also for _, also in _bad_inputs(trials[first][1:], grid, agents, pool)):
            raise grid.refusal(first, InputError("", cause))


def _bad_inputs(
    numbers: Sequence[int], grid: Grid, agents: Agents | None, pool: Pool
) -> Iterable[tuple[int, str]]:
    for number, answer in pool.perform(
        Job(n, tasks.set_up, grid.scenario(n), agents) for n in numbers
    ):
        bad = isinstance(answer, Failure) and answer.status == "bad-input"
        yield number, answer.cause if bad else ""


def _save_all(
    answers: Iterable[tuple[int, Any]], grid: Grid, folder: SweepFolder, show: Callable[[str], None]
) -> None:
    failed = sum(row.status in FAILED for row in folder.rows.values())
    resumed = f", {len(folder.rows):,} from before" if folder.rows else ""
    table_due = 0.0
    for number, answer in answers:
        grid.files.require_unchanged()
        folder.save(number, answer)
        failed += isinstance(answer, Failure)
        show(f"{len(folder.rows):,} of {grid.size:,} runs done{resumed}, {failed:,} failed")
        if time.monotonic() >= table_due:
            folder.save_table()
            table_due = time.monotonic() + TABLE_SECONDS * max(1, len(folder.rows) / 2000)


def _save_overview(table: pd.DataFrame, folder: SweepFolder) -> None:
    from gridgames.experiments.sweeps.plot import plot_sweep

    if is_backtest(table):
        with atomic_file(folder.path / TOTALS) as draft:
            write_table(backtest_totals(table), draft)
    with atomic_file(folder.path / PLOT) as draft:
        draft.write_bytes(plot_sweep(table, folder.plan["title"], folder.plan["currency"]))
