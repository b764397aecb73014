"""The rounds of `building-response`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from gridgames.agents.building.parked_ev import ParkedEVs
from gridgames.agents.building.supplier import Supplier
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.sites.building import Building, Schedule
from gridgames.mechanisms.building_response.audit import audit
from gridgames.mechanisms.building_response.outcome import outcome
from gridgames.mechanisms.building_response.participants import (
    build_building,
    build_evs,
    build_tenants,
)
from gridgames.mechanisms.building_response.settings import BuildingScenario
from gridgames.mechanisms.building_response.solvers.dispatch import DispatchProgram
from gridgames.mechanisms.building_response.solvers.optimum import EXACT, LEAST_STAKE, Optima
from gridgames.mechanisms.building_response.solvers.planner import Planner
from gridgames.mechanisms.building_response.strategy_profile import StrategyProfile
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Mechanism, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.typical_day import beside_real_days
from gridgames.mechanisms.core.update_rules import update_rule


class BuildingResponse(Mechanism[BuildingScenario]):
    """A building's supplier pays tenants to respond, and uses cooling and EVs as storage."""

    Settings = BuildingScenario
    iterating_keys: ClassVar[Mapping[str, Any]] = {"mechanism.solver": "iterative"}
    main_keys = (
        "event.0.price",
        "tariff.price",
        "tenants.count",
        "tenants.adjustable_share",
        "cooling.max_c",
        "v2g.subsidy",
    )
    metered_metrics = ("peak_kw", "min_indoor_c", "max_indoor_c", "ev_fed_back_kwh")

    def __init__(self, model: Model, scenario: BuildingScenario) -> None:
        super().__init__(model, scenario)
        self.horizon.require_slots("building-response")
        building = build_building(scenario, model.inputs)
        self.tenants, parked = build_tenants(model, scenario.tenants), scenario.fleet
        self.fleet: Fleet | None = None
        self.evs: ParkedEVs | None = None
        if parked and parked.names_any_ev:
            self.fleet, self.evs = build_evs(model, parked, scenario.v2g)
        evs = None if self.evs is None else self.evs.name
        self.supplier = model.agent_classes[Supplier](model, building, self.tenants.name, evs)
        model.post.connect(self.supplier, *filter(None, [self.tenants, self.evs]))
        if scenario.mechanism.solver == "exact":
            self._require_built_in()
        self.supplier.state_terms()
        self.tenants.state_plans()
        if self.evs is not None:
            self.evs.step()
        self.supplier.take_stock(self._planner)
        self._optima = Optima(self.supplier.building, self.tenants)
        self._rule = update_rule(scenario.mechanism)

    def play_round(self) -> Progress:
        exact = self.scenario.mechanism.solver == "exact"
        progress = self._post_from_declarations() if exact else self._post_from_answers()
        self.supplier.dispatch()
        if self.evs is not None:
            self.evs.step()
        return progress

    def strategies(self) -> Strategies:
        building, (cooling_kw, requested_kw) = self.supplier.building, self.supplier.schedule
        schedule = Schedule(cooling_kw, requested_kw if self.evs is None else self.evs.chosen_kw)
        load_kw = building.load_kw(self.tenants.chosen_kw.sum(axis=0), schedule)
        return {
            "incentive": self.supplier.strategy,
            "tenant_cut_kw": self.tenants.chosen_kw,
            "cooling_kw": schedule.cooling_kw,
            "ev_kw": schedule.ev_kw,
            "claim_kw": building.meter.payable_kw(load_kw),
        }

    def estimate(self, strategies: Strategies) -> Audit | None:
        parties = filter(None, [self.supplier, self.tenants, self.evs])
        return (
            self._audit(strategies, thorough=False) if any(p.overrides for p in parties) else None
        )

    def audit(self, strategies: Strategies) -> Audit:
        return self._audit(strategies, thorough=True)

    def outcome(self, strategies: Strategies) -> Outcome:
        day = outcome(self._profile(strategies), self.scenario, self.horizon)
        if self.fleet is None:
            return day
        return beside_real_days(day, self.fleet, strategies["ev_kw"], self.model.inputs)

    def _audit(self, strategies: Strategies, thorough: bool) -> Audit:
        tolerance = self.scenario.mechanism.tolerance
        return audit(self._profile(strategies), strategies["claim_kw"], tolerance, thorough)

    def _require_built_in(self) -> None:
        if self.tenants.overrides.decision:
            assumed = "that tenants act on their preferences, but your Tenant has its own rule"
        elif self.supplier.overrides.payoff:
            assumed = "that the Supplier wants profit, but yours overrides payoff"
        else:
            return
        remedy = "Use `iterative`, which learns from the answers."
        raise InputError("mechanism.solver", f"`exact` assumes {assumed}", remedy)

    def _post_from_declarations(self) -> Progress:
        self.tenants.declare_preferences()
        self.supplier.believe_declarations()
        self.supplier.step()
        self.tenants.step()
        return Progress.FINISHED

    def _post_from_answers(self) -> Progress:
        """The first round sounds out both ends of the range, and each later one a gap between."""
        supplier, building = self.supplier, self.supplier.building
        opening, posted, tried = self.model.round == 1, supplier.strategy, supplier.trial
        if opening:
            supplier.max_step = self.scenario.mechanism.max_step or np.inf
            if rng := self.random_start():
                supplier.strategy = rng.uniform(building.least_incentive, building.most_incentive)
        for trial in [building.least_incentive, building.most_incentive] if opening else [None]:
            supplier.sound_out(trial)
        self._rule.play([supplier])
        self.tenants.step()
        # Imperfect messages leave open which incentive a cut answers, so it goes by its trials.
        if not self.model.post.channel:
            supplier.learn_from_answers()
        # An incentive that stands still has not stalled while the trials still bring news.
        still = not opening and np.allclose(supplier.strategy, posted, rtol=1e-11, atol=0)
        learning = not np.array_equal(supplier.trial, tried)
        return Progress.SEARCHING if still and learning else Progress.ITERATING

    def _planner(self, building: Building) -> Planner:
        play = self.scenario.mechanism
        precision = EXACT if play.solver == "exact" else play.tolerance * LEAST_STAKE / 20
        dispatch = DispatchProgram(building, cooling=True, evs=True)
        return Planner(building, dispatch, precision)

    def _profile(self, strategies: Strategies) -> StrategyProfile:
        return StrategyProfile(
            self.supplier,
            self.tenants,
            self.evs,
            self._optima,
            strategies["incentive"],
            strategies["tenant_cut_kw"],
            Schedule(strategies["cooling_kw"], strategies["ev_kw"]),
        )
