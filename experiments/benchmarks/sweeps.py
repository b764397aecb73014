"""What a sweep gains from a second worker, what it adds to a run, and how its memory grows.

    python -m gridgames.experiments.benchmarks.sweeps

Every figure is of a whole command in a fresh process, from start-up to the saved table and plot.

Speed-up: the same grid of 920 `xiong2022` runs, on one worker and on two. The baseline shows what
the machine allows: plain loops over 100 such runs, in one process and then in each of two at once.

Overhead: a lone microgrid over 100 and over 1,000 seeds, swept on one worker, and played by a plain
loop that saves nothing. Start-up cancels in the difference between the two sizes, which is divided
by 900. It is given in wall time and in the CPU time of all processes.

Memory: the peak resident size in those two sweeps, of the command and of its worker.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

from gridgames.experiments.benchmarks.measuring import GRIDGAMES, Measurement, measure, print_table
from gridgames.experiments.overrides import parse_assignments

GRID = (
    *("xiong2022", "--vary", "storage.capacity_kwh=4000..15000:500"),
    *("--vary", "tariff.floor.factor=0.605..0.800:0.005"),
)
ALONE = ("mechanism.information=static", "microgrid=[{ load_kw = 40 }]")
QUICK = ("yu2020-cycling", *(f"--set={assignment}" for assignment in ALONE))
FEW, MANY = 100, 1000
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


def ms_per_run(few: Measurement, many: Measurement) -> tuple[float, float]:
    scale = 1000 / (MANY - FEW)
    return (many.seconds - few.seconds) * scale, (many.cpu_seconds - few.cpu_seconds) * scale


def main() -> None:
    one, two = (sweep(workers, *GRID) for workers in (1, 2))
    print_table(
        ["920 runs", "wall time", "CPU time", "speed-up"],
        (
            [name, f"{m.seconds:.1f} s", f"{m.cpu_seconds:.1f} s", f"{one.seconds / m.seconds:.2f}"]
            for name, m in {"one worker": one, "two workers": two}.items()
        ),
    )
    ceiling = loops_per_second(2) / loops_per_second(1)
    print(f"\nTwo plain loops do {ceiling:.2f} times the work of one.")
    swept = {runs: sweep(1, *QUICK, "--vary", f"seed=1..{runs}") for runs in (FEW, MANY)}
    looped = [measure([sys.executable, "-c", LOOP, str(runs)]) for runs in (FEW, MANY)]
    in_sweep, in_loop = ms_per_run(*swept.values()), ms_per_run(*looped)
    overhead = in_sweep[0] - in_loop[0], in_sweep[1] - in_loop[1]
    print()
    print_table(
        ["per run", "wall time", "CPU time"],
        (
            [name, *(f"{ms:.1f} ms" for ms in times)]
            for name, times in {"loop": in_loop, "sweep": in_sweep, "overhead": overhead}.items()
        ),
    )
    print()
    print_table(
        ["runs", "peak of the command", "peak of its worker"],
        ([f"{runs:,}", *peaks_mb(measured)] for runs, measured in swept.items()),
    )


if __name__ == "__main__":
    main()
