"""The rounds of `clearing-price`: the operator moves the price until the draws fit."""

from gridgames.mechanisms.clearing_price.audit import audit_clearing
from gridgames.mechanisms.clearing_price.outcome import work_out
from gridgames.mechanisms.clearing_price.settings import ClearingScenario
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.general.audit import PriceAudit
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.price_rounds import PriceRounds


class ClearingPrice(GeneralMechanism[ClearingScenario]):
    """Any cast: everyone takes a price, which moves until their draws fit the limit."""

    Settings = ClearingScenario

    def __init__(self, model: Model, scenario: ClearingScenario) -> None:
        super().__init__(model, scenario)
        self.rounds = PriceRounds(self, self.market, update_rule(scenario.mechanism))
        self._prices = PriceAudit(self.cast, self.market, 0.0, "price-taking")
        self._audited: tuple[Strategies, Audit] | None = None

    def play_round(self) -> Progress:
        return self.rounds.play()

    def strategies(self) -> Strategies:
        return self.rounds.strategies()

    def estimate(self, strategies: Strategies) -> Audit:
        draws = self.cast.planned()
        return audit_clearing(self, self.rounds.operator, self._prices, draws, strategies["price"])

    def audit(self, strategies: Strategies) -> Audit:
        if self._audited is None or self._audited[0] is not strategies:
            draws, operator = self.cast.read(strategies), self.rounds.operator
            audit = audit_clearing(self, operator, self._prices, draws, strategies["price"])
            self._audited = strategies, audit
        return self._audited[1]

    def outcome(self, strategies: Strategies) -> Outcome:
        return work_out(self, strategies, self.audit(strategies))
