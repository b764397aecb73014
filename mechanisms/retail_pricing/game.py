"""The rounds of `retail-pricing`: EVs declare, the operator posts a tariff, EVs answer."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from gridgames.agents.retail.ev import EV, EVs
from gridgames.agents.retail.retailer import Retailer
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Plant
from gridgames.environment.errors import InfeasibleError, InputError, SolverError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.pooled_fleet import PooledFleet
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.core.audit import Audit, Standing
from gridgames.mechanisms.core.mechanism import Mechanism, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.update_rules import InTurn, update_rule
from gridgames.mechanisms.retail_pricing.audit import (
    GAP_NOTE,
    PLANT_NOTE,
    TRIALS_NOTE,
    ev_standings,
    proven_standing,
    thin_profit_note,
    tried_standing,
)
from gridgames.mechanisms.retail_pricing.outcome import work_out
from gridgames.mechanisms.retail_pricing.pooling import pools, spot_checks
from gridgames.mechanisms.retail_pricing.settings import RetailScenario
from gridgames.mechanisms.retail_pricing.solvers.planners import (
    Anticipating,
    Improving,
    Planner,
    Trying,
    method_for,
    why_not_exact,
)
from gridgames.mechanisms.retail_pricing.solvers.problem import TYPICAL_KW, Problem
from gridgames.mechanisms.retail_pricing.solvers.search import Findings, Search
from gridgames.mechanisms.retail_pricing.solvers.swarm import swarm
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile
from gridgames.mechanisms.retail_pricing.trials import Trials, answer_in

MOST_WINDOW_SLOTS = 15_000_000
MOST_SETTLED_SLOTS = 20_000_000


class RetailPricing(Mechanism[RetailScenario]):
    """An operator sets a charging tariff, and EVs fill their cheapest slots."""

    Settings = RetailScenario
    iterating_keys = {"mechanism.solver": "best-response"}
    main_keys = ("tariff.mean", "market.peak_charge_per_kw", "storage.capacity_kwh", "wind.caution")
    search_metrics = ("profit_bound", "best_profit_found")
    metered_metrics = ("operator_profit", "ev_bill", "ev_energy_kwh", "peak_kw", "ev_peak_kw")

    def __init__(self, model: Model, scenario: RetailScenario) -> None:
        super().__init__(model, scenario)
        inputs, settings = model.inputs, scenario.mechanism
        self.horizon.require_slots("retail-pricing")
        pooling = pools(scenario, inputs, own_evs=model.agent_classes[EV] is not EV)
        self.evs = model.once("fleet", partial(PooledFleet.of, scenario.fleet, inputs, pooling))
        self.fleet = self.evs.fleet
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
        self.operator = operator = model.agent_classes[Retailer](model, self.plant, rules, opening)
        if operator.plant is not self.plant or operator.rules is not rules:
            cause = "it replaces its plant or its rules, which the solvers take from the scenario"
            raise InputError(type(operator).__name__, cause, "Change them in the scenario.")
        self.crowds = [
            (EVs(model, name, self.fleet.part(rows), operator.name, model.agent_classes[EV]), rows)
            for name, rows in self.fleet.group_rows().items()
        ]
        model.post.connect(operator, *(crowd for crowd, _ in self.crowds))
        self._obstacle = why_not_exact(operator.overrides, self.crowds[0][0].overrides)
        self._method = method_for(settings.solver, self._obstacle)
        self._rule = update_rule(settings) if self._method == "best-response" else InTurn()
        self._rng = rng or model.rng
        self._search: Search | None = None
        self._trials: Trials | None = None
        self._recalled: Findings | None = None
        self._ev_standings: tuple[StrategyProfile | None, list[Standing]] = None, []

    def play_round(self) -> Progress:
        if self.model.round == 1:
            self._hear_declarations()
            return Progress.OPENING
        if self.model.round == 2 and self._planner.progress is Progress.ITERATING:
            # A retailer that reacts to schedules must first have some.
            self.operator.announce()
            self._hear_answers()
        elif self._planner.has_news(self.model.seconds_left):
            self._rule.play([self.operator])
            self._hear_answers()
        return self._planner.progress

    def strategies(self) -> Strategies:
        return self._profile.strategies()

    def estimate(self, strategies: Strategies) -> Audit:
        profile = self._profile
        if self._ev_standings[0] is not profile:
            self._ev_standings = profile, ev_standings(self.crowds, profile, thorough=False)
        operator = self._operator_standing(profile, thorough=False)
        # Where a subclass has the last word, its latest tariff stands, and not its luckiest.
        chooses = isinstance(self._planner, Trying) or not self.operator.departs
        merit = float(np.asarray(operator.payoff)) if chooses else None
        return Audit([operator, *self._ev_standings[1]], profile.operator_checks, merit=merit)

    def audit(self, strategies: Strategies) -> Audit:
        profile = StrategyProfile.of(self.rules, self.plant, self.fleet, strategies)
        operator = self._operator_standing(profile, thorough=True)
        notes = [TRIALS_NOTE if self._obstacle else GAP_NOTE] * (operator.scope == "local")
        if not self._obstacle:
            notes += thin_profit_note(operator, profile.revenue, self.scenario.currency)
        notes += [PLANT_NOTE] * self.operator.overrides.payoff
        standings = [operator, *ev_standings(self.crowds, profile, thorough=True)]
        checks = [*profile.operator_checks, *profile.ev_checks(), *spot_checks(self.evs, profile)]
        return Audit(standings, checks, notes)

    def outcome(self, strategies: Strategies) -> Outcome:
        profile = StrategyProfile.of(self.rules, self.plant, self.fleet, strategies)
        findings = None if self._obstacle else self._findings(profile)
        tried = self._tried(profile).held if self.crowds[0][0].overrides.decision else None
        search = self._searched(profile.price)
        return work_out(
            profile, self.evs, findings, search, tried, self.scenario, self.model.inputs
        )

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

    def _hear_declarations(self) -> None:
        schedule_kw = np.empty(self.fleet.plugged.shape)
        for crowd, rows in self.crowds:
            crowd.declare(schedule_kw[rows])
        declared = self.operator.declared_fleet()
        if self._method != "search":
            # These go by the answers alone. The search gives a bound, or a first guess.
            self._search = search = self.model.once("search", partial(self._proof, declared))
        elif self.operator.overrides.decision:
            self._search = search = self._new_search(declared)
            search.finish(self.model.seconds_left)
        else:
            self._search = search = self._new_search(declared)
            search.advance(self.model.seconds_left)
        self._take_profile(schedule_kw, self.fleet.count @ schedule_kw)
        self.operator.planner = self._planner = self._new_planner(search, declared)

    def _hear_answers(self) -> None:
        schedule_kw = np.empty(self.fleet.plugged.shape)
        for crowd, rows in self.crowds:
            crowd.answer_into(schedule_kw[rows])
        load_kw = self.operator.answered_kw()
        if self.model.post.channel:
            # The plant serves what is drawn, whatever the operator has heard of it.
            load_kw = self.fleet.count @ schedule_kw
        self._take_profile(schedule_kw, load_kw)
        self._planner.learn(answer_in(self._profile, self.operator, load_kw))

    def _take_profile(self, schedule_kw: Floats, load_kw: Floats) -> None:
        for array in (schedule_kw, *(crowd.chosen_kw for crowd, _ in self.crowds)):
            array.flags.writeable = False
        serve = self._trials.dispatch if self._trials else self._searched().dispatcher.serve
        dispatch, price = serve(load_kw), self.operator.strategy
        self._profile = StrategyProfile(
            self.rules, self.plant, self.fleet, price, schedule_kw, dispatch
        )

    def _new_planner(self, search: Search, declared: Fleet) -> Planner:
        settings = self.scenario.mechanism
        if self._method == "swarm":
            return Trying(swarm(self.rules, settings.particles, settings.max_rounds - 1, self._rng))
        if self._method == "hill-climb":
            starts = [self.operator.strategy] * bool(settings.start)
            return Trying(self._tried(self._profile).candidates(starts))
        if self._method == "best-response":
            return Planner()
        return (Anticipating if self.operator.overrides.decision else Improving)(
            search, declared.power_kw
        )

    def _new_search(self, fleet: Fleet, start: Floats | None = None) -> Search:
        problem = Problem.of(self.rules, self.plant, fleet)
        settings = self.scenario.mechanism
        return Search(problem, settings, self.horizon, self.model.show_progress, start)

    def _proof(self, declared: Fleet) -> Search:
        search = self._new_search(declared)
        self._finish(search, self.model.seconds_left / 2)
        if self._method == "best-response":
            search.dispatcher.remember()
        return search

    def _finish(self, search: Search, seconds: float) -> None:
        """That no tariff suits built-in EVs says nothing of others."""
        with suppress(*(InfeasibleError, SolverError) if self._obstacle else ()):
            search.finish(seconds)

    def _searched(self, start: Floats | None = None) -> Search:
        """The search of the rounds played; where none were, as in `verify`, a new one."""
        if self._search is None:
            self._search = self._new_search(self.fleet, None if self._obstacle else start)
            self._finish(self._search, self.scenario.mechanism.time_limit_s)
        return self._search

    def _tried(self, like: StrategyProfile) -> Trials:
        crowds = [crowd for crowd, _ in self.crowds]
        self._trials = self._trials or Trials(self.operator, crowds, self._searched(), like)
        return self._trials

    def _findings(self, profile: StrategyProfile) -> Findings:
        found, bound = self._recalled or self._searched(profile.price).findings
        # The bound is on tariffs that keep the rules and that the EVs have answered.
        if not profile.is_answered_and_allowed:
            bound = max(bound, profile.profit)
        return Findings(max(min(found, bound), profile.profit), bound)

    def _operator_standing(self, profile: StrategyProfile, thorough: bool) -> Standing:
        if self._obstacle:
            return tried_standing(self.operator, profile, self._tried(profile), thorough)
        findings, tolerance = self._findings(profile), self.scenario.mechanism.tolerance
        return proven_standing(
            self.operator, profile, findings, self._searched().idle_profit, tolerance
        )
