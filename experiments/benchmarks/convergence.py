"""The default `converge` on the five papers' scenarios, beside the same runs played one by one.

    python -m gridgames.experiments.benchmarks.convergence [SCENARIO ...]

The study is the whole command in a fresh process, with its page. The baseline hands the study's
runs to as many workers as plain `run`s, with the same patience. They share nothing, and it neither
plays on beyond the tolerance, nor examines the equilibrium, nor draws.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from gridgames.experiments.benchmarks.measuring import GRIDGAMES, measure, print_table
from gridgames.experiments.convergence.design import FIRST_CASE, Design
from gridgames.experiments.sweeps import tasks
from gridgames.experiments.sweeps.pool import LocalPool

SCENARIOS = (
    *("xiong2022", "liu2023", "huang2024", "yu2020-cycling", "yu2020"),
    *("lin2023-day-ahead", "lin2023", "lin2023-cycling"),
)


def plain_runs(name: str) -> tuple[int, float]:
    """How many they are, and their seconds."""
    design, began = Design(name, None, {}, None, None, None, {}), time.perf_counter()
    jobs = [replace(job, task=tasks.summarise) for job in design.jobs() if job.number >= FIRST_CASE]
    with closing(LocalPool(None, len(jobs))) as pool:
        return len(list(pool.perform(jobs))), time.perf_counter() - began


def rows(names: Sequence[str]) -> Iterator[list[object]]:
    for name in names:
        (runs, plain_s), command = plain_runs(name), [*GRIDGAMES, "converge", name]
        study, opening = measure(command), measure([*command, "--starts", "0"])
        yield [
            f"`{name}`",
            runs,
            *(f"{s:.0f} s" for s in (plain_s, study.seconds, opening.seconds)),
        ]


def main() -> None:
    header = ["scenario", "runs", "baseline: plain runs", "`converge`", "with `--starts 0`"]
    print_table(header, rows(sys.argv[1:] or SCENARIOS))


if __name__ == "__main__":
    main()
