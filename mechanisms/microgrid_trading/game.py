"""The rules of play: a market in every slot, and plans across the slots, until both settle."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from gridgames.agents.microgrids.beliefs import sobol_points
from gridgames.agents.microgrids.market import Market
from gridgames.agents.microgrids.microgrid import Microgrid, Prospects
from gridgames.agents.microgrids.order_book import BookReader
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.markets.clearing import GridPrices
from gridgames.environment.sites.microgrid import Site
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.core.mechanism import Mechanism, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.microgrid_trading.audit import audit, by_own_payoffs
from gridgames.mechanisms.microgrid_trading.comparison import compare_information
from gridgames.mechanisms.microgrid_trading.market_power import joint_deviations
from gridgames.mechanisms.microgrid_trading.outcome import describe
from gridgames.mechanisms.microgrid_trading.regrets import BATCHES, Examination
from gridgames.mechanisms.microgrid_trading.settings import TradingScenario
from gridgames.mechanisms.microgrid_trading.settlement import Settlement

MARKET_ROUNDS = 3
"""The market plays this many rounds after each revision of the plans, unless it comes to rest."""
PLANNING_SHARE = 0.8
"""A plan is left alone while its regret is below this share of the tolerance."""


class MicrogridTrading(Mechanism[TradingScenario]):
    """Microgrids bid for each other's surplus, knowing only the odds of who will buy (Yu 2020)."""

    Settings = TradingScenario
    main_keys = ("grid.feed_in_price", "satisfaction.alpha", "satisfaction.beta", "seed")
    metered_metrics = ("total_cost", "traded_kwh", "static_cost")

    def __init__(self, model: Model, scenario: TradingScenario) -> None:
        super().__init__(model, scenario)
        inputs, settings = model.inputs, scenario.mechanism
        self.grid = GridPrices.of(scenario.grid, inputs)
        self.sites = [
            model.once(("site", seat), partial(Site.of, f"microgrid.{seat}", each, inputs))
            for seat, each in enumerate(scenario.microgrid)
        ]
        self.trips_km = [site.drawn_trips(inputs, week=0) for site in self.sites]
        self._reader = self._book_reader("playing", settings.profiles, batches=1)
        self._fresh_reader = self._book_reader("certifying", settings.profiles // 2, BATCHES)
        self.market = model.agent_classes[Market](model, scenario.names, self._reader)
        self.microgrids = [
            model.agent_classes[Microgrid](
                model,
                name,
                seat,
                self.sites[seat],
                scenario.microgrid[seat].satisfaction or scenario.satisfaction,
                self._reader,
                self._surpluses_reckoned_with(seat),
            )
            for seat, name in enumerate(scenario.names)
        ]
        model.post.connect(self.market, *self.microgrids)
        if self.is_baseline and self.microgrids[0].overrides.payoff:
            cause = "`static` closes the market, in which alone a Microgrid's payoff is used"
            raise InputError(
                "mechanism.information", cause, "Use another, or leave payoff as it is."
            )
        for microgrid in self.microgrids:
            microgrid.peers = self.microgrids
            microgrid.plan_alone()
        self._static_plans_kwh = np.array([microgrid.plan_kwh for microgrid in self.microgrids])
        self._last_judged: tuple[Strategies, Settlement, Examination | None] | None = None
        self._rule = update_rule(settings)
        self._rounds_before_planning = MARKET_ROUNDS
        if rng := self.random_start():
            for microgrid in self.microgrids:
                bids = rng.uniform(*self.grid.bid_range)
                microgrid.strategy = np.array([bids, rng.random(len(bids))])

    @property
    def is_baseline(self) -> bool:
        return self.scenario.mechanism.information == "static"

    def play_round(self) -> Progress:
        if self.is_baseline:
            self.market.post_grid_prices()
            return Progress.FINISHED
        if self.model.round == 1:
            for microgrid in self.microgrids:
                microgrid.declare()
        elif self._rounds_before_planning <= 0:
            self._revise_plans()
        before = [microgrid.strategy for microgrid in self.microgrids]
        self._rule.play(self.microgrids, inform=self._inform)
        at_rest = np.allclose(before, [microgrid.strategy for microgrid in self.microgrids])
        self._rounds_before_planning = 0 if at_rest else self._rounds_before_planning - 1
        return Progress.ITERATING

    def strategies(self) -> Strategies:
        bids, shares = np.stack([microgrid.strategy for microgrid in self.microgrids], axis=1)
        return {
            "bid": bids,
            "offered_share": shares,
            "plan_kwh": np.array([microgrid.plan_kwh for microgrid in self.microgrids]),
            "static_plan_kwh": self._static_plans_kwh,
        }

    def estimate(self, strategies: Strategies) -> Audit | None:
        if self.is_baseline:
            return None
        tolerance = self.scenario.mechanism.tolerance
        found = Examination.of(self.microgrids, self._reader, strategies, tolerance)
        return Audit(by_own_payoffs(self.microgrids, found, strategies, thorough=False))

    def audit(self, strategies: Strategies) -> Audit:
        return audit(self.microgrids, self.grid, strategies, *self._judged(strategies))

    def strategic_payoffs(self, strategies: Strategies) -> Mapping[str, float]:
        if self.is_baseline or self.microgrids[0].overrides.payoff:
            return {}
        self.model.show_progress("looking for gains from moving the prices")
        found = Examination.of(self.microgrids, self._fresh_reader, strategies)
        return joint_deviations(self.microgrids, found, strategies["plan_kwh"])

    def outcome(self, strategies: Strategies) -> Outcome:
        week, found = self._judged(strategies)
        static = Settlement.of(self.sites, self.grid, self.trips_km, strategies, trading=False)
        comparison = compare_information(self, strategies) if self.scenario.compare.weeks else None
        return describe(self.scenario, self.grid, week, static, found, comparison)

    def _judged(self, strategies: Strategies) -> tuple[Settlement, Examination | None]:
        """The audit and the outcome ask about the same strategies."""
        if self._last_judged is None or self._last_judged[0] is not strategies:
            self._last_judged = strategies, self._settle(strategies), self._examine(strategies)
        return self._last_judged[1:]

    def _examine(self, strategies: Strategies) -> Examination | None:
        """On the certificate's own sample of types. None where the market is closed."""
        if self.is_baseline:
            return None
        return Examination.of(self.microgrids, self._fresh_reader, strategies)

    def _settle(self, strategies: Strategies) -> Settlement:
        trading = not self.is_baseline
        return Settlement.of(self.sites, self.grid, self.trips_km, strategies, trading=trading)

    def _inform(self, microgrid: Microgrid) -> None:
        self.market.customer = microgrid.name
        self.market.step()

    def _revise_plans(self) -> None:
        def worthwhile(prospects: Prospects) -> bool:
            allowed = PLANNING_SHARE * self.scenario.mechanism.tolerance
            return bool(
                prospects.planning_regret > allowed * stake_of(prospects.payoff, prospects.turnover)
            )

        for microgrid in self.microgrids:
            self._inform(microgrid)
        for microgrid in self.microgrids:
            if microgrid.revise_plan(worthwhile):
                # The market is now another game, and what the rule has learnt no longer holds.
                self._rule = update_rule(self.scenario.mechanism)
                self._rounds_before_planning = MARKET_ROUNDS

    def _surpluses_reckoned_with(self, seat: int) -> Callable[[Floats], Floats]:
        site, information = self.sites[seat], self.scenario.mechanism.information
        if information == "complete":
            return lambda plan: site.operate(plan, self.trips_km[seat]).surplus_kw[None]
        if information == "bayesian":
            return site.possible_surplus_kw
        return lambda plan: site.planned_surplus_kw(plan)[None]

    def _book_reader(self, purpose: str, count: int, batches: int) -> BookReader:
        settings, points = self.scenario.mechanism, np.empty((0, 0))
        with_evs = sum(site.settings.evs.count > 0 for site in self.sites)
        if settings.information == "bayesian" and 2**with_evs > settings.profiles:
            points = self.model.inputs.drawn(
                f"mechanism.profiles.{purpose}",
                lambda rng: sobol_points(with_evs, count, batches, rng),
            )
        return BookReader(self.grid, points, settings.profiles)
