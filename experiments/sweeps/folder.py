"""A sweep's folder. Each finished run is one file, which appears whole or not at all."""

import json
import os
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from gridgames.environment.errors import InputError
from gridgames.experiments.storage.atomic import (
    Written,
    atomic_file,
    atomic_folder,
    is_draft,
    remove,
    require_free,
)
from gridgames.experiments.storage.lock import LOCK, lock_folder
from gridgames.experiments.storage.manifest import CONTENTS, run_files
from gridgames.experiments.storage.strict_json import to_json
from gridgames.experiments.storage.tables import write_table
from gridgames.experiments.sweeps.grid import DAY
from gridgames.experiments.sweeps.jobs import Failure
from gridgames.experiments.sweeps.layout import PLOT, RUNS, TABLE, TOTALS, run_name, sweep_files
from gridgames.experiments.sweeps.plan import PLAN, planned_runs, read_plan, require_same
from gridgames.experiments.sweeps.rows import FAILED, Row, record_of, tabulate
from gridgames.experiments.sweeps.table import SweepTable


def load_sweep(folder: str | os.PathLike[str]) -> SweepTable:
    """The rows of a saved sweep, finished or not. Its mechanism need not be installed."""
    plan = read_plan(Path(folder))
    return SweepTable.of(tabulate(plan["vary"], _read_rows(Path(folder), plan)), plan)


class SweepFolder:
    """Nothing is written until `writing()`, so a sweep that is refused leaves no trace."""

    def __init__(self, path: Path, plan: dict[str, Any], force: bool, keep_runs: bool) -> None:
        self.path, self.plan = path, plan
        self.rows: dict[int, Row] = {}
        self._force = force
        if (path / PLAN).is_file() and not force:
            saved = read_plan(path)
            require_same(path, saved, plan)
            self.rows = {
                number: row
                for number, row in _read_rows(path, plan).items()
                if not keep_runs or row.status in FAILED or run_files(path / run_name(number))
            }
            if saved["gridgames"] != plan["gridgames"]:
                releases = f"{saved['gridgames']}, and goes on with {plan['gridgames']}"
                warnings.warn(f"{path} was begun with gridgames {releases}.", stacklevel=3)
        require_free(path, sweep_files, True, _names_needed(plan, keep_runs))

    @contextmanager
    def writing(self) -> Iterator[None]:
        if not self.path.is_dir():
            with atomic_folder(self.path, sweep_files, last=PLAN) as draft:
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
        folder, record = self.path / run_name(number), record_of(answer)
        if not isinstance(answer, Failure) and answer["files"]:
            with atomic_folder(folder, _kept_run, force=True, last=CONTENTS) as draft:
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
        if earlier := sweep_files(self.path):
            replaced_later = PLAN not in earlier.edited
            remove(self.path, Written(earlier.files[replaced_later:], earlier.edited))
        self._write_plan(self.path)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        lock = lock_folder(self.path, self.path / LOCK, "sweep")
        try:
            yield
        finally:
            lock.release()

    def _remove_drafts(self) -> None:
        places = ".partial-*", f"{RUNS}/.partial-*", f"{RUNS}/{'[0-9]' * 6}/.partial-*"
        for draft in [p for place in places for p in self.path.glob(place) if is_draft(p)]:
            shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def _kept_run(folder: Path) -> Written:
    """Within a sweep, a run may be saved beside the notes that were left from an earlier one."""
    return run_files(folder) or Written()


def _names_needed(plan: Mapping[str, Any], keep_runs: bool) -> Iterator[str]:
    yield from (TABLE, PLOT, *[TOTALS] * (DAY in plan["vary"]))
    for number in range(1, planned_runs(plan) + 1):
        yield f"{run_name(number)}.json"
        if keep_runs:
            yield f"{run_name(number)}/{CONTENTS}"


def _read_rows(path: Path, plan: Mapping[str, Any]) -> dict[int, Row]:
    rows = {}
    for number in range(1, planned_runs(plan) + 1):
        file = path / f"{run_name(number)}.json"
        try:
            with suppress(FileNotFoundError):
                rows[number] = Row.of(json.loads(file.read_text(encoding="utf-8-sig")))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            cause = f"this record is damaged ({type(error).__name__}: {error})"
            remedy = "Delete it, and run the sweep again to redo that run."
            raise InputError(str(file), cause, remedy) from None
    return rows
