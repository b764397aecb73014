"""Small games with known dynamics, written as a plug-in would be."""

import numpy as np

from gridgames import mechanisms as gg
from gridgames.agents import Player
from gridgames.experiments import load_scenario


def oligopoly(cournot, generators, **changes):
    """All produce. Keys under `[mechanism]` are given by their bare names."""
    keys = {"costs": [0.1 + 0.001 * n for n in range(generators)], "time.slot_minutes": 360}
    return cournot(keys | {f"mechanism.{key}": value for key, value in changes.items()})


def cournot_outputs_kw(scenario):
    """Generators × slots, for the four choke prices of the tutorial."""
    costs = np.array(scenario.costs)[:, None]
    price = (np.array(scenario.choke_price) + costs.sum()) / (len(costs) + 1)
    return (price - costs) / scenario.slope_per_kw


class LinearSettings(gg.Scenario):
    mechanism: gg.IterationSettings
    slopes: list[list[float]]
    step: bool = False


class Reactor(Player):
    """Its best strategy is 1 + slopes · (the others' − 1) within 0 to 2, or only the sign of it."""

    def __init__(self, model, seat, scenario):
        super().__init__(model, f"player {seat}")
        self.seat, self.scenario = seat, scenario
        self.slopes, self.received = np.array(scenario.slopes[seat]), []

    def answer(self, strategies):
        pull = self.slopes @ (strategies - 1)
        return 1 + (np.sign(pull + 1e-12) if self.scenario.step else np.clip(pull, -1, 1))

    def best_response(self):
        heard = {name: it.values for name, it in self.heard("move").items()}
        names = [f"player {seat}" for seat in range(len(self.slopes))]
        return self.answer(np.array([heard.get(name, self.strategy) for name in names]))

    def announce(self):
        for other in self.model.post.graph[self.name]:
            self.send_price(other, "move", self.strategy)

    def receive(self, message):
        super().receive(message)
        self.received.append((self.model.round, message))


class Linear(gg.Mechanism):
    """The best-response map has the matrix `slopes`, and everyone plays 1 in equilibrium."""

    Settings = LinearSettings

    def __init__(self, model, scenario):
        super().__init__(model, scenario)
        self.players = [Reactor(model, seat, scenario) for seat in range(len(scenario.slopes))]
        self.rule, rng = gg.update_rule(scenario.mechanism), self.random_start()
        for seat, player in enumerate(self.players):
            model.post.connect(player, *self.players[:seat])
            player.strategy = np.array([rng.uniform(0, 2) if rng else 1 + 0.5 / (seat + 2)])
        for player in self.players:
            player.announce()

    def play_round(self):
        self.rule.play(self.players)
        return gg.Progress.ITERATING

    def strategies(self):
        return {"moves": np.array([player.strategy for player in self.players])}

    def audit(self, strategies):
        moves = strategies["moves"]
        return gg.Audit(
            [
                gg.Standing(player, 4 - (player.answer(moves) - move) ** 2, 4, 1, move, stake=1)
                for player, move in zip(self.players, moves, strict=True)
            ]
        )

    def outcome(self, strategies):
        return gg.Outcome({"mean": strategies["moves"].mean()})


def linear(slopes, step=False, **keys):
    gg.register_mechanism("linear", Linear)
    mechanism = {"name": "linear", "tolerance": 1e-8, **keys}
    return load_scenario({"mechanism": mechanism, "slopes": slopes, "step": step})


def chase(strength):
    """One follows and the other flees, so the eigenvalues are ± strength · i."""
    return [[0, strength], [-strength, 0]]
