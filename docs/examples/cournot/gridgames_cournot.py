"""Cournot competition among generators, as a gridgames plug-in."""

import numpy as np
from pydantic import Field

from gridgames import mechanisms as gg
from gridgames.agents import Player
from gridgames.environment import Series


class Settings(gg.Scenario):
    mechanism: gg.IterationSettings
    choke_price: Series = 1.0
    slope_per_kw: float = Field(default=0.001, gt=0)
    costs: list[float] = Field(min_length=1)


class Market(Player):
    kind = "operator"

    def __init__(self, model, choke_price, slope_per_kw):
        super().__init__(model, "market")
        self.choke, self.slope = choke_price, slope_per_kw

    def price(self, outputs_kw):
        return self.choke - self.slope * np.sum(outputs_kw, axis=0)

    def quote(self, generator):
        price = self.price([offer.values for offer in self.heard("output").values()])
        self.send_price(generator, "price", price, slope_per_kw=self.slope)


class Generator(Player):
    kind = "generator"

    def __init__(self, model, name, cost, output_kw):
        super().__init__(model, name)
        self.cost, self.strategy = cost, output_kw

    def best_output_kw(self, price, slope, output_kw):
        return np.maximum(price + slope * output_kw - self.cost, 0) / (2 * slope)

    def best_response(self):
        quote = self.heard("price")["market"]
        return self.best_output_kw(quote.values, quote.terms["slope_per_kw"], self.strategy)

    def announce(self):
        self.send_quantity("market", "output", self.strategy)


class Cournot(gg.Mechanism):
    """Generators choose their output, and the price falls with the total."""

    Settings = Settings

    def __init__(self, model, scenario):
        super().__init__(model, scenario)
        choke = model.inputs.series("choke_price", scenario.choke_price, "price", minimum=0)
        self.market, self.generators = Market(model, choke, scenario.slope_per_kw), []
        self.rule, rng = gg.update_rule(scenario.mechanism), self.random_start()
        for number, cost in enumerate(scenario.costs, 1):
            opening_kw = choke / scenario.slope_per_kw * (rng.random() if rng else 0)
            self.generators.append(Generator(model, f"generator {number}", cost, opening_kw))
            model.post.connect(self.market, self.generators[-1])
            self.generators[-1].announce()

    def play_round(self):
        self.rule.play(self.generators, inform=lambda mover: self.market.quote(mover.name))
        return gg.Progress.ITERATING

    def strategies(self):
        return {"output_kw": np.array([generator.strategy for generator in self.generators])}

    def audit(self, strategies):
        outputs_kw, hours, standings = strategies["output_kw"], self.horizon.slot_hours, []
        price, slope = self.market.price(outputs_kw), self.market.slope
        for generator, output_kw in zip(self.generators, outputs_kw, strict=True):
            profit = (price - generator.cost) @ output_kw * hours
            best = slope * np.sum(generator.best_output_kw(price, slope, output_kw) ** 2) * hours
            sales = price @ output_kw * hours
            standings.append(gg.Standing(generator, profit, best, sales, output_kw))
        return gg.Audit(standings, [gg.Check.within("output", outputs_kw, lower=0)])

    def outcome(self, strategies):
        outputs_kw = strategies["output_kw"]
        price, total_kw = self.market.price(outputs_kw), outputs_kw.sum(axis=0)
        metrics = {"mean_price": price.mean(), "peak_kw": total_kw.max()}
        return gg.Outcome(metrics, series={"price": price, "output_kw": total_kw})
