"""Which files in a sweep's folder are the sweep's own."""

import json
import re
from contextlib import suppress
from pathlib import Path

from gridgames.environment.errors import InputError
from gridgames.experiments.storage.atomic import Written, plain_files
from gridgames.experiments.storage.manifest import run_files
from gridgames.experiments.sweeps.plan import PLAN, planned_runs, read_plan
from gridgames.experiments.sweeps.rows import Row

TABLE, TOTALS, PLOT = "sweep.csv", "backtest.csv", "sweep.png"
RUNS = "runs"


def run_name(number: int) -> str:
    return f"{RUNS}/{number:06}"


def sweep_files(folder: Path) -> Written | None:
    """A sweep is known by its plan, or by its records if the plan is damaged."""
    try:
        planned = planned_runs(read_plan(folder))
    except InputError:
        planned = 0
    numbered = {
        int(entry.stem) for entry in folder.glob(f"{RUNS}/*") if re.fullmatch(r"\d{6}", entry.stem)
    }
    records = [
        name
        for number in sorted(numbered)
        for name in plain_files(folder, [f"{run_name(number)}.json"])
        if 1 <= number <= planned or _is_record(folder / name)
    ]
    if not plain_files(folder, [PLAN]) or not (planned or records):
        return None
    totals = [n for n in plain_files(folder, [TOTALS]) if b"days_left_out" in _head(folder / n)]
    files = [PLAN, *plain_files(folder, [TABLE, PLOT]), *totals, *records]
    edited = set() if planned else {PLAN}
    for number in sorted(numbered):
        run = run_name(number)
        is_ours = 1 <= number <= planned or f"{run}.json" in records
        if is_ours and (kept := run_files(folder / run)):
            files += plain_files(folder, [f"{run}/{name}" for name in kept.files])
            edited |= {f"{run}/{name}" for name in kept.edited}
    return Written(files, edited)


def _is_record(file: Path) -> bool:
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        return bool(Row.of(json.loads(file.read_text(encoding="utf-8-sig"))))
    return False


def _head(file: Path) -> bytes:
    with file.open("rb") as handle:
        return handle.readline()
