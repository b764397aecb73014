"""Prices cities of EVs, beside the per-EV MILP and a per-agent loop.

python -m gridgames.experiments.benchmarks.city [SECONDS]

The first table is the whole of `gridgames run city`, in a fresh process, with figures and report.
The gap is (bound − profit) ÷ profit.

The second is one round in which the EVs answer a tariff, the best of three. In the baseline
each Mesa agent sorts its slots in plain Python and sends its own message. Both give the same load.
The subclass lets every third EV charge on arrival.

The third is solve time alone, until the gap is first 1%, for 1,000 EVs and a battery of 1,000 kW
and 4,000 kWh. The baseline has one KKT block per EV, on HiGHS with its default heuristics, and is
stopped after SECONDS (300).
"""

import sys
import time
from collections.abc import Callable, Iterator, Mapping
from timeit import repeat
from typing import Any

import mesa
import numpy as np

from gridgames.agents import EV, Player
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import Fleet
from gridgames.experiments import load_scenario
from gridgames.experiments.benchmarks.measuring import measure_run, print_table
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.core.certificate import TURNOVER_SHARE
from gridgames.mechanisms.core.post import Post
from gridgames.mechanisms.retail_pricing import RetailPricing
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.kkt import Followers, KktProgram
from gridgames.mechanisms.retail_pricing.solvers.pooled import PooledSearch
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

GAP = 0.01
BATTERY = {
    "market.export": "storage",
    "market.sell_factor": 1.2,
    "storage.capacity_kwh": 4000,
    "storage.initial_kwh": 1500,
    "storage.power_kw": 1000,
    "storage.charge_efficiency": 0.9,
    "storage.discharge_efficiency": 0.9,
}


