"""Searches for the best deviations where a subclass plays, so that no formula gives them."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from gridgames.agents.building.parked_ev import Consent, ParkedEV, ParkedEVs
from gridgames.agents.building.supplier import usable
from gridgames.agents.building.tenant import Tenant
from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.environment.arrays import Floats
from gridgames.environment.sites.building import Schedule
from gridgames.mechanisms.building_response.solvers.dispatch import DispatchProgram
from gridgames.mechanisms.building_response.solvers.optimum import EXACT, LEAST_STAKE
from gridgames.mechanisms.building_response.solvers.planner import Planner
from gridgames.mechanisms.building_response.strategy_profile import StrategyProfile
from gridgames.mechanisms.core.audit import Standing
from gridgames.mechanisms.core.own_payoffs import MOST_CLIMBS, against_best, with_own_payoffs

MOST_ASKED = 1_000
"""With more tenants that must be asked in turn, the supplier's search measures no slopes."""
MOST_REDISPATCHED = 12
"""So many EVs try another offer, since the whole storage must be run anew for each."""


def must_be_tried(profile: StrategyProfile) -> bool:
    """Whether the supplier's optimum is unknown. An EV's offer is declared, whatever its rule."""
    defiant = profile.evs is not None and profile.evs.may_defy_requests
    return defiant or profile.tenants.overrides.decision or profile.supplier.overrides.payoff


def supplier(profile: StrategyProfile, turnover: float, thorough: bool) -> Standing:
    leader, building, optima = profile.supplier, profile.building, profile.optima

    def cut_kw(incentive: Floats) -> Floats:
        return profile.tenants.answer_kw(incentive).sum(axis=0)

    def carried_out(schedule: Schedule) -> Schedule:
        if profile.evs is None:
            return schedule
        answer = profile.evs.would_answer(leader.name, "request", schedule.ev_kw)
        return schedule._replace(ev_kw=answer.values)

    def worth(incentive: Floats) -> float:
        answered_kw = cut_kw(incentive)
        return leader.payoff(incentive, answered_kw, carried_out(optima.schedule(answered_kw)))

    def beside_the_storage(incentive: Floats) -> float:
        return leader.payoff(incentive, cut_kw(incentive), profile.schedule)

    payoff = leader.checked_payoff(
        leader.payoff(profile.incentive, profile.cut_kw, profile.schedule)
    )
    idle = worth(0 * profile.incentive)
    best = max(payoff, idle, worth(optima.best().incentive))
    if thorough:
        choices = Choices(building.least_incentive, building.most_incentive)
        climb = not profile.tenants.overrides.decision or len(profile.tenant_gain) <= MOST_ASKED
        starts = profile.incentive, optima.best().incentive
        found = search_payoff(beside_the_storage, starts, choices, climb)
        best = max(best, found.payoff, worth(found.strategy))
    if leader.overrides.payoff:
        # The storage runs for profit, which another payoff may not care for.
        for parts in product(*zip(profile.schedule, building.baseline, strict=True)):
            best = max(best, leader.payoff(profile.incentive, profile.cut_kw, Schedule(*parts)))
    stake = max(best - idle, LEAST_STAKE * (optima.best().profit - profile.baseline_profit))
    return Standing(leader, payoff, best, turnover, profile.incentive, "local", stake=stake)


def tenants(profile: StrategyProfile, built_in: Standing, thorough: bool) -> Standing:
    crowd, incentive = profile.tenants, profile.incentive

    def judge(tenant: Tenant, climb: bool) -> tuple[float, float]:
        held_kw, payoff = profile.tenant_cut_kw[tenant.first_row], partial(tenant.payoff, incentive)
        starts = held_kw, tenant.preferences.answer_kw(incentive)[0], 0 * held_kw
        best = search_payoff(payoff, starts, Choices(-tenant.limit_kw, tenant.limit_kw), climb)
        return tenant.checked_payoff(payoff(held_kw)), best.payoff

    if crowd.overrides.payoff:
        return with_own_payoffs(built_in, crowd.members, judge, thorough * MOST_CLIMBS)
    return against_best(built_in)


def evs(profile: StrategyProfile, crowd: ParkedEVs, built_in: Standing, thorough: bool) -> Standing:
    """Each may charge on arrival or do as it is asked. Some also try the other offers."""
    building, (flat_price, subsidy, ev_kw) = profile.building, profile.ev_terms
    usual = crowd.usual_consents(flat_price, subsidy)
    curious = (usual != crowd.consents).any(axis=1) | crowd.overrides.payoff
    rows = np.flatnonzero(curious & crowd.garage.flexible.any(axis=1))
    trying = {*rows[:: -(-len(rows) // MOST_REDISPATCHED) or 1].tolist()} if thorough else set()

    asked_kw = profile.optima.schedule(profile.cut_kw).ev_kw if crowd.may_defy_requests else ev_kw

    def requested_kw(row: int, consent: Consent) -> Floats:
        consents = crowd.consents.copy()
        consents[row] = consent
        other = replace(building, garage=usable(crowd.offered(consents), building))
        planner = Planner(other, DispatchProgram(other, cooling=True, evs=True), EXACT)
        return planner.schedule(profile.cut_kw).ev_kw[row]

    def judge(ev: ParkedEV, _: bool) -> tuple[float, float]:
        row, payoff = ev.first_row, partial(ev.payoff, flat_price, subsidy)
        others = {Consent(True, False), Consent(True, True)} - {ev.consent} if row in trying else ()
        schedules_kw = (
            ev.on_arrival_kw,
            asked_kw[row],
            *(requested_kw(row, consent) for consent in others),
        )
        return ev.checked_payoff(payoff(ev_kw[row])), max(map(payoff, schedules_kw))

    standing = with_own_payoffs(built_in, crowd.members, judge)
    return standing if crowd.overrides.payoff else against_best(standing)
