"""The virtual-price and network games, and the charging agent's answer beside a general solver.

    python -m gridgames.experiments.benchmarks.network

A game is timed as one whole `gridgames run` in a fresh process, from start-up to the saved figures
and report. Where the fleet grows, load, wind, PV and the transformer grow with it, so that the game
stays as hard. The parts are timed in CPU seconds in this process, after the games. The baseline for
the charging agent is Clarabel on the model with a variable for each EV and slot.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments import load_scenario
from gridgames.experiments.benchmarks.measuring import measure_run, print_table

if TYPE_CHECKING:
    from gridgames.mechanisms.network_game.intraday import Intraday

T = TypeVar("T")
ONE_PASS = {"mechanism.booking": "one-pass"}


def grown(evs: int) -> dict[str, Any]:
    base = load_scenario("lin2023").model_dump()
    times = evs / base["fleet"]["travel"]["count"]
    return {
        "fleet.travel.count": evs,
        "load.regular_kw": [times * kw for kw in base["load"]["regular_kw"]],
        "wind.rated_kw": times * base["wind"]["rated_kw"],
        "pv.peak_kw": times * base["pv"]["peak_kw"],
    }


def grown_game(evs: int) -> dict[str, Any]:
    return grown(evs) | {"network.transformer_kw": 5.0 * evs}


def games() -> Iterator[list[str]]:
    runs: list[tuple[str, str, dict[str, Any]]] = [
        ("lin2023", "as bundled", {}),
        ("lin2023", "2,000 EVs", grown_game(2000)),
        ("lin2023", "all cases", {"mechanism.case": "all"}),
        ("lin2023-cycling", "as bundled", {}),
        ("lin2023-day-ahead", "as bundled", {}),
        ("lin2023-day-ahead", "one pass of 20,000 EVs", grown(20_000) | ONE_PASS),
    ]
    for name, label, changes in runs:
        run = measure_run(name, *(f"--set={key}={value}" for key, value in changes.items()))
        summary = run.summary
        ending = [summary["status"], str(summary["rounds"])]
        yield [f"`{name}`, {label}", *ending, str(run), f"{run.cpu_seconds:.2f} s"]


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.process_time()
    found = work()
    return time.process_time() - began, found


def per_ev_answer_kw(intraday: "Intraday", price: Floats) -> Floats:
    """Variables: the power of each plugged EV in each slot, then each slot's term of eq. 20."""
    import clarabel
    from scipy import sparse

    fleet, drivers = intraday.day.fleet, intraday.demand("stackelberg").dissatisfaction
    ev, slot = np.nonzero(fleet.plugged)
    links, slots, size = np.arange(len(ev)), fleet.slots, len(ev) + fleet.slots
    power, term = sparse.eye_array(len(ev), size), sparse.eye_array(slots, size, k=len(ev))
    load = sparse.csr_array((fleet.count[ev], (slot, links)), (slots, size))
    energy = sparse.csr_array((np.ones(len(ev)), (ev, links)), (len(fleet), size))
    cones = sparse.vstack([sparse.diags_array(drivers.rate_per_kw) @ load, 0 * term, -term], "csr")
    by_slot = np.arange(3 * slots).reshape(3, slots).T.ravel()
    exponent = drivers.rate_per_kw * (drivers.plan_kw - intraday.day.fixed_kw)
    offsets = np.concatenate([exponent, np.ones(slots), np.zeros(slots)])
    limits = [fleet.flexible_kwh / fleet.slot_hours, fleet.power_kw[ev], np.zeros(len(ev))]
    options = clarabel.DefaultSettings()
    options.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((size, size)),
        fleet.slot_hours * price @ load + drivers.worth * drivers.beta * term.mean(axis=0),
        sparse.csc_matrix(sparse.vstack([energy, power, -power, cones[by_slot]])),
        np.concatenate([*limits, offsets[by_slot]]),
        [
            clarabel.ZeroConeT(len(fleet)),
            clarabel.NonnegativeConeT(2 * len(ev)),
            *(clarabel.ExponentialConeT() for _ in range(slots)),
        ],
        options,
    ).solve()
    if "Solved" not in str(solution.status):
        raise RuntimeError(f"Clarabel ended with {solution.status}")
    return intraday.day.fixed_kw + load @ np.array(solution.x)


def parts() -> Iterator[list[str]]:
    # Imported late, as a child process starts at its parent's size.
    from gridgames.environment.assets.scenario_reduction import latin_hypercube, reduce_backward
    from gridgames.experiments import run
    from gridgames.mechanisms import GameModel
    from gridgames.mechanisms.network_game import NetworkGame

    scenarios = latin_hypercube(1000, 48, np.random.default_rng(0))
    seconds, _ = timed(partial(reduce_backward, scenarios, 20))
    yield ["reducing 1,000 scenarios to 20", f"{seconds:.3f} s", "", ""]
    seconds, _ = timed(partial(run, load_scenario("lin2023-day-ahead", grown(20_000) | ONE_PASS)))
    yield ["one pass of 20,000 EVs, from the draws to the certificate", f"{seconds:.2f} s", "", ""]
    for evs in (200, 2000):
        game = GameModel(load_scenario("lin2023", grown_game(evs))).mechanism
        assert isinstance(game, NetworkGame)
        demand, price = game.case.demand, game.intraday.dgo_reference
        seconds, ours = timed(partial(demand.answer, price))
        baseline, theirs_kw = timed(partial(per_ev_answer_kw, game.intraday, price))
        gap = abs(demand.payoff(price, ours.load_kw) / demand.payoff(price, theirs_kw) - 1)
        label = f"the charging agent's answer, {evs:,} EVs"
        yield [label, f"{seconds:.3f} s", f"{baseline:.2f} s", f"{gap:.0e}"]


def main() -> None:
    print_table(["run", "status", "rounds", "whole command", "CPU"], games())
    print()
    print_table(["part", "CPU", "Clarabel", "relative difference in payoff"], parts())


if __name__ == "__main__":
    main()
