"""Microgrid trading: whole runs, and vectorised best responses beside one SciPy call for each.

python -m gridgames.experiments.benchmarks.microgrids

A whole run is `gridgames run` in a fresh process, from start-up to the saved figures and report.
The larger communities are varied copies of the five microgrids of `yu2020`. Best responses are
timed in CPU seconds, for every type in every slot against the bids and offers of the first round.
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from scipy.optimize import minimize_scalar

from gridgames.agents.microgrids.microgrid import Microgrid
from gridgames.agents.microgrids.order_book import OrderBook
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.clearing import clear
from gridgames.experiments.benchmarks.measuring import measure_run, print_table
from gridgames.experiments.scenarios.bundled import bundled_file
from gridgames.experiments.scenarios.loading import load_scenario, read_toml
from gridgames.mechanisms import GameModel


def community(count: int) -> dict[str, Any]:
    """One day of `yu2020`, with its five microgrids copied and their load and weather varied."""
    scenario, rng = read_toml(bundled_file("yu2020")), np.random.default_rng(count)
    scenario["time"]["days"] = 1
    originals, scenario["microgrid"] = scenario["microgrid"], []
    for number in range(count):
        microgrid = originals[number % len(originals)] | {"name": f"MG{number + 1}"}
        for key, hours in (("load_kw", 1), ("pv_kw", 0), ("wind_kw", 12)):
            shape = np.roll(microgrid[key]["daily"], rng.integers(-hours, hours + 1))
            microgrid[key] = {"daily": shape.tolist(), "scale": rng.uniform(0.6, 1.4)}
        scenario["microgrid"].append(microgrid)
    return scenario


def whole_runs() -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        cases = {"`yu2020`, five days": ("yu2020", "10 s")}
        for count, target in ((10, ""), (100, "60 s, 1,000 MB")):
            file = Path(folder, f"{count}.toml")
            file.write_text(tomli_w.dumps(community(count)), encoding="utf-8")
            cases[f"{count} microgrids, one day"] = (str(file), target)
        for label, (scenario, target) in cases.items():
            run = measure_run(scenario)
            summary, cpu = run.summary, f"{run.cpu_seconds:.1f} s"
            yield [label, run, cpu, target, summary["rounds"], summary["status"]]


def one_call_each(microgrid: Microgrid, book: OrderBook) -> Floats:
    """The baseline: SciPy's bounded search for each type that can trade in each slot, on a payoff
    that clears the market in all of the slot's profiles at once. Gives the best payoffs."""
    best = np.zeros((2, book.bids.shape[1]))
    lowest, highest = book.grid.bid_range
    for role, trader in enumerate(microgrid.traders(book)):
        for slot in np.flatnonzero(trader.meets_someone):
            rows = np.flatnonzero(book.profiles.slot == slot)
            bounds = (0, 1) if role else (lowest[slot], highest[slot])
            arguments = (microgrid, book, rows, role == 0)
            found = minimize_scalar(_loss, bounds=bounds, args=arguments, options={"xatol": 1e-8})
            best[role, slot] = -found.fun
    return best


def _loss(choice: float, microgrid: Microgrid, book: OrderBook, rows: Any, buys: bool) -> float:
    seat, slot = microgrid.seat, book.profiles.slot[rows[:1]]
    buying, weight = book.profiles.buying[:, rows], book.profiles.weight[rows]
    bids, offers_kw = book.bids[:, slot], book.offers_kw[:, slot]
    surplus_kw = book.types.surplus_kw[seat, slot]
    buying[seat], bids[seat], offers_kw[seat] = buys, choice, choice * surplus_kw
    deals = clear(bids, book.types.need_kw[:, slot] * buying, offers_kw * ~buying)
    if buys:
        return -weight @ (book.grid.retail[slot] * deals.bought_kw[seat] - deals.paid[seat])
    exported = book.grid.feed_in[slot] * (offers_kw[seat] - deals.sold_kw[seat])
    parting = surplus_kw * microgrid.satisfaction.cost_per_kwh(np.array(choice))
    return -weight @ ((deals.received[seat] + exported - parting) * buying.any(axis=0))


def best_responses(label: str, scenario: str | dict[str, Any]) -> list[object]:
    model = GameModel(load_scenario(scenario))
    model.step()
    microgrids = list(model.agents_by_type[Microgrid])
    book = microgrids[0].heard_book()
    began = time.process_time()
    fresh = OrderBook(book.grid, book.types, book.profiles, book.bids, book.offers_kw)
    traders = [trader for microgrid in microgrids for trader in microgrid.traders(fresh)]
    ours = np.array([trader.payoff(trader.best_response()) for trader in traders])
    between = time.process_time()
    theirs = np.concatenate([one_call_each(microgrid, book) for microgrid in microgrids])
    fast, slow = between - began, time.process_time() - between
    calls = sum(np.count_nonzero(trader.meets_someone) for trader in traders)
    gap = f"{np.abs(ours - theirs).max() / np.abs(theirs).max():.0e}"
    return [label, f"{calls:,}", f"{fast:.3f} s", f"{slow:.2f} s", f"{slow / fast:.0f}×", gap]


def main() -> None:
    print_table(["`gridgames run`", "measured", "CPU", "target", "rounds", "status"], whole_runs())
    print()
    cases: dict[str, Any] = {"`yu2020`": "yu2020", "100 microgrids": community(100)}
    print_table(
        ["one round", "best responses", "vectorised", "SciPy", "gain", "payoffs differ by"],
        (best_responses(label, scenario) for label, scenario in cases.items()),
    )


if __name__ == "__main__":
    main()
