"""The rounds in which an operator quotes a price, hears the draws, and moves the price."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from gridgames.agents.participants.exchange import Outlet
from gridgames.agents.participants.operator import Operator
from gridgames.agents.party import Crowd
from gridgames.environment.arrays import Bools
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.core.mechanism import Progress, Strategies
from gridgames.mechanisms.core.update_rules import UpdateRule
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.limits import require_keepable
from gridgames.mechanisms.general.participants import Participants

FINE_ROUNDS, FINE_ANSWERS = 300, 3_000
"""Regret is flat near an optimum, so play goes on for this many rounds, or answers, until the draws
have come to rest. After that the tolerance alone decides."""
FINE_UNREST, COARSE_UNREST = 3e-6, 1e-3
FINE_MARGIN, COARSE_MARGIN = 0.001, 0.3
"""How far within its limits the operator aims, as shares of the tolerance."""
SMALL_CAST, PATIENCE = 10_000, 40
"""A cast with more variables is tested against its limit only if it still breaks it so late."""


class PriceRounds:
    def __init__(
        self, game: GeneralMechanism[CastT], outlet: Outlet, rule: UpdateRule, own_work: int = 0
    ) -> None:
        """`own_work` is what the operators do in a round, counted in participants' answers."""
        self._game, self._cast, self._outlet, self._rule = game, game.cast, outlet, rule
        self.operator = game.model.agent_classes[Operator](game.model, outlet, game.market.price)
        self.operators: list[Any] = [self.operator]
        """All who post a price and hear the draws."""
        self.operator.audience = {
            party.name: len(party.names) if isinstance(party, Crowd) else None
            for party in game.cast.parties
        }
        game.model.post.connect(self.operator, *game.cast.parties)
        if isinstance(outlet, OutsideMarket) and _can_curtail(game.cast, outlet):
            self.operator.terms = {"floor": 0.0}
        self._first_answer_kw = np.zeros(game.horizon.slots)
        answers = own_work + sum(1 + len(party.names) // 500 for party in game.cast.parties)
        last = game.scenario.mechanism.max_rounds // 2
        self._fine_rounds = min(FINE_ROUNDS, FINE_ANSWERS // answers, last)

    def play(self) -> Progress:
        operator, number = self.operator, self._game.model.round
        tolerance = self._game.scenario.mechanism.tolerance
        fine = number <= self._fine_rounds
        margin = min(tolerance * (FINE_MARGIN if fine else COARSE_MARGIN), 1e-3)
        unrest = min(tolerance, FINE_UNREST) if fine else max(tolerance, COARSE_UNREST)
        if number == 1:
            for each in self.operators:
                each.announce()
                for party in self._cast.parties:
                    party.declare(each.name)
        self._cast.answer()
        if number == 1:
            self._first_answer_kw = operator.net_kw
            if (start := self._game.random_price()) is not None:
                operator.strategy = start
        self._aim(margin)
        self._rule.play(self.operators)
        at_rest = all(not it.exchange or it.exchange.unrest <= unrest for it in self.operators)
        departs = any(each.departs for each in self.operators)
        return Progress.ITERATING if at_rest or departs else Progress.SEARCHING

    def strategies(self) -> Strategies:
        """`first_answer_kw` is the total draw at the market price alone."""
        first = {"first_answer_kw": self._first_answer_kw}
        price = np.maximum(self.operator.strategy, self.operator.terms.get("floor", -np.inf))
        return {"price": price, **self._cast.strategies(), **first}

    def _aim(self, margin: float) -> None:
        """Tells the operators how far within the limits to stay, if those can be kept at all."""
        if isinstance(self._outlet, OutsideMarket):
            at_risk = self._export_at_risk
            self.operator.outlet = replace(self._outlet, margin=margin, export_at_risk=at_risk)
            if (number := self._game.model.round) in (1, PATIENCE):
                self._require_keepable(self._outlet, number)

    @cached_property
    def _export_at_risk(self) -> Bools:
        """Where nobody can feed in, a margin would only ask for a draw that nobody wants, and the
        price would fall until someone gave way."""
        least_kw = np.zeros(self._game.horizon.slots)
        return sum((it.program.reach_kw[0] for it in self._cast.portfolios), least_kw) < 0

    def _require_keepable(self, market: OutsideMarket, number: int) -> None:
        cast, net_kw = self._cast, self.operator.net_kw
        if market.overload_kw(net_kw).max() <= 0.01 * np.abs(net_kw).max() * (number > 1):
            return
        if (sum(each.size for each in cast.programs) <= SMALL_CAST) == (number == 1):
            require_keepable(cast.holdings, market.limit_kw, market.export_limit_kw, cast.horizon)


def _can_curtail(cast: Participants, market: OutsideMarket) -> bool:
    """Then no price need be negative. The search may still overshoot where nobody draws, and there
    a store would find it worth wasting energy."""
    pushing = any(each.may_pay_to_feed_in for each in cast.portfolios)
    return market.price.min() >= 0 and not pushing and not any(it.overrides for it in cast.owners)
