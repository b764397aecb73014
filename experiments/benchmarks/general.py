"""The general mechanisms: a small cast, 1,000 participants, 100,000 EVs, and NashOpt beside us.

python -m gridgames.experiments.benchmarks.general [SCENARIO [PYTHON]]

SCENARIO is the small cast, by default `energy-community`. PYTHON is an interpreter that has
NashOpt, which gridgames does not depend on. The baseline imports Mesa and CVXPY, and stops.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from gridgames.experiments import load_scenario, run
from gridgames.experiments.benchmarks.measuring import measure, measure_run, print_table
from gridgames.experiments.benchmarks.neighbourhood import PRICE, neighbourhood
from gridgames.experiments.comparison.variants import ORDER
from gridgames.experiments.scenarios.loading import read_toml, scenario_file

SAMPLE = {
    "count": 100_000,
    "arrival_h": {"mean": 18.5, "sd": 2.0},
    "departure_h": {"mean": 7.5, "sd": 1.2},
    "energy_kwh": {"median": 11, "sigma": 0.6},
    "power_kw": [3.7, 7.4, 11],
}
SLOPE = 0.001


def commands(small: str, folder: Path) -> Iterator[list[object]]:
    yield [
        "baseline: imports",
        measure([sys.executable, "-c", "import mesa, cvxpy"], 3),
        "",
        "",
        "",
    ]
    cast, many = read_toml(scenario_file(small)), neighbourhood(1000)
    crowded = cast | {"fleet": {"sample": [SAMPLE]}}
    cases = [(f"small cast, `{name}`", cast | {"mechanism": {"name": name}}, 3) for name in ORDER]
    for label, table, limit_kw in (
        ("1,000 participants", many, 1900),
        ("small cast and 100,000 EVs", crowded, 115_000),
    ):
        market = {key: value for key, value in table["market"].items() if key != "limit_kw"}
        cases.append((label, table | {"market": market}, 1))
        cases.append(
            (
                f"{label}, limit {limit_kw:,} kW",
                table | {"market": market | {"limit_kw": limit_kw}},
                1,
            )
        )
    for label, table, repeats in cases:
        (file := folder / "cast.toml").write_text(tomli_w.dumps(table), encoding="utf-8")
        done = measure_run(str(file), repeats=repeats)
        summary = done.summary
        regret = f"{summary['certificate']['max_regret']:.1e}"
        yield [label, done, summary["rounds"], regret, summary["status"]]


def hundred_evs(python: str | None, folder: Path) -> Iterator[list[object]]:
    """In this process and without imports: set-up, play, certificate and result."""
    rng, count = np.random.default_rng(0), 100
    arrive, leave = rng.integers(15, 23, count), rng.integers(5, 10, count)
    energy_kwh, power_kw = rng.uniform(5, 25, count), rng.choice([3.7, 7.4, 11], count)
    evs = [
        {"count": 1, "energy_kwh": need, "power_kw": most, "plugged": [f"{came}:00-{left}:00"]}
        for need, most, came, left in zip(energy_kwh, power_kw, arrive, leave, strict=True)
    ]
    stays = [
        f"2024-01-10 {came}:00,2024-01-11 {left:02}:00,{need},{most}"
        for need, most, came, left in zip(energy_kwh, power_kw, arrive, leave, strict=True)
    ]
    (log := folder / "log.csv").write_text("\n".join(["start,end,energy_kwh,power_kw", *stays]))
    casts: dict[str, dict[str, Any]] = {
        "a log": {"fleet": {"file": log}, "time": {"day": "2024-01-10", "starts_at": "12:00"}},
        "100 groups": {"fleet": {"group": evs}},
        "100 participants": {
            "participant": [
                {"name": f"EV {n}", "device": [{"kind": "ev", **ev}]} for n, ev in enumerate(evs)
            ]
        },
    }
    game = {
        "mechanism": {"name": "load-price"},
        "market": {"price": {"daily": PRICE}},
        "load_price": {"slope_per_kw": SLOPE},
    }
    import_module("gridgames.agents.participants.stated_device")
    for label, cast in casts.items():
        for rule in ("forecast", "in-turn"):
            scenario, times = load_scenario(game | cast, {"mechanism.rule": rule}), []
            for _ in range(3):
                began, result = time.perf_counter(), run(scenario)
                times.append(time.perf_counter() - began)
            regret, peak_kw = result.certificate.max_regret, result.metrics["peak_kw"]
            yield [
                f"{label}, `{rule}`",
                f"{np.median(times):.2f} s",
                len(result.convergence),
                f"{regret:.1e}",
                f"{peak_kw:.2f}",
            ]
    hours, file = np.arange(24), folder / "game.npz"
    plugged = (hours >= arrive[:, None]) | (hours < leave[:, None])
    numbers: dict[str, Any] = {
        "plugged": plugged,
        "power_kw": power_kw,
        "energy_kwh": energy_kwh,
        "price": PRICE,
    }
    for label, stated in (("all slots", np.ones_like(plugged)), ("plugged slots", plugged)):
        if python:
            np.savez(file, stated=stated, slope=SLOPE, **numbers)
            script = Path(__file__).with_name("nashopt_game.py")
            seconds = float(subprocess.check_output([python, "-P", script, file]).split()[-1])
            peak_kw = np.load(file)["schedule_kw"].sum(axis=0).max()
            yield [f"NashOpt, variables for {label}", f"{seconds:.2f} s", "", "", f"{peak_kw:.2f}"]


def main(small: str = "energy-community", python: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        header = ["command", "time, memory", "rounds", "largest regret", "status"]
        print_table(header, commands(small, Path(scratch)))
        print()
        header = ["100 EVs under `load-price`", "time", "rounds", "largest regret", "peak (kW)"]
        print_table(header, hundred_evs(python, Path(scratch)))


if __name__ == "__main__":
    main(*sys.argv[1:])
