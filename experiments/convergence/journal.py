"""Keeps each run of a study as it finishes, so that an interrupted study can be resumed."""

import json
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from gridgames.environment.errors import InputError
from gridgames.experiments.convergence.stability.diagnosis import Diagnosis
from gridgames.experiments.convergence.trial import Trial
from gridgames.experiments.scenarios.overrides import map_leaves
from gridgames.experiments.storage.atomic import atomic_file, is_draft, plain_files
from gridgames.experiments.storage.lock import LOCK, lock_folder
from gridgames.experiments.storage.strict_json import to_json
from gridgames.experiments.sweeps.plan import change_between

JOURNAL, PLAN = "unfinished", "study.json"
ANSWERS: dict[str, type[Trial | Diagnosis]] = {"Trial": Trial, "Diagnosis": Diagnosis}
ANEW = "pass --force to start anew"


def journal_files(folder: Path) -> list[str]:
    """The plan first. Empty if no study was interrupted there."""
    if not plain_files(folder, [f"{JOURNAL}/{PLAN}"]):
        return []
    ours = [
        file.name
        for file in (folder / JOURNAL).iterdir()
        if re.fullmatch(r"\d{6}\.npz", file.name) or file.name == LOCK or is_draft(file)
    ]
    return plain_files(folder, [f"{JOURNAL}/{name}" for name in (PLAN, *sorted(ours))])


class Journal:
    """Nothing is written before the first run has finished, so a refusal leaves no trace."""

    def __init__(self, folder: Path, plan: Mapping[str, Any], force: bool) -> None:
        self._folder, self._plan = folder, json.loads(to_json(plan))
        self._lock: FileLock | None = None
        self.answers: dict[int, Trial | Diagnosis] = {}
        self._resumed = bool(journal_files(folder)) and not force
        if self._resumed:
            self._require_same_plan()
            self._open()
            for file in (folder / JOURNAL).glob("[0-9]" * 6 + ".npz"):
                # One that is damaged is played again.
                with suppress(ValueError, LookupError, TypeError, EOFError, zipfile.error):
                    self.answers[int(file.stem)] = _read(file)

    def save(self, number: int, answer: Trial | Diagnosis) -> None:
        if self._lock is None:
            self._open()
        arrays: list[Any] = []

        def set_apart(leaf: Any) -> Any:
            if not isinstance(leaf, np.ndarray):
                return leaf
            arrays.append(leaf)
            return f"\0arr_{len(arrays) - 1}"

        text = json.dumps([type(answer).__name__, map_leaves(vars(answer), set_apart)])
        file = self._folder / JOURNAL / f"{number:06}.npz"
        with atomic_file(file) as draft, draft.open("wb") as handle:
            np.savez(handle, *arrays, text=np.frombuffer(text.encode(), np.uint8))

    def close(self) -> None:
        if self._lock:
            self._lock.release()

    def _open(self) -> None:
        place = self._folder / JOURNAL
        place.mkdir(parents=True, exist_ok=True)
        self._lock = lock_folder(self._folder, place / LOCK, "study")
        if not self._resumed:
            for name in journal_files(self._folder)[1:]:
                if not name.endswith(LOCK):
                    (self._folder / name).unlink()
            with atomic_file(place / PLAN) as draft:
                draft.write_text(to_json(self._plan) + "\n", encoding="utf-8")

    def _require_same_plan(self) -> None:
        file, plan = self._folder / JOURNAL / PLAN, self._plan
        try:
            saved = json.loads(file.read_text(encoding="utf-8-sig"))
            changes = {
                f"it was begun with gridgames {saved['gridgames']}": "gridgames",
                "it played other rules, damping factors or starts": "runs",
                "the code of a rule changed": "rules",
            }
            change = change_between(saved, plan) or next(
                (text for text, key in changes.items() if saved[key] != plan[key]), ""
            )
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            cause = f"this file is damaged ({type(error).__name__}: {error})"
            raise InputError(str(file), cause, f"Restore it, or {ANEW}.") from None
        if change:
            cause = f"this study cannot be resumed, because {change}"
            remedy = f"Undo the change to resume, choose another --out, or {ANEW}."
            raise InputError(str(self._folder), cause, remedy)


def _read(file: Path) -> Trial | Diagnosis:
    with np.load(file, allow_pickle=False) as archive:

        def put_back(leaf: Any) -> Any:
            return archive[leaf[1:]] if isinstance(leaf, str) and leaf.startswith("\0") else leaf

        kind, fields = json.loads(archive["text"].tobytes())
        return ANSWERS[kind](**map_leaves(fields, put_back))
