"""The rounds of `bargaining`: prices lead to the cheapest joint plan, whose cost is then shared."""

from dataclasses import replace

import numpy as np

from gridgames.mechanisms.bargaining.audit import audit_bargain
from gridgames.mechanisms.bargaining.outcome import work_out
from gridgames.mechanisms.bargaining.settings import BargainingScenario
from gridgames.mechanisms.bargaining.split import Split
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.participants import Draws
from gridgames.mechanisms.general.price_rounds import PriceRounds


class Bargaining(GeneralMechanism[BargainingScenario]):
    """Any cast: everyone follows the cheapest joint plan, and they share what it saves."""

    Settings = BargainingScenario
    main_keys = ("market.peak_charge_per_kw", "market.sell_factor")

    def __init__(self, model: Model, scenario: BargainingScenario) -> None:
        super().__init__(model, scenario)
        self._unlimited = market = replace(self.market, limit_kw=np.inf)
        self.rounds = PriceRounds(self, market, update_rule(scenario.mechanism))
        self.split = Split(model, scenario.mechanism, self.cast, market)

    def play_round(self) -> Progress:
        return self.rounds.play()

    def strategies(self) -> Strategies:
        return self.rounds.strategies()

    def estimate(self, strategies: Strategies) -> Audit:
        return self._judge(self.cast.planned(), strategies)

    def audit(self, strategies: Strategies) -> Audit:
        return self._judge(self.cast.read(strategies), strategies)

    def outcome(self, strategies: Strategies) -> Outcome:
        return work_out(self, self.split, strategies)

    def _judge(self, draws: Draws, strategies: Strategies) -> Audit:
        operator, price = self.rounds.operator, strategies["price"]
        return audit_bargain(self.cast, operator, self.split, self._unlimited, draws, price)