def counts(evs: int) -> dict[str, int]:
    return {"fleet.sample.0.count": evs * 7 // 10, "fleet.sample.1.count": evs * 3 // 10}


CITIES: dict[str, dict[str, float]] = {
    "10,000 EVs": {**counts(10_000)},
    "100,000 EVs": {},
    "100,000 EVs, floor 0.4, cap 1, mean 0.7": {
        "tariff.floor": 0.4,
        "tariff.cap": 1,
        "tariff.mean": 0.7,
    },
}


def proven_gap(summary: Mapping[str, Any]) -> str:
    """As a share of the profit, or in money where that is below 5% of the drivers' bill."""
    metrics = summary["metrics"]
    profit = metrics["operator_profit"]
    gap = metrics["profit_bound"] - profit
    if abs(profit) < TURNOVER_SHARE * metrics["ev_bill"]:
        return f"{gap:,.0f} {summary['currency']}"
    return f"{gap / abs(profit):.2%}"


def whole_commands() -> Iterator[list[object]]:
    for name, changes in CITIES.items():
        run = measure_run("city", *(f"--set={key}={value}" for key, value in changes.items()))
        metrics, certificate = run.summary["metrics"], run.summary["certificate"]
        verdict = f"{run.summary['status']}, {certificate['scope']}"
        yield [name, run, f"{metrics['operator_profit']:,.0f}", proven_gap(run.summary), verdict]
    refusal = measure_run("city", "--set=fleet.sample.0.count=1000000000")
    yield ["1,000,000,000 EVs", refusal, "", "", f"exit {refusal.exit_status}"]


def solvers(seconds: float) -> Iterator[list[object]]:
    game = _game(counts(1000) | BATTERY)
    for name, solve in (("pooled", _pooled), ("per-EV KKT MILP", _per_ev_milp)):
        began = time.perf_counter()
        problem = Problem.of(game.rules, game.plant, game.fleet)
        profit, bound = solve(problem, seconds)
        taken = time.perf_counter() - began
        gap = f"{(bound - profit) / abs(profit):.2%}" if np.isfinite(profit) else "no tariff"
        yield [name, f"{taken:.2f} s", f"{profit * problem.money_unit:,.2f}", gap]


def one_round() -> Iterator[list[object]]:
    game, fast = _answering_game({})
    one_by_one = _per_agent_round(game.fleet, game.operator.strategy)
    np.testing.assert_allclose(fast(), one_by_one())
    rounds = {
        "100,000 EVs, vectorised": (100_000, fast),
        "100,000 EVs, baseline": (100_000, one_by_one),
        "10,000 EVs of a subclass": (10_000, _answering_game(counts(10_000), _Stubborn)[1]),
    }
    for name, (evs, play) in rounds.items():
        seconds = min(repeat(play, number=1, repeat=3))
        yield [name, f"{seconds * 1000:,.0f} ms", f"{seconds / evs * 1e6:.2f} µs"]


class _Stubborn(EV):
    def best_response(self, price: Floats) -> Floats:
        return self.on_arrival_kw if self.unique_id % 3 == 0 else super().best_response(price)


def _answering_game(
    changes: Mapping[str, object], evs: type[EV] = EV
) -> tuple[RetailPricing, Callable[[], Floats]]:
    game = _game(changes, evs)
    schedule_kw = np.empty(game.fleet.plugged.shape)
    for crowd, rows in game.crowds:
        crowd.declare(schedule_kw[rows])
    game.operator.strategy = np.random.default_rng(0).uniform(game.rules.floor, game.rules.cap)

    def play() -> Floats:
        game.operator.announce()
        for crowd, rows in game.crowds:
            crowd.answer_into(schedule_kw[rows])
        return game.operator.answered_kw()

    return game, play


def _game(changes: Mapping[str, object], evs: type[EV] = EV) -> RetailPricing:
    game = GameModel(load_scenario("city", changes), agents={EV: evs}).mechanism
    assert isinstance(game, RetailPricing)
    return game


def _pooled(problem: Problem, _seconds: float) -> tuple[float, float]:
    search = PooledSearch(problem, Dispatcher(problem), GAP, lambda: False)
    for profit, bound in search.progress():
        if bound - profit <= GAP * abs(profit):
            break
    return profit, bound


def _per_ev_milp(problem: Problem, seconds: float) -> tuple[float, float]:
    cohorts = problem.cohorts
    each = np.arange(len(cohorts.ev_need))
    evs = Followers(cohorts.windows[cohorts.ev_window], cohorts.ev_need, cohorts.ev_weight_kw, each)
    step = KktProgram(problem, evs).best_tariff(seconds, lambda *_: None, GAP)
    assert step is not None
    return (step.offer.profit if step.offer else -np.inf), step.bound


class _LoneEV(Player):
    def __init__(self, model: mesa.Model, fleet: Fleet, row: int, fixed_kw: Floats) -> None:
        super().__init__(model, f"EV {row}")
        self.window, self.fixed_kw = np.flatnonzero(fleet.plugged[row]).tolist(), fixed_kw.tolist()
        self.power_kw = float(fleet.power_kw[row])
        self.need_kw = float(fleet.flexible_kwh[row]) / fleet.slot_hours

    def answer(self, price: list[float]) -> None:
        schedule_kw, left_kw = self.fixed_kw.copy(), self.need_kw
        for slot in sorted(self.window, key=price.__getitem__):
            drawn_kw = min(self.power_kw, left_kw)
            schedule_kw[slot] += drawn_kw
            left_kw -= drawn_kw
        self.send_quantity("operator", "schedule", schedule_kw)


def _per_agent_round(fleet: Fleet, price: Floats) -> Callable[[], Floats]:
    model = mesa.Model(rng=0)
    model.post = Post()
    operator, fixed_kw = Player(model, "operator"), fleet.fixed_kw.toarray()
    evs = [_LoneEV(model, fleet, row, fixed_kw[row]) for row in range(len(fleet))]
    model.post.connect(operator, *evs)

    def play() -> Floats:
        model.post.open_round()
        tariff = price.tolist()
        for ev in evs:
            ev.answer(tariff)
        return np.sum([message.values for message in operator.inbox], axis=0)

    return play


def main(seconds: float = 300) -> None:
    print_table(["city", "time, memory", "profit", "gap", "certificate"], whole_commands())
    print()
    print_table(["answering a tariff", "time", "per EV"], one_round())
    print()
    print_table(["1,000 EVs and a battery", "time", "profit", "gap"], solvers(seconds))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
