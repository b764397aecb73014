"""The rounds of `retail-pricing`: EVs declare, the operator posts a tariff, EVs answer."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gridgames.agents.retail.ev import EVs
from gridgames.agents.retail.retailer import Retailer
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Plant
from gridgames.environment.evs.fleet import Fleet, build_fleet
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.core.audit import Audit, Standing
from gridgames.mechanisms.core.mechanism import Mechanism, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.retail_pricing.outcome import work_out
from gridgames.mechanisms.retail_pricing.settings import RetailScenario
from gridgames.mechanisms.retail_pricing.solvers.problem import (
    TYPICAL_KW,
    Offer,
    Problem,
    pricing_stake,
)
from gridgames.mechanisms.retail_pricing.solvers.search import Findings, Search
from gridgames.mechanisms.retail_pricing.solvers.swarm import Answer, swarm
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile

if TYPE_CHECKING:
    from gridgames.mechanisms.core.model import GameModel

LEARNERS = ("best-response", "swarm")
"""These see only the EVs' answers. A search still runs beside them, for the certificate's bound."""
MOST_WINDOW_SLOTS = 15_000_000
MOST_SETTLED_SLOTS = 20_000_000
NOTES = {
    "global": (),
    "local": (
        "The search stopped with a gap to the proven bound, so the operator's regret is that whole "
        "gap. More mechanism.time_limit_s may narrow it.",
    ),
}


class RetailPricing(Mechanism[RetailScenario]):
    """An operator sets a charging tariff, and EVs fill their cheapest slots."""

    Settings = RetailScenario
    iterating_keys = {"mechanism.solver": "best-response"}
    main_keys = ("tariff.mean", "market.peak_charge_per_kw", "storage.capacity_kwh", "wind.caution")
    search_metrics = ("profit_bound", "best_profit_found")

    def __init__(self, model: "GameModel", scenario: RetailScenario) -> None:
        super().__init__(model, scenario)
        inputs, settings = model.inputs, scenario.mechanism
        self.horizon.require_slots("retail-pricing")
        self.fleet = build_fleet(scenario.fleet, inputs)
        windows, remedy = len(self.fleet.windows[0]), "Use longer slots, or fewer days."
        self.horizon.require_room("fleet", windows, "distinct stays", MOST_WINDOW_SLOTS, remedy)
        if scenario.settlement:
            days, remedy = scenario.settlement.days, "Settle fewer days, or use longer slots."
            self.horizon.require_room("settlement.days", days, "days", MOST_SETTLED_SLOTS, remedy)
        assets = scenario.storage, scenario.wind, scenario.flexible_load
        self.plant = Plant.of(inputs, scenario.market, *assets)
        self.rules = rules = TariffRules.of(scenario.tariff, self.plant.price, inputs)
        rng = self.random_start()
        opening = rules.nearest(rng.uniform(rules.floor, rules.cap)) if rng else rules.flattest()
        self.operator = Retailer(model, self.plant, rules, opening)
        self.crowds = [
            (EVs(model, name, self.fleet.part(rows)), rows)
            for name, rows in self.fleet.group_rows().items()
        ]
        model.post.connect(self.operator, *(crowd for crowd, _ in self.crowds))
        self._rule = update_rule(settings)
        self._swarm = swarm(rules, settings.particles, settings.max_rounds - 1, rng or model.rng)
        self._search: Search | None = None
        self._recalled: Findings | None = None
        self._posted: Offer | None = None
        self._ev_standings: tuple[StrategyProfile | None, list[Standing]] = None, []

    def play_round(self) -> Progress:
        if self.model.round == 1:
            return self._hear_declarations()
        if self.scenario.mechanism.solver == "best-response":
            if self.model.round == 2:
                self.operator.announce()
            else:
                self._rule.play([self.operator])
            self._hear_answers()
            return Progress.ITERATING
        if self.scenario.mechanism.solver == "swarm":
            return self._try_particle()
        return self._post_improvement()

    def strategies(self) -> Strategies:
        return self._position.strategies()

    def estimate(self, strategies: Strategies) -> Audit:
        profile = self._position
        return Audit(self._standings(profile), profile.operator_checks, merit=profile.profit)

    def audit(self, strategies: Strategies) -> Audit:
        profile = StrategyProfile.of(self.rules, self.plant, self.fleet, strategies)
        standings = self._standings(profile)
        checks = [*profile.operator_checks, *profile.ev_checks()]
        return Audit(standings, checks, NOTES[standings[0].scope])

    def outcome(self, strategies: Strategies) -> Outcome:
        profile = StrategyProfile.of(self.rules, self.plant, self.fleet, strategies)
        findings, search = self._findings(profile), self._searched()
        return work_out(profile, findings, search, self.scenario, self.model.inputs)

    def recall(self, search_metrics: Mapping[str, float]) -> Sequence[str]:
        fresh = self._searched().findings
        found, bound = self._recalled = Findings(
            search_metrics.get("best_profit_found", fresh.found),
            search_metrics.get("profit_bound", fresh.bound),
        )
        slack = 1e-5 * self._searched().problem.money_unit * TYPICAL_KW
        refuted = {
            f"profit_bound is {bound:.6g}, but a tariff earns {fresh.found:.6g}": (
                bound < fresh.found - slack
            ),
            f"best_profit_found is {found:.6g}, but no tariff earns over {fresh.bound:.6g}": (
                found > fresh.bound + slack and found != bound
            ),
        }
        return [text for text, is_so in refuted.items() if is_so]

    def _hear_declarations(self) -> Progress:
        schedule_kw = np.empty(self.fleet.plugged.shape)
        for crowd, rows in self.crowds:
            crowd.declare(self.operator.name, schedule_kw[rows])
        self._search = search = self._new_search(self.operator.declared_fleet())
        if self.scenario.mechanism.solver in LEARNERS:
            search.finish(self.model.seconds_left / 2)
        else:
            search.advance(self.model.seconds_left)
        self._take_position(schedule_kw, self.fleet.count @ schedule_kw)
        return Progress.OPENING

    def _hear_answers(self) -> None:
        schedule_kw = np.empty(self.fleet.plugged.shape)
        for crowd, rows in self.crowds:
            crowd.answer(self.operator.name, schedule_kw[rows])
        self._take_position(schedule_kw, self.operator.answered_kw())

    def _take_position(self, schedule_kw: Floats, load_kw: Floats) -> None:
        schedule_kw.flags.writeable = False
        dispatch, price = self._searched().dispatcher.serve(load_kw), self.operator.strategy
        self._position = StrategyProfile(
            self.rules, self.plant, self.fleet, price, schedule_kw, dispatch
        )

    def _post_improvement(self) -> Progress:
        """A round in which only the bound has moved sends no messages."""
        search = self._searched()
        if search.step.offer is self._posted and not search.step.final:
            search.advance(self.model.seconds_left)
        if (offer := search.step.offer) is not None and offer is not self._posted:
            self._posted, self.operator.strategy = offer, offer.price * search.problem.price_unit
            suggested_kw = offer.shares_of_power()
            suggested_kw *= self._declared_power_kw[:, None]
            self.operator.announce(suggested_kw)
            self._hear_answers()
        if not search.step.final:
            return Progress.SEARCHING
        return Progress.OUT_OF_TIME if search.step.out_of_time else Progress.FINISHED

    def _try_particle(self) -> Progress:
        if self.model.round == 2:
            self._candidate = next(self._swarm)
        self.operator.strategy = self._candidate
        self.operator.announce()
        self._hear_answers()
        operator, dispatch = self.operator, self._position.dispatch
        breach = sum(
            check.violation for check in self._position.operator_checks if not check.passed
        )
        load_kw = operator.answered_kw()
        profit = operator.payoff(operator.strategy, load_kw, dispatch)
        try:
            self._candidate = self._swarm.send(Answer(breach, profit, load_kw))
        except StopIteration:
            return Progress.FINISHED
        return Progress.SEARCHING

    def _new_search(self, fleet: Fleet, start: Floats | None = None) -> Search:
        self._declared_power_kw = fleet.power_kw
        problem = Problem.of(self.rules, self.plant, fleet)
        settings = self.scenario.mechanism
        return Search(problem, settings, self.horizon, self.model.show_progress, start)

    def _searched(self, start: Floats | None = None) -> Search:
        """The search of the rounds played; where none were, as in `verify`, a new one."""
        if self._search is None:
            self._search = self._new_search(self.fleet, start)
            self._search.finish(self.scenario.mechanism.time_limit_s)
        return self._search

    def _findings(self, profile: StrategyProfile) -> Findings:
        found, bound = self._recalled or self._searched(profile.price).findings
        # The bound is on tariffs that keep the rules and that the EVs have answered.
        if not profile.is_answered_and_allowed:
            bound = max(bound, profile.profit)
        return Findings(max(min(found, bound), profile.profit), bound)

    def _standings(self, profile: StrategyProfile) -> list[Standing]:
        bills, least_bills = profile.bills, profile.least_bills
        if self._ev_standings[0] is not profile:
            self._ev_standings = (
                profile,
                [
                    Standing(crowd, -bills[r], -least_bills[r], bills[r], profile.schedule_kw[r])
                    for crowd, r in self.crowds
                ],
            )
        found, bound = self._findings(profile)
        stake = pricing_stake(found, self._searched().idle_profit, profile.revenue)
        closed = bound - found <= self.scenario.mechanism.tolerance * stake + profile.rounding
        operator = Standing(
            self.operator,
            profile.profit,
            profile.profit if abs(bound - profile.profit) <= profile.rounding else bound,
            profile.turnover,
            profile.price,
            "global" if closed else "local",
            stake=stake,
            found_payoff=profile.profit if found - profile.profit <= profile.rounding else found,
            bound=None if closed else bound,
        )
        return [operator, *self._ev_standings[1]]
