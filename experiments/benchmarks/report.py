"""What the figures and the report add to a run, and how large the report of a million EVs is.

    python -m gridgames.experiments.benchmarks.report

Times are of the whole command, in a fresh process: the median of five, taken in turn with and
without `--no-report`, after one run that fills the caches. On two cores a second process draws
the figures, so memory is the sum of both processes' peaks. The row for one core needs Linux.
The million EVs are `city` with ten times its counts, played once.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from gridgames.experiments.benchmarks.measuring import Measurement, measure, print_table

REPEATS = 5
MILLION = ("--set", "fleet.sample.0.count=700000", "--set", "fleet.sample.1.count=300000")
COMMAND = """
import os, resource, sys
if {one_core}:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from gridgames.experiments.cli import main
try:
    main()
finally:
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = sum(resource.getrusage(who).ru_maxrss for who in whose)
    print(peak * (1 if sys.platform == "darwin" else 1024))
"""


def main() -> None:
    _gridgames("run", "xiong2022")
    header = ["Run", "With `--no-report`", "With the report", "Added", "Added CPU"]
    print_table(header, _added())
    print()
    print_table(["Run", "`gridgames report`", "report.html"], _sizes())


def _added() -> Iterator[list[str]]:
    cases = [("xiong2022", False), ("huang2024", False)]
    cases += [("xiong2022", True)] if hasattr(os, "sched_setaffinity") else []
    for name, one_core in cases:
        pairs = [
            [_gridgames("run", name, *flags, one_core=one_core) for flags in (["--no-report"], [])]
            for _ in range(REPEATS)
        ]
        added_s = median(whole.seconds - bare.seconds for bare, whole in pairs)
        added_cpu_s = median(whole.cpu_seconds - bare.cpu_seconds for bare, whole in pairs)
        yield [
            f"`{name}`{', one core' * one_core}",
            *map(_time_and_memory, zip(*pairs, strict=True)),
            f"{added_s:.2f} s",
            f"{added_cpu_s:.2f} s",
        ]


def _sizes() -> Iterator[list[str]]:
    for label, arguments in {
        "`xiong2022`": ["xiong2022"],
        "1,000,000 EVs": ["city", *MILLION],
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            _gridgames("run", *arguments, "--no-report", "--out", folder)
            rebuilt = _gridgames("report", folder)
            size_mb = Path(folder, "report.html").stat().st_size / 1e6
        yield [label, _time_and_memory([rebuilt]), f"{size_mb:.1f} MB"]


def _gridgames(*arguments: str, one_core: bool = False) -> Measurement:
    run = measure([sys.executable, "-c", COMMAND.format(one_core=one_core), *arguments])
    if run.exit_status == 2:
        raise RuntimeError(f"gridgames {' '.join(arguments)} refused its input")
    return run


def _time_and_memory(runs: Sequence[Measurement]) -> str:
    memory_mb = max(int(run.output.split()[-1]) for run in runs) / 1e6
    return f"{median(run.seconds for run in runs):.2f} s, {memory_mb:,.0f} MB"


if __name__ == "__main__":
    main()
