"""The rounds of `clearing-price`: the operator moves the price until the draws fit."""

from typing import TYPE_CHECKING

from gridgames.environment.errors import InputError
from gridgames.mechanisms.clearing_price.audit import audit_clearing
from gridgames.mechanisms.clearing_price.outcome import work_out
from gridgames.mechanisms.clearing_price.settings import ClearingScenario
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Frame, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.general.audit import PriceAudit
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.participants import Draws
from gridgames.mechanisms.general.price_rounds import PriceRounds

if TYPE_CHECKING:
    from gridgames.mechanisms.clearing_price.congestion import Congestion, CongestionRounds


class ClearingPrice(GeneralMechanism[ClearingScenario]):
    """Any cast: everyone takes a price, which moves until their draws fit the limits."""

    Settings = ClearingScenario

    def __init__(self, model: Model, scenario: ClearingScenario) -> None:
        super().__init__(model, scenario)
        rule, wanted = update_rule(scenario.mechanism), scenario.mechanism.congestion_prices
        if wanted and not self.connections:
            cause = "there is no feeder"
            raise InputError("mechanism.congestion_prices", cause, "Add a [feeder].")
        self._on_feeder: CongestionRounds | None = None
        if self.connections and wanted is not False:
            # Imported late, so that only a feeder needs power-grid-model.
            from gridgames.mechanisms.clearing_price import congestion

            self._on_feeder = congestion.CongestionRounds(self, self.connections, rule)
        self.rounds = self._on_feeder or PriceRounds(self, self.market, rule)
        self._prices = PriceAudit(self.cast, self.market, 0.0, "price-taking")
        self._audited: tuple[Strategies, Audit, Congestion | None] | None = None
        self._last_played: Congestion | None = None

    def play_round(self) -> Progress:
        return self.rounds.play()

    def strategies(self) -> Strategies:
        return self.rounds.strategies()

    def estimate(self, strategies: Strategies) -> Audit:
        audit, self._last_played = self._judge(self.cast.planned(), strategies)
        return audit

    def frame(self) -> Frame:
        return self._last_played.frame() if self._last_played else {}

    def audit(self, strategies: Strategies) -> Audit:
        return self._in_full(strategies)[0]

    def outcome(self, strategies: Strategies) -> Outcome:
        return work_out(self, strategies, *self._in_full(strategies))

    def _in_full(self, strategies: Strategies) -> tuple[Audit, "Congestion | None"]:
        if self._audited is None or self._audited[0] is not strategies:
            self._audited = strategies, *self._judge(self.cast.read(strategies), strategies)
        return self._audited[1:]

    def _judge(self, draws: Draws, strategies: Strategies) -> tuple[Audit, "Congestion | None"]:
        congestion = self._on_feeder.congestion(draws, strategies) if self._on_feeder else None
        operator, price = self.rounds.operator, strategies["price"]
        return audit_clearing(self, operator, self._prices, draws, price, congestion), congestion
