"""Maharjan et al. 2013 (doi:10.1109/TSG.2012.2223766), written on the public interface alone.

A budget depends on the prices, so these buyers are no devices.
"""

import numpy as np
import pytest
from scipy.optimize import brentq

from gridgames import mechanisms as gg
from gridgames.agents import Player
from gridgames.experiments import load_scenario, run

STOCKS, BUDGETS = (10, 15, 20), (5, 10, 15, 20, 25)


def demand(budget, prices):
    """The most Σ ln(1 + x) for a budget: every seller that it uses gets price·(1 + x) alike."""
    level = brentq(lambda it: np.maximum(it - prices, 0).sum() - budget, 0, budget + prices.sum())
    return np.maximum(level / prices - 1, 0)


def sold(seller, price, prices):
    prices = np.where(np.arange(3) == seller, price, prices)
    return sum(demand(budget, prices)[seller] for budget in BUDGETS)


def clearing(seller, prices):
    """Revenue falls with the price, so the best one just sells out."""
    return brentq(lambda price: sold(seller, price, prices) - STOCKS[seller], 1e-3, 100)


class Buyer(Player):
    def step(self):
        quotes = sorted(self.heard("price").items())
        wanted = demand(self.budget, np.array([quote.values[0] for _, quote in quotes]))
        for (seller, _), amount in zip(quotes, wanted, strict=True):
            self.send_quantity(seller, "demand", amount)


class Utility(Player):
    strategy = np.ones(1)

    def best_response(self):
        heard = {name: quote.values[0] for name, quote in self.heard("price").items()}
        prices = [price for _, price in sorted((heard | {self.name: 1.0}).items())]
        return np.array([clearing(self.index, np.array(prices))])

    def announce(self):
        for name in self.model.post.graph[self.name]:
            self.send_price(name, "price", self.strategy)


class Rules(gg.Scenario):
    mechanism: gg.IterationSettings


class Maharjan(gg.Mechanism):
    Settings = Rules

    def __init__(self, model, scenario):
        super().__init__(model, scenario)
        self.rule = gg.update_rule(scenario.mechanism)
        self.buyers = [Buyer(model, f"buyer {budget}") for budget in BUDGETS]
        self.sellers = [Utility(model, f"seller {index}") for index in range(3)]
        for buyer, budget in zip(self.buyers, BUDGETS, strict=True):
            buyer.budget = budget
        for index, seller in enumerate(self.sellers):
            seller.index = index
            model.post.connect(seller, *self.sellers[:index], *self.buyers)
        for seller in self.sellers:
            seller.announce()

    def play_round(self):
        self.rule.play(self.sellers)
        for buyer in self.buyers:
            buyer.step()
        return gg.Progress.ITERATING

    def strategies(self):
        return {"prices": np.concatenate([seller.strategy for seller in self.sellers])}

    def audit(self, strategies):
        prices, standings = strategies["prices"], []
        for index, (seller, stock) in enumerate(zip(self.sellers, STOCKS, strict=True)):
            earned = prices[index] * min(stock, sold(index, prices[index], prices))
            best = stock * clearing(index, prices)
            standings.append(gg.Standing(seller, earned, best, earned, prices[index]))
        return gg.Audit(standings)

    def outcome(self, strategies):
        return gg.Outcome({f"price {k}": price for k, price in enumerate(strategies["prices"])})


def test_the_published_prices():
    gg.register_mechanism("maharjan", Maharjan)
    result = run(load_scenario({"mechanism": {"name": "maharjan", "tolerance": 1e-7}}))
    assert result.status == "equilibrium"
    assert list(result.metrics.values()) == pytest.approx([2.2556, 1.6917, 1.3534], abs=1e-4)
