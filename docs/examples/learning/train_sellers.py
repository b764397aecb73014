"""Two charging operators learn their tariffs from their profits alone. How near do they come?

python train_sellers.py
"""

import numpy as np

from gridgames.experiments import learning_env, load_scenario, run

SCENARIO, EPISODES, ROUNDS = "competing-chargers", 25, 40


class Climber:
    """It tries prices around its tariff, fits a plane through its profits, and walks uphill.

    The plane is over everyone's prices, so that a rival's trials do not pass for its own effect.
    """

    def __init__(self, space, own_columns, rng):
        self.space, self.own_columns, self.rng = space, own_columns, rng
        self.tariff = (space.low + space.high) / 2
        self.reach = 0.1 * (space.high - space.low)
        self.last_way = np.zeros(space.shape)

    def act(self):
        return self.tariff + 0.01 * self.rng.normal(size=self.tariff.shape) * self.space.high

    def learn(self, observations, profits):
        prices = observations - observations.mean(axis=0)
        way = np.sign(np.linalg.lstsq(prices, profits - profits.mean())[0][self.own_columns])
        # As in Rprop: a slot's step shrinks when its slope turns round, and grows while it holds.
        self.reach *= np.where(way * self.last_way < 0, 0.5, 1.1)
        self.tariff = np.clip(self.tariff + self.reach * way, self.space.low, self.space.high)
        self.last_way = way


def train(env, episodes, seed=0):
    rng, climbers = np.random.default_rng(seed), {}
    for place, name in enumerate(env.possible_agents):
        (slots,) = env.action_space(name).shape
        own_columns = slice(place * slots, (place + 1) * slots)
        climbers[name] = Climber(env.action_space(name), own_columns, rng)
    for _ in range(episodes):
        env.reset()
        steps = []
        while env.agents:
            steps.append(env.step({name: it.act() for name, it in climbers.items()}))
        for name, climber in climbers.items():
            observations, profits = ([step[part][name] for step in steps] for part in (0, 1))
            climber.learn(np.array(observations), np.array(profits))
    return {name: climber.tariff for name, climber in climbers.items()}


def main():
    env = learning_env(SCENARIO, rounds=ROUNDS)
    untrained, tariffs = train(env, 0), train(env, EPISODES)
    before, after = env.score(untrained), env.score(tariffs)
    equilibrium = run(load_scenario(SCENARIO))
    print(f"After {EPISODES * ROUNDS:,} rounds of learning:")
    rows = before.regrets, after.regrets, equilibrium.certificate.regrets
    for first, learnt, best, prices in zip(*rows, equilibrium.strategies["prices"], strict=False):
        off = np.abs(tariffs[learnt.agent] - prices).mean()
        print(
            f"{learnt.agent} earns {learnt.payoff:.0f} EUR, against {best.payoff:.0f} in "
            f"equilibrium, and its prices are {off:.3f} EUR/kWh off on average. Its regret fell "
            f"from {first.relative_regret:.0%} to at most {learnt.relative_regret:.1%}."
        )
    return before, after


if __name__ == "__main__":
    main()
