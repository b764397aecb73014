"""A game of three slots, with its payoffs written out again here and searched on a grid."""

from itertools import product

import numpy as np
import pytest

from gridgames.environment.evs.flexibility import Flexibility, Optimum
from gridgames.experiments import load_scenario, run

HOURS, NEED_KW, MOST_KW = 8, 90, 60
TARIFF = np.array([0.8, 1.0, 1.3])


class Game:
    def __init__(self, seed, changes):
        rng = np.random.default_rng(seed)
        self.regular_kw, self.wind_kw = rng.uniform(20, 60, 3), rng.uniform(20, 110, 3)
        weight = float(rng.choice([0.5, 0.75, 0.9]))
        ev = {"count": 1, "energy_kwh": 36, "power_kw": 3, "plugged": ["00:00-24:00"]}
        scenario = {
            "mechanism": {"name": "network-game", "max_rounds": 4},
            "time": {"slot_minutes": 60 * HOURS},
            "load": {"regular_kw": self.regular_kw.tolist(), "tariff": TARIFF.tolist()},
            "wind": {"forecast_kw": 60, "actual_kw": self.wind_kw.tolist(), "cost": 0.25},
            "fleet": {"group": [ev] * 20},
            "network": {"price": 1.2, "cap": 2.2, "mean": 1.5, "transformer_kw": 40},
            "dgo": {"floor": {"factor": 0.5}, "cap": {"factor": 1.5}, "mean": {"factor": 1}},
            "charging_agent": {"bill_weight": 1 - weight, "dissatisfaction_weight": weight},
        }
        self.result = run(load_scenario(scenario, changes))
        self.plan_kw = self.result.series["planned_ev_kw"].to_numpy()
        self.scale_kw = np.maximum(self.plan_kw, 0.05 * self.plan_kw.max())
        self.worth = weight / (1 - weight) * HOURS * TARIFF @ self.plan_kw / (12 * (3**5 - 1))

    def agent(self, price, ev_kw):
        unhappy = 12 * (3 ** (5 * (self.plan_kw - ev_kw) / self.scale_kw) - 1).mean(axis=-1)
        return -HOURS * (price * ev_kw).sum(axis=-1) - self.worth * unhappy

    def answer(self, prices):
        """By bisection on the energy's multiplier. Also gives the prices where that closed in."""
        rate = 5 * np.log(3) / self.scale_kw
        low, high = np.full((len(prices), 1), -1e4), np.full((len(prices), 1), 10.0)
        for _ in range(60):
            level = (low + high) / 2
            relief = np.maximum(prices - level, 1e-300) * 24 / (self.worth * 12 * rate)
            ev_kw = np.clip(self.plan_kw - np.log(relief) / rate, 0, MOST_KW)
            short = ev_kw.sum(axis=1, keepdims=True) < NEED_KW
            low, high = np.where(short, level, low), np.where(short, high, level)
        solved = np.isclose(ev_kw.sum(axis=1), NEED_KW)
        return ev_kw[solved], solved

    def purchase(self, no_price, ev_kw):
        return np.clip(self.regular_kw + ev_kw - self.wind_kw, 0, 40) * (no_price <= 2)

    def operator(self, no_price, ev_kw):
        kw = self.purchase(no_price, ev_kw)
        return HOURS * ((no_price - 0.1265 - 0.314148 - 0.133e-6 * kw) * kw).sum(axis=-1)

    def dgo(self, no_price, price, ev_kw):
        net_kw, bought_kw = self.regular_kw + ev_kw - self.wind_kw, self.purchase(no_price, ev_kw)
        sales = price * ev_kw + TARIFF * self.regular_kw
        penalties = 0.7515 * np.maximum(-net_kw, 0) + 2 * (np.maximum(net_kw, 0) - bought_kw)
        return HOURS * (sales - no_price * bought_kw - 0.25 * self.wind_kw - penalties).sum(axis=-1)


def grid(floor, cap, mean):
    prices = floor + (cap - floor) * np.array(list(product(np.linspace(0, 1, 26), repeat=3)))
    return prices[prices.mean(axis=1) <= mean + 1e-12]


@pytest.mark.parametrize("case", ["stackelberg", "day-ahead"])
@pytest.mark.parametrize("seed", range(4))
def test_a_grid_search_finds_no_deviation_larger_than_the_certificate_reports(seed, case):
    game = Game(seed, {"mechanism.case": case})
    no_price, price, ev_kw = game.result.series[["no_price", "price", "ev_kw"]].to_numpy().T
    prices = grid(0.5 * TARIFF, 1.5 * TARIFF, TARIFF.mean())
    answers, solved = game.answer(prices)
    assert solved.mean() > 0.9
    loads = grid(0, MOST_KW, MOST_KW)
    loads[:, 2] = NEED_KW - loads[:, :2].sum(axis=1)
    loads = loads[(loads[:, 2] >= 0) & (loads[:, 2] <= MOST_KW)]
    found = {
        "network operator": (
            game.operator(no_price, ev_kw),
            game.operator(grid(0.96, 2.2, 1.5), ev_kw),
        ),
        "DGO": (game.dgo(no_price, price, ev_kw), game.dgo(no_price, prices[solved], answers)),
        "charging agent": (game.agent(price, ev_kw), game.agent(price, loads)),
    }
    for row in game.result.certificate.regrets:
        payoff, deviations = found.pop(row.agent)
        assert row.payoff == pytest.approx(payoff, abs=1e-3)
        assert deviations.max() - payoff <= row.regret + 0.01
    assert not found


@pytest.mark.parametrize("case", ["stackelberg", "cooperative", "dgo-ca-coalition"])
def test_a_solver_that_misses_the_fleets_best_load_fails_the_certificate(case, monkeypatch):
    minimise = Flexibility.minimise

    def half_hearted(self, cost, *guess):
        load_kw, block = minimise(self, cost, *guess)
        return Optimum((load_kw + NEED_KW / 3) / 2, block)

    monkeypatch.setattr(Flexibility, "minimise", half_hearted)
    failed = Game(0, {"mechanism.case": case}).result.certificate.failed_checks
    assert "the fleet's best load meets its dual bound" in [check.name for check in failed]
