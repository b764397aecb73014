"""What a sweep gains from a second worker, what it adds to a run, and how its memory grows.

    python -m gridgames.experiments.benchmarks.sweeps

Every figure is of a whole command in a fresh process, from start-up to the saved table and plot.

Speed-up: the same grid of 920 `xiong2022` runs, on one worker and on two. The baseline shows what
the machine allows: plain loops over 100 such runs, in one process and then in each of two at once.

Overhead: a lone microgrid over 100 and over 1,000 seeds, swept on one worker, and played by a plain
loop that saves nothing. Start-up cancels in the difference between the two sizes, which is divided
by 900. Both this and the speed-up are measured three times, as a shared machine's speed drifts.

Memory: the peak resident size in those two sweeps, of the command and of its worker.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from gridgames.experiments.benchmarks.measuring import GRIDGAMES, Measurement, measure, print_table
from gridgames.experiments.scenarios.overrides import parse_assignments

GRID = (
    *("xiong2022", "--vary", "storage.capacity_kwh=4000..15000:500"),
    *("--vary", "tariff.floor.factor=0.605..0.800:0.005"),
)
ALONE = ("mechanism.information=static", "microgrid=[{ load_kw = 40 }]")
QUICK = ("yu2020-cycling", *(f"--set={assignment}" for assignment in ALONE))
FEW, MANY = 100, 1000
REPEATS = 3
LOOP = f"""
import sys
from gridgames.experiments import load_scenario, run
scenario = load_scenario({QUICK[0]!r}, {parse_assignments(ALONE)!r})
for seed in range(1, int(sys.argv[1]) + 1):
    run(load_scenario(scenario, {{"seed": seed}}))
"""
TIMED_LOOP = """
import time
from gridgames.experiments import load_scenario, run
began = time.perf_counter()
for capacity_kwh in range(4000, 14_000, 100):
    run(load_scenario("xiong2022", {"storage.capacity_kwh": capacity_kwh}))
print(time.perf_counter() - began)
"""
WITH_PEAKS = f"""
import atexit
from resource import RUSAGE_CHILDREN, RUSAGE_SELF, getrusage
atexit.register(lambda: print([getrusage(who).ru_maxrss for who in (RUSAGE_SELF, RUSAGE_CHILDREN)]))
{GRIDGAMES[-1]}
"""


def sweep(workers: int, *arguments: str) -> Measurement:
    options = ["--out", "out", "--workers", str(workers)]
    measured = measure([sys.executable, "-c", WITH_PEAKS, "sweep", *arguments, *options])
    if measured.exit_status:
        raise RuntimeError(measured.output)
    return measured


def loops_per_second(processes: int) -> float:
    with ThreadPoolExecutor(processes) as threads:
        loops = threads.map(measure, [[sys.executable, "-c", TIMED_LOOP]] * processes)
        return sum(1 / float(loop.output) for loop in loops)


def peaks_mb(measured: Measurement) -> list[str]:
    unit = 1 if sys.platform == "darwin" else 1024
    return [f"{peak * unit / 1e6:.0f} MB" for peak in json.loads(measured.output.splitlines()[-1])]


def ms_per_run(few: Measurement, many: Measurement) -> float:
    return 1000 * (many.seconds - few.seconds) / (MANY - FEW)


def spread(values: Sequence[float], digits: int) -> list[str]:
    middle, least, most = (f"{pick(values):.{digits}f}" for pick in (median, min, max))
    return [middle, f"{least} to {most}"]


def speed_ups() -> Iterator[list[str]]:
    trials = {
        "sweep of 920 runs": lambda: sweep(1, *GRID).seconds / sweep(2, *GRID).seconds,
        "baseline: plain loops": lambda: loops_per_second(2) / loops_per_second(1),
    }
    for name, trial in trials.items():
        yield [name, *spread([trial() for _ in range(REPEATS)], 2)]


def print_costs() -> None:
    in_sweep, in_loop = [], []
    for _ in range(REPEATS):
        swept = {runs: sweep(1, *QUICK, "--vary", f"seed=1..{runs}") for runs in (FEW, MANY)}
        looped = [measure([sys.executable, "-c", LOOP, str(runs)]) for runs in (FEW, MANY)]
        in_sweep.append(ms_per_run(*swept.values()))
        in_loop.append(ms_per_run(*looped))
    overhead = [ours - plain for ours, plain in zip(in_sweep, in_loop, strict=True)]
    times = {"baseline: plain loop": in_loop, "sweep": in_sweep, "overhead": overhead}
    print_table(["ms per run", "median", "range"], ([n, *spread(ms, 1)] for n, ms in times.items()))
    print()
    print_table(
        ["runs", "peak of the command", "peak of its worker"],
        ([f"{runs:,}", *peaks_mb(measured)] for runs, measured in swept.items()),
    )


def main() -> None:
    print_table(["speed-up from a second core", "median", "range"], speed_ups())
    print()
    print_costs()


if __name__ == "__main__":
    main()
