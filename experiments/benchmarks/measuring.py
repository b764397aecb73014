"""Times whole commands in fresh processes, and prints what was measured as Markdown."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

GRIDGAMES = (sys.executable, "-c", "from gridgames.experiments.cli import main; main()")


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    peak_mb: float
    exit_status: int
    output: str

    @property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.output)

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_mb:,.0f} MB"


def measure(command: Sequence[str], repeats: int = 1) -> Measurement:
    """The median of several runs, each in an empty folder. Needs Linux or macOS."""
    runs = sorted((_measure_once(command) for _ in range(repeats)), key=lambda run: run.seconds)
    return runs[len(runs) // 2]


def measure_run(scenario: str, *options: str, repeats: int = 1) -> Measurement:
    """The whole of `gridgames run`, from start-up to the saved folder."""
    return measure([*GRIDGAMES, "run", scenario, "--json", *options], repeats)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows appear as they are measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def _measure_once(command: Sequence[str]) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        output, errors = Path(folder, "stdout"), Path(folder, "stderr")
        with output.open("w") as stdout, errors.open("w") as stderr:
            began = time.perf_counter()
            process = subprocess.Popen(command, cwd=folder, stdout=stdout, stderr=stderr)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 2, 3):
            raise RuntimeError(f"{' '.join(command)} failed:\n{errors.read_text()}")
        peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        cpu_seconds = usage.ru_utime + usage.ru_stime
        text = output.read_text() or errors.read_text()
        return Measurement(seconds, cpu_seconds, peak_mb, process.returncode, text)
