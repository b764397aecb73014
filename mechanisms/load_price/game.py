"""The rounds of `load-price`: a Cournot game, in which each allows for its effect on the price."""

from typing import Any

from gridgames.agents.participants.fleet_evs import FleetEV, FleetEVs
from gridgames.agents.participants.load_pricer import LoadPricer
from gridgames.environment.errors import InputError
from gridgames.environment.markets.sloped_price import SlopedPrice
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import InTurn, update_rule
from gridgames.mechanisms.general.audit import PriceAudit, cast_checks
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.price_rounds import PriceRounds
from gridgames.mechanisms.general.settings import CastScenario
from gridgames.mechanisms.load_price.outcome import work_out
from gridgames.mechanisms.load_price.settings import LoadPriceScenario

MOST_TURNS = 20_000


class LoadPrice(GeneralMechanism[LoadPriceScenario]):
    """Any cast: the price rises with the total draw, and everyone allows for their own part."""

    Settings = LoadPriceScenario
    main_keys = ("load_price.slope_per_kw", "market.limit_kw")

    def __init__(self, model: Model, scenario: LoadPriceScenario) -> None:
        super().__init__(model, scenario)
        slope, settings, cast = scenario.load_price.slope_per_kw, scenario.mechanism, self.cast
        self.pricing = SlopedPrice(self.market.price, slope, self.market.price_unit)
        self._prices = PriceAudit(cast, self.market, slope, "global")
        self._forecasts: PriceRounds | None = None
        if settings.rule == "forecast":
            self._forecasts = PriceRounds(self, self.pricing, InTurn())
            # The forecast holds their own draw already, so only half of its effect is left.
            self._forecasts.operator.terms = {"slope": slope / 2} if slope else {}
            return
        self._rule, self._pricer = update_rule(settings), LoadPricer(model, self.pricing)
        model.post.connect(self._pricer, *cast.parties)
        self._movers: list[Any] = list(cast.parties)
        if self._rule.takes_turns or self._rule.moves_single_agents:
            if (evs := len(cast.fleet or ())) > MOST_TURNS:
                cause = f"{evs:,} EVs cannot move one by one; the limit is {MOST_TURNS:,}"
                raise InputError("mechanism.rule", cause, 'Choose "forecast".')
            self._movers = [*cast.owners, *(ev for crowd in cast.crowds for ev in crowd.members)]

    @classmethod
    def suits(cls, scenario: CastScenario) -> bool:
        return scenario.load_price is not None

    def play_round(self) -> Progress:
        if self._forecasts:
            return self._forecasts.play()
        if self.model.round > 1:
            self._rule.play(self._movers, self._inform)
            return Progress.ITERATING
        start = self.random_price()
        for party in self.cast.parties:
            self._pricer.open(party, self.market.price if start is None else start)
        self.cast.answer()
        return Progress.OPENING

    def strategies(self) -> Strategies:
        return self.cast.strategies()

    def estimate(self, strategies: Strategies) -> Audit:
        draws = self.cast.planned()
        return Audit(self._prices.standings(draws, self.pricing.at(draws.net_kw)))

    def audit(self, strategies: Strategies) -> Audit:
        draws = self.cast.read(strategies)
        standings = self._prices.standings(draws, self.pricing.at(draws.net_kw))
        return Audit(standings, cast_checks(self.cast, draws))

    def outcome(self, strategies: Strategies) -> Outcome:
        return work_out(self, self.cast.read(strategies), self.pricing)

    def _inform(self, mover: Any) -> None:
        if isinstance(mover, FleetEV):
            self._pricer.quote_crowd(mover.crowd.name, mover.first_row)
        elif isinstance(mover, FleetEVs):
            self._pricer.quote_crowd(mover.name)
        else:
            self._pricer.quote(mover.name)
