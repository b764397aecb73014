"""Congestion prices: a small cast, 10,000 EVs beside one QP on Clarabel, and a large grid.

python -m gridgames.experiments.benchmarks.feeder [SCENARIO [GRID]]

SCENARIO is the small cast, by default `baran-wu`. GRID is a feeder file for 2,000 EVs, such as
MATPOWER's case533mt_hi.m. The baseline imports Mesa, CVXPY and power-grid-model, and stops.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import tomli_w

from gridgames.agents.participants.exchange import summing
from gridgames.experiments import load_scenario
from gridgames.experiments.benchmarks.measuring import measure, measure_run, print_table
from gridgames.experiments.scenarios.bundled import FOLDER, bundled_file
from gridgames.experiments.scenarios.loading import read_toml, scenario_file
from gridgames.mechanisms import GameModel

Table = dict[str, Any]
SMOOTHING = 0.02


def commuters(count: int, size: float, smoothing: float, grid: str | None = None) -> Table:
    """Different EVs at 96 slots, spread by load. `size` scales their energy and power."""
    table = read_toml(bundled_file("baran-wu"))
    feeder = table["feeder"] | {it: str(FOLDER / table["feeder"][it]) for it in ("file", "lines")}
    if grid:
        feeder = {"file": str(Path(grid).resolve()), "load_factor": feeder["load_factor"]}
    sample = {
        "count": count,
        "arrival_h": {"mean": 18.0, "sd": 2.0},
        "departure_h": {"mean": 7.0, "sd": 1.0},
        "energy_kwh": {"low": 8.0 * size, "high": 30.0 * size},
        "power_kw": {"low": 3.7 * size, "high": 11.0 * size},
    }
    return {
        "mechanism": table["mechanism"],
        "time": {"slot_minutes": 15},
        "market": {"price": table["market"]["price"]},
        "feeder": feeder,
        "fleet": {"sample": [sample], "smoothing_per_kwh": smoothing},
    }


def commands(small: str, grid: str | None, folder: Path) -> Iterator[list[object]]:
    imports = [sys.executable, "-c", "import mesa, cvxpy, power_grid_model"]
    yield ["baseline: imports", measure(imports, 3), "", "", "", ""]
    cases = {"small cast": scenario_file(small).resolve()}
    for smoothing, label in ((SMOOTHING, "with smoothing"), (0.0, "without")):
        tables = {f"33 buses, 10,000 EVs {label}": commuters(10_000, 0.1, smoothing)}
        if grid:
            tables[f"large grid, 2,000 EVs {label}"] = commuters(2_000, 1, smoothing, grid)
        for name, table in tables.items():
            cases[name] = folder / f"{len(cases)}.toml"
            cases[name].write_text(tomli_w.dumps(table), encoding="utf-8")
    for name, file in sorted(cases.items(), key=lambda case: case[0] != "small cast"):
        done = measure_run(str(file), repeats=3)
        summary = done.summary
        loadings = (summary["metrics"][it] for it in ("market_price_max_loading", "max_loading"))
        yield [name, done, summary["rounds"], *(f"{it:.1%}" for it in loadings), summary["status"]]


def beside_one_qp(count: int) -> Iterator[list[object]]:
    """The QP is handed the corrected limits that play has found, and only its solver is timed."""
    began, model = (
        time.perf_counter(),
        GameModel(load_scenario(commuters(count, 1e3 / count, SMOOTHING))),
    )
    model.run_model()
    result, seconds = model.result(), time.perf_counter() - began
    yield [
        f"{count:,} EVs, congestion prices",
        f"{seconds:.1f} s",
        f"{result.metrics['total_cost']:.2f}",
    ]
    problem = one_qp(model.mechanism, result.strategies["fleet_1_kw"])
    problem.solve(cp.CLARABEL)
    yield [
        f"{count:,} EVs, one QP",
        f"{problem.solver_stats.solve_time:.1f} s",
        f"{problem.value:.2f}",
    ]


def one_qp(game: Any, played_kw: np.ndarray) -> cp.Problem:
    """With variables for the plugged slots alone, and one for each bus's load in each slot."""
    fleet, connections, limits = game.cast.crowds[0].fleet, game.connections, game.rounds.limits
    (row, slot), hours = np.nonzero(fleet.plugged), fleet.slot_hours
    draw, load = cp.Variable(len(row)), cp.Variable((len(connections.buses), fleet.slots))
    by_bus = summing(connections.seats[0][row] * fleet.slots + slot, load.size)
    by_ev = summing(row, len(fleet))
    fixed_kw = connections.by_bus([fleet.dense_fixed_kw]).ravel()
    rules = [
        draw >= 0,
        draw <= fleet.power_kw[row],
        by_ev @ draw == fleet.flexible_kwh / hours,
        cp.vec(load, "C") == by_bus @ draw + fixed_kw,
        limits.slopes @ load <= limits.room_kw(connections.by_bus([played_kw])),
    ]
    rough = SMOOTHING / (2 * fleet.power_kw[row]) @ cp.square(draw)
    cost = (cp.sum(load @ game.market.price) + rough) * hours
    return cp.Problem(cp.Minimize(cost + fleet.smoothing_costs(fleet.dense_fixed_kw).sum()), rules)


def main(small: str = "baran-wu", grid: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        header = ["command", "time, memory", "rounds", "loading at the market price", "loading"]
        print_table([*header, "status"], commands(small, grid, Path(scratch)))
    print()
    rows = (row for count in (1_000, 10_000) for row in beside_one_qp(count))
    print_table(["33 buses, 96 slots", "time", "total cost"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
