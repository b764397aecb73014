"""A sweep's folder. Each finished run is one file, which appears whole or not at all."""

import json
import math
import os
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from gridgames.environment.errors import InputError
from gridgames.experiments.atomic import atomic_file, atomic_folder, require_free
from gridgames.experiments.run_folder import CONTENTS, to_json
from gridgames.experiments.sweeps.jobs import Failure
from gridgames.experiments.sweeps.plan import PLAN, read_plan, require_same
from gridgames.experiments.sweeps.rows import FAILED, Row, record_of, tabulate
from gridgames.experiments.tables import write_table

TABLE, TOTALS, PLOT = "sweep.csv", "backtest.csv", "sweep.png"
RUNS, LOCK = "runs", ".lock"


def load_sweep(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The rows of a saved sweep, finished or not. Its mechanism need not be installed."""
    plan = read_plan(Path(folder))
    return tabulate(plan["vary"], _read_rows(Path(folder), plan))


class SweepFolder:
    """Nothing is written until `writing()`, so a sweep that is refused leaves no trace."""

    def __init__(self, path: Path, plan: dict[str, Any], force: bool, keep_runs: bool) -> None:
        require_free(path, PLAN, force=True)
        self.path, self.plan = path, plan
        self.rows: dict[int, Row] = {}
        self._force = force
        if (path / PLAN).is_file() and not force:
            saved = read_plan(path)
            require_same(path, saved, plan)
            self.rows = {
                number: row
                for number, row in _read_rows(path, plan).items()
                if not keep_runs or row.status in FAILED or _run_folder(path, number).is_dir()
            }
            if saved["gridgames"] != plan["gridgames"]:
                releases = f"{saved['gridgames']}, and goes on with {plan['gridgames']}"
                warnings.warn(f"{path} was begun with gridgames {releases}.", stacklevel=3)

    @contextmanager
    def writing(self) -> Iterator[None]:
        if not self.path.is_dir():
            with atomic_folder(self.path, PLAN) as draft:
                self._write_plan(draft)
        elif not (self.path / PLAN).is_file():
            self._write_plan(self.path)
        with self._locked():
            if self._force:
                self._start_anew()
            require_same(self.path, read_plan(self.path), self.plan)
            self._remove_drafts()
            (self.path / RUNS).mkdir(exist_ok=True)
            try:
                yield
            finally:
                self.save_table()

    def save(self, number: int, answer: Failure | Mapping[str, Any]) -> None:
        """The record goes last: a run counts as finished once that is there."""
        folder, record = _run_folder(self.path, number), record_of(answer)
        if not isinstance(answer, Failure) and answer["files"]:
            with atomic_folder(folder, CONTENTS, force=True) as draft:
                for name, content in answer["files"].items():
                    (draft / name).parent.mkdir(parents=True, exist_ok=True)
                    (draft / name).write_bytes(content)
        with atomic_file(folder.with_suffix(".json")) as draft:
            draft.write_text(to_json(record, indent=None) + "\n", encoding="utf-8")
        self.rows[number] = Row.of(record)

    def table(self) -> pd.DataFrame:
        return tabulate(self.plan["vary"], self.rows)

    def save_table(self) -> None:
        with atomic_file(self.path / TABLE) as draft:
            write_table(self.table(), draft)

    def _write_plan(self, folder: Path) -> None:
        with atomic_file(folder / PLAN) as draft:
            draft.write_text(to_json(self.plan) + "\n", encoding="utf-8")

    def _start_anew(self) -> None:
        """The old runs go before the new plan comes, so that a kill cannot mix the two."""
        self._remove_drafts()
        if (self.path / RUNS).is_dir():
            (self.path / RUNS).rename(self.path / ".partial-runs")
        for name in (TABLE, TOTALS, PLOT):
            (self.path / name).unlink(missing_ok=True)
        self._write_plan(self.path)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """The operating system lifts the lock when its holder dies."""
        lock = FileLock(self.path / LOCK)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            cause = "another sweep is writing to this folder"
            raise InputError(str(self.path), cause, "Wait for it, or stop it.") from None
        try:
            yield
        finally:
            lock.release()

    def _remove_drafts(self) -> None:
        for draft in [*self.path.glob(".partial-*"), *self.path.glob(f"{RUNS}/.partial-*")]:
            shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def _run_folder(path: Path, number: int) -> Path:
    return path / RUNS / f"{number:06}"


def _read_rows(path: Path, plan: Mapping[str, Any]) -> dict[int, Row]:
    rows = {}
    for number in range(1, math.prod(map(len, plan["vary"].values())) + 1):
        file = _run_folder(path, number).with_suffix(".json")
        try:
            with suppress(FileNotFoundError):
                rows[number] = Row.of(json.loads(file.read_text(encoding="utf-8-sig")))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            cause = f"this record is damaged ({type(error).__name__}: {error})"
            remedy = "Delete it, and run the sweep again to redo that run."
            raise InputError(str(file), cause, remedy) from None
    return rows
