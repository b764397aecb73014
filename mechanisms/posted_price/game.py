"""The rounds of `posted-price`: sellers post tariffs, and participants buy."""

from collections import OrderedDict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.limits import require_keepable
from gridgames.mechanisms.general.settings import CastScenario
from gridgames.mechanisms.posted_price.audit import (
    Findings,
    checks,
    customer_standings,
    seller_standing,
)
from gridgames.mechanisms.posted_price.marketplace import Marketplace
from gridgames.mechanisms.posted_price.outcome import metric_name, work_out
from gridgames.mechanisms.posted_price.settings import PostedScenario
from gridgames.mechanisms.posted_price.solvers.leader import Leader
from gridgames.mechanisms.posted_price.strategy_profile import StrategyProfile, strategies_of

GAP_NOTE = "The search left a gap to the proven bound, and all of it counts as the seller's regret."
MORE_TIME = "More mechanism.time_limit_s, or longer slots, may narrow it."
TOO_LARGE = "The cast is too large for the exact search. For EVs alone, try retail-pricing."
REST = 0.01
"""Of the tolerance. Profit is flat near its top, so sellers go on while their steps shrink."""


class PostedPrice(GeneralMechanism[PostedScenario]):
    """Any cast: one or several sellers post tariffs, knowing how their customers will answer."""

    Settings = PostedScenario
    main_keys = ("tariff.mean", "tariff.cap", "market.limit_kw", "market.peak_charge_per_kw")
    has_sellers = True

    def __init__(self, model: Model, scenario: PostedScenario) -> None:
        super().__init__(model, scenario)
        self.place = place = Marketplace(model, scenario, self.cast, self.market)
        self._rule, rng = update_rule(scenario.mechanism), self.random_start()
        for index, seller in enumerate(place.sellers):
            seller.planner, seller.suggester = partial(self._best_tariff, index), self._suggestions
            if rng:
                seller.strategy = seller.rules.nearest(
                    rng.uniform(seller.rules.floor, seller.rules.cap)
                )
        self.search_metrics = [  # type: ignore[misc]
            metric_name(place, stem, seller)
            for stem in ("profit_bound", "best_profit_found")
            for seller in (*range(len(place.sellers)), None)
        ]
        self._leaders: OrderedDict[tuple[int, bytes], Leader] = OrderedDict()
        self._deviations: dict[int, Floats] = {}
        self._recalled: dict[int, Findings] = {}
        self._judged_profits: list[float] = []
        self._step = np.inf
        self._ending: Progress | None = None
        """Set once a seller knows of nothing better, and still cannot prove it."""

    @classmethod
    def suits(cls, scenario: CastScenario) -> bool:
        return bool(scenario.tariff or scenario.seller)

    def play_round(self) -> Progress:
        sellers = self.place.sellers
        before = np.array([seller.strategy for seller in sellers])
        if self.model.round == 1:
            self._require_keepable()
            for seller in sellers:
                seller.announce()
        else:
            self._rule.play(sellers)
        self.cast.answer()
        if self.model.round == 1:
            return Progress.OPENING
        step = (
            np.abs([seller.strategy for seller in sellers] - before).max() / self.market.price_unit
        )
        nearing = REST * self.scenario.mechanism.tolerance < step < 0.9 * self._step
        self._step = step
        if nearing and self.place.several:
            return Progress.SEARCHING
        return self._ending or Progress.ITERATING

    def strategies(self) -> Strategies:
        return strategies_of(self.place)

    def estimate(self, strategies: Strategies) -> Audit:
        return self._judge(strategies, thorough=False)

    def audit(self, strategies: Strategies) -> Audit:
        return self._judge(strategies, thorough=True)

    def payoffs(self) -> Mapping[str, float]:
        sales = StrategyProfile.of(self.place, self.strategies()).sales
        return {
            seller.name: it.profit for seller, it in zip(self.place.sellers, sales, strict=True)
        }

    def take_up(self, audit: Audit) -> bool:
        known = dict(self._deviations)
        prices = np.array([seller.strategy for seller in self.place.sellers])
        self._deviations = {
            index: self._leader(index, prices).price for index in range(len(prices))
        }
        return any(not np.array_equal(known.get(k, ()), it) for k, it in self._deviations.items())

    def outcome(self, strategies: Strategies) -> Outcome:
        profile = StrategyProfile.of(self.place, strategies)
        findings = [self._findings(profile, index, True) for index in range(len(profile.prices))]
        return work_out(self, self.place, profile, findings)

    def recall(self, search_metrics: Mapping[str, float]) -> Sequence[str]:
        refuted = []
        for (index, _), fresh in self._leaders.items():
            names = [
                metric_name(self.place, it, index) for it in ("best_profit_found", "profit_bound")
            ]
            found, bound = (search_metrics.get(name, np.inf) for name in names)
            self._recalled[index], slack = Findings(found, bound), 1e-4 * abs(fresh.profit) + 1e-9
            if bound < fresh.profit - slack:
                refuted.append(f"{names[1]} is {bound:.6g}, but a tariff earns {fresh.profit:.6g}")
            # Customers who answer old prices may leave a seller more than any tariff could earn.
            if found > max(fresh.bound, self._judged_profits[index]) + slack:
                refuted.append(
                    f"{names[0]} is {found:.6g}, but no tariff earns over {fresh.bound:.6g}"
                )
        return refuted

    def _best_tariff(self, index: int) -> Floats:
        own, sellers = self.place.sellers[index], self.place.sellers
        heard = own.heard("price")
        prices = np.array([own.strategy if it is own else heard[it.name].values for it in sellers])
        return self._leader(index, prices, prove=not self.place.several).price

    def _suggestions(self, price: Floats) -> dict[str, Floats]:
        if self.place.several or not self.place.is_heeded:
            return {}
        draws_kw, owners = self.place.preferred_kw(price[None]), len(self.cast.owners)
        rows = [*(each[0] for each in draws_kw[:owners]), *draws_kw[owners:]]
        return dict(zip(self.cast.names, rows, strict=True))

    def _leader(self, index: int, prices: Floats, *, prove: bool = False) -> Leader:
        """The search for one seller against these rivals. It is kept, as audits ask for it too."""
        key, settings = (index, np.delete(prices, index, axis=0).tobytes()), self.scenario.mechanism
        if key not in self._leaders:
            self._leaders[key] = Leader(self.place, index, prices, settings.tolerance)
            if len(self._leaders) > 4 * len(prices):
                self._leaders.popitem(last=False)
        leader, show = self._leaders[key], self.model.show_progress
        share = 0.8 / len(prices)
        if not leader.climbed:
            starts = [prices[index], self._deviations.get(index, prices[index])]
            leader.climb(starts, share * max(self.model.seconds_left, 1), show)
        if prove and not leader.proved:
            leader.prove(share * self.model.seconds_left, show)
        return leader

    def _findings(self, profile: StrategyProfile, index: int, thorough: bool) -> Findings:
        if index in self._recalled:
            return self._recalled[index]
        leader = self._leader(index, profile.prices, prove=thorough)
        return Findings(leader.profit, leader.bound if leader.proved else np.inf)

    def _judge(self, strategies: Strategies, thorough: bool) -> Audit:
        place, profile = self.place, StrategyProfile.of(self.place, strategies)
        standings, notes = [], []
        self._judged_profits = [sales.profit for sales in profile.sales]
        for index, (seller, sales) in enumerate(zip(place.sellers, profile.sales, strict=True)):
            findings, tolerance = (
                self._findings(profile, index, thorough),
                self.scenario.mechanism.tolerance,
            )
            standings.append(
                seller_standing(seller, sales, profile.prices[index], findings, tolerance)
            )
            leader = self._leader(index, profile.prices)
            if obstacle := leader.obstacle:
                notes.append(
                    f"The best tariff was searched for, and a better one may exist: {obstacle}."
                )
            elif standings[-1].scope == "local":
                notes += [GAP_NOTE, TOO_LARGE if leader.is_too_large else MORE_TIME]
                if leader.proved and findings.found - sales.profit <= tolerance * leader.stake:
                    self._ending = (
                        Progress.FINISHED if leader.is_too_large else Progress.OUT_OF_TIME
                    )
        standings += customer_standings(place, profile)
        return Audit(standings, checks(place, profile), list(dict.fromkeys(notes)))

    def _require_keepable(self) -> None:
        place, cast = self.place, self.cast
        for portfolio in (*cast.portfolios, *(each.supply.portfolio for each in place.sellers)):
            portfolio.require_plan()
        if self.market.export != "any":
            for portfolio in cast.portfolios:
                if (portfolio.program.reach_kw[0] < 0).any():
                    require_keepable([portfolio], np.inf, 0.0, self.horizon)
        parties = [
            *cast.holdings,
            *(each.supply.portfolio for each in place.sellers),
        ]
        require_keepable(parties, len(place.sellers) * self.market.limit_kw, np.inf, self.horizon)
