"""The cases that take longest, each beside an easy one of its kind.

python -m gridgames.experiments.benchmarks.hard_cases [--beside PYTHON] [--backtest SCENARIO]

Each is one whole command in a fresh process, with figures and report. PYTHON is the interpreter of
another installation of gridgames, such as an earlier release, which runs each command straight
after. SCENARIO has files for January 2020, and is swept over 29 days of it.
"""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w
import typer

from gridgames.experiments.benchmarks.building import BUILDINGS
from gridgames.experiments.benchmarks.city import counts, proven_gap
from gridgames.experiments.benchmarks.measuring import GRIDGAMES, Measurement, measure, print_table
from gridgames.experiments.benchmarks.microgrids import community

QUARTER_HOURS = {"time.slot_minutes": 15}


def run(scenario: str, changes: Mapping[str, float] | None = None) -> list[str]:
    return ["run", scenario, "--json", *(f"--set={k}={v}" for k, v in (changes or {}).items())]


def commands(folder: Path, backtest: Path | None) -> Iterator[tuple[str, list[str]]]:
    yield "`xiong2022`", run("xiong2022")
    yield "baseline: `city`", run("city")
    yield "15-minute slots", run("city", QUARTER_HOURS)
    for charge in (0.1, 0.3):
        yield f"a peak charge of {charge}", run("city", {"market.peak_charge_per_kw": charge})
    for evs in (1_000_000, 10_000_000):
        yield f"{evs:,} EVs", run("city", counts(evs))
    yield "baseline: `liu2023`", run("liu2023")
    yield "15-minute slots", run("liu2023", QUARTER_HOURS)
    for label, case in (
        ("baseline: 10,000 tenants", "10,000 tenants, 500 EVs"),
        ("with a binding cap", "the same, response capped"),
    ):
        yield label, [*run("huang2024"), *(f"--set={each}" for each in BUILDINGS[case])]
    for label, count in (("baseline: 10 microgrids", 10), ("100 microgrids", 100)):
        file = folder / f"{count}.toml"
        file.write_text(tomli_w.dumps(community(count)), encoding="utf-8")
        yield label, run(str(file))
    if backtest:
        scenario = str(backtest.resolve())
        yield "baseline: one day of a log", run(scenario)
        days = "--vary=time.day=2020-01-02..2020-01-30"
        yield "swept over 29 days", ["sweep", scenario, days, "--out=sweep"]


def cells(measured: Measurement, arguments: list[str]) -> list[str]:
    times = f"{measured.seconds:.1f} s ({measured.cpu_seconds:.1f} s), {measured.peak_mb:,.0f} MB"
    if arguments[0] != "run":
        return [times, ""]
    summary = measured.summary
    gap = f", {proven_gap(summary)}" if "profit_bound" in summary["metrics"] else ""
    return [times, f"{summary['status']}{gap}"]


def rows(pythons: list[str], backtest: Path | None) -> Iterator[list[str]]:
    imports = (measure([python, "-c", "import mesa"], repeats=5) for python in pythons)
    yield ["baseline: `import mesa`", *(c for each in imports for c in cells(each, ["import"]))]
    with TemporaryDirectory() as folder:
        for label, arguments in commands(Path(folder), backtest):
            repeats = 5 if "xiong2022" in arguments else 1
            runs = (measure([python, *GRIDGAMES[1:], *arguments], repeats) for python in pythons)
            yield [label, *(cell for each in runs for cell in cells(each, arguments))]


def main(beside: Path | None = None, backtest: Path | None = None) -> None:
    pythons = [sys.executable, *([str(beside.absolute())] if beside else [])]
    header = ["wall time (CPU time), memory", "ending"]
    print_table(
        ["case", *header, *[f"beside: {name}" for name in header if beside]],
        rows(pythons, backtest),
    )


if __name__ == "__main__":
    typer.run(main)
