"""Retail pricing on the two papers' scenarios: whole commands, settlement and the swarm.

python -m gridgames.experiments.benchmarks.retail

Commands run in a fresh process, from start-up to the saved folder with figures and report, and take
the median of five runs. The baseline imports Mesa and does nothing else. `liu2023` settles 1,000
days. The swarm plays `xiong2022` once for each of ten seeds. The battery earns most of that profit
whatever the tariff, so the shortfall is also given as a share of what the EVs add.
"""

import sys
from collections.abc import Iterator

from gridgames.experiments.benchmarks.measuring import GRIDGAMES, measure, measure_run, print_table

REPEATS = 5
SEEDS = range(10)
COMMANDS = (
    "xiong2022",
    "xiong2022 --no-report",
    "liu2023",
    "liu2023 --no-report",
    "liu2023 --no-report --set settlement.days=1",
)


def commands() -> Iterator[list[object]]:
    yield ["baseline: `import mesa`", measure([sys.executable, "-c", "import mesa"], REPEATS)]
    yield ["`gridgames --help`", measure([*GRIDGAMES, "--help"], REPEATS)]
    for command in COMMANDS:
        yield [f"`{command}`", measure_run(*command.split(), repeats=REPEATS)]


def swarms() -> Iterator[list[object]]:
    for seed in SEEDS:
        run = measure_run("xiong2022", "--set=mechanism.solver=swarm", f"--set=seed={seed}")
        metrics = run.summary["metrics"]
        best = metrics["profit_bound"]
        short = best - metrics["operator_profit"]
        from_evs = best - metrics["profit_without_evs"]
        yield [seed, run, f"{short / best:.3%}", f"{short / from_evs:.1%}"]


def main() -> None:
    print_table(["command", "time, memory"], commands())
    print()
    print_table(["swarm, seed", "time, memory", "short of exact", "of the EVs' part"], swarms())


if __name__ == "__main__":
    main()
