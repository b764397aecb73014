"""What the retailer and each EV could still gain."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.agents.retail.ev import EV, EVs
from gridgames.agents.retail.retailer import Retailer
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Standing
from gridgames.mechanisms.core.certificate import TURNOVER_SHARE
from gridgames.mechanisms.core.own_payoffs import MOST_CLIMBS, with_own_payoffs
from gridgames.mechanisms.core.rounding import money_at_most
from gridgames.mechanisms.retail_pricing.solvers.problem import pricing_stake
from gridgames.mechanisms.retail_pricing.solvers.search import Findings
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile
from gridgames.mechanisms.retail_pricing.trials import Trials, answer_in

Crowds = Sequence[tuple[EVs, slice]]
"""Each with its rows of the fleet."""

GAP_NOTE = (
    "The search stopped with a gap to the proven bound, so the operator's regret is that whole "
    "gap. More mechanism.time_limit_s may narrow it."
)
PLANT_NOTE = (
    "The plant is run at the least cost, whatever the operator's payoff. Of other ways to run it, "
    "only an idle battery was tried."
)
TRIALS_NOTE = (
    "The operator's best tariff was searched for by trying tariffs on the EVs, and a better one "
    "may exist."
)


def proven_standing(
    operator: Retailer,
    profile: StrategyProfile,
    findings: Findings,
    idle_profit: float,
    tolerance: float,
) -> Standing:
    (found, bound), profit, rounding = findings, profile.profit, profile.rounding
    stake = pricing_stake(found, idle_profit, profile.revenue)
    closed = bound - found <= tolerance * stake + rounding
    return Standing(
        operator,
        profit,
        profit if abs(bound - profit) <= rounding else bound,
        profile.turnover,
        profile.price,
        "global" if closed else "local",
        stake=stake,
        found_payoff=profit if found - profit <= rounding else found,
        bound=None if closed else bound,
    )


def thin_profit_note(standing: Standing, revenue: float, currency: str) -> list[str]:
    """A share of the bills says little of a profit that is far smaller, so this gives the money."""
    profit, best = float(np.sum(standing.payoff)), float(np.sum(standing.best_payoff))
    least_stake = TURNOVER_SHARE * abs(revenue)
    if best <= profit or max(abs(profit), float(np.sum(standing.stake or 0))) > least_stake * 1.001:
        return []
    return [
        f"The profit is near zero, so the operator's regret is a share of {TURNOVER_SHARE:.0%} of "
        f"the drivers' bill. In money it is at most {money_at_most(best - profit, currency)}."
    ]


def tried_standing(
    operator: Retailer, profile: StrategyProfile, trials: Trials, thorough: bool
) -> Standing:
    """Unless `thorough`, it is measured against the best payoff seen so far."""
    answer = answer_in(profile, operator, profile.load_kw)
    payoff = answer.payoff
    found = trials.best_near(profile.price) if thorough else trials.best_so_far(answer)
    if thorough and operator.overrides.payoff:
        found = max(found, trials.with_idle_battery(profile))
    best = found if found - payoff > profile.rounding else payoff
    stake = pricing_stake(best, trials.idle_payoff, profile.revenue)
    return Standing(operator, payoff, best, profile.turnover, profile.price, "local", stake=stake)


def ev_standings(crowds: Crowds, profile: StrategyProfile, thorough: bool) -> list[Standing]:
    standings = []
    for crowd, rows in crowds:
        bills, schedule_kw = profile.bills[rows], profile.schedule_kw[rows]
        standing = Standing(crowd, -bills, -profile.least_bills[rows], bills, schedule_kw)
        if crowd.overrides.payoff:
            climbs = thorough * -(-MOST_CLIMBS * len(bills) // len(profile.bills))
            with crowd.off_the_record():
                crowd.chosen_kw = schedule_kw.copy()
                judge = partial(_by_own_payoff, profile.price)
                standing = with_own_payoffs(standing, crowd.members, judge, climbs)
        standings.append(standing)
    return standings


def _by_own_payoff(price: Floats, ev: EV, climb: bool) -> tuple[float, float]:
    def payoff(schedule_kw: Floats) -> float:
        ev.schedule_kw = schedule_kw
        return ev.payoff(price)

    held_kw, now = ev.schedule_kw.copy(), ev.checked_payoff(ev.payoff(price))
    total = ev.energy_kwh / ev.slot_hours
    choices = Choices(ev.fixed_kw, ev.fixed_kw + ev.power_kw * ev.plugged, (total, total))
    starts = held_kw, ev.cheapest_kw(price), ev.on_arrival_kw
    best = search_payoff(payoff, starts, choices, climb).payoff
    ev.schedule_kw = held_kw
    return now, best
