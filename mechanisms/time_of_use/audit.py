"""Could the operator save more with another price list, or a driver do better under this one?"""

import numpy as np

from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.agents.time_of_use.driver import Driver, Drivers
from gridgames.agents.time_of_use.site_operator import SiteOperator
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import PRECISION, Audit, Check, Standing
from gridgames.mechanisms.core.own_payoffs import with_own_payoffs
from gridgames.mechanisms.core.rounding import money_at_most
from gridgames.mechanisms.time_of_use.planner import Planner, Trial

ROUNDING = 1e-9
"""Of the money that changes hands. Sums over a year of stays differ by less."""


def audit_tariff(planner: Planner, hourly_price: Floats, power_kw: Floats) -> Audit:
    drivers, accounts, plugged = planner.drivers, planner.accounts, planner.drivers.plugged
    price = planner.operator.by_slot(hourly_price)
    if planner.is_exact:
        load_kw = plugged.load_kw(power_kw)
        saving = accounts.saving_at_meter(load_kw, drivers.inconvenience(power_kw, price))
        posted = Trial(hourly_price, load_kw, saving)
    else:  # Drivers may answer by chance or from memory, so every tariff meets them afresh.
        posted = planner.trial(hourly_price)
    flat_bill = abs(accounts.flat_bill)
    gain = accounts.drivers_gain(price, posted.load_kw, posted.saving)
    owed = planner.scenario.tariff.drivers_share * max(posted.saving.total, 0)
    checks = [
        Check.equal(
            "each stay takes its energy", plugged.per_stay(power_kw), drivers.stays.energy_kwh
        ),
        Check.within("each stay keeps to its power and its time", power_kw, 0, plugged.most_kw),
        Check("the price list keeps its rules", float(not planner.rules.allow(hourly_price)), 0.0),
        Check(
            "the drivers together are no worse off",
            max(owed - gain, 0),
            PRECISION * (flat_bill + abs(gain)),
        ),
    ]
    standings = [_operator(planner, posted, flat_bill), _drivers(drivers, price, power_kw)]
    return Audit(standings, checks, [_note(planner)])


def _operator(planner: Planner, posted: Trial, flat_bill: float) -> Standing:
    meter, saving = planner.accounts.whole.meter, posted.saving.total
    turnover = max(flat_bill, abs(meter.cost(planner.accounts.flat_kw)))
    best = planner.best.saving if planner.is_exact else max(planner.best.saving, saving)
    standing = Standing(
        planner.operator,
        saving,
        saving if abs(best - saving) <= ROUNDING * turnover else best,
        turnover,
        posted.hourly_price,
        "global" if planner.is_exact else "local",
        stake=max(abs(best), abs(saving), PRECISION * turnover),
    )
    if not planner.operator.overrides.payoff:
        return standing

    def judge(operator: SiteOperator, _: bool) -> tuple[float, float]:
        def worth(trial: Trial) -> float:
            payoff = operator.payoff(trial.hourly_price, trial.load_kw, trial.saving.total)
            return operator.checked_payoff(payoff)

        found = planner.climb(lambda design: worth(planner.with_level(design)), planner.best.design)
        return worth(posted), found.saving

    return with_own_payoffs(standing, [planner.operator], judge)


def _drivers(drivers: Drivers, price: Floats, power_kw: Floats) -> Standing:
    plugged, response = drivers.plugged, drivers.response
    bills, usual = plugged.bills(power_kw, price), response.best(plugged, price)
    payoff = -bills - response.inconvenience(plugged, power_kw)
    best = -plugged.bills(usual.power_kw, price) - usual.inconvenience
    worth = drivers.stays.energy_kwh * (np.abs(price).max() or response.full_shift_at)
    best = np.where(np.abs(best - payoff) <= 100 * ROUNDING * (worth + worth.mean()), payoff, best)
    # More than the responsive share may move in a class of the user's own, and gain by it.
    best = np.maximum(best, payoff) if drivers.overrides else best
    moved_kwh = plugged.moved_kwh(power_kw, plugged.on_arrival_kw)
    standing = Standing(drivers, payoff, best, worth, moved_kwh)
    if not drivers.overrides.payoff:
        return standing

    def judge(driver: Driver, climbs: bool) -> tuple[float, float]:
        def payoff_of(schedule_kw: Floats) -> float:
            driver.schedule_kw = schedule_kw
            return driver.checked_payoff(driver.payoff(price[driver.slots]))

        cells, total = plugged.cells(driver.rows), float(driver.on_arrival_kw.sum())
        starts = power_kw[cells], usual.power_kw[cells], driver.on_arrival_kw
        choices = Choices(0 * driver.most_kw, driver.most_kw, (total, total))
        return payoff_of(power_kw[cells]), search_payoff(payoff_of, starts, choices, climbs).payoff

    with drivers.afresh():
        drivers.chosen_kw = power_kw.copy()
        return with_own_payoffs(standing, drivers.members, judge, climbs=20)


def _note(planner: Planner) -> str:
    if not planner.is_exact:
        return (
            f"With drivers of your own, {planner.best.trials:,} tariffs were tried, and a better "
            "one may exist."
        )
    monthly = planner.best.saving / planner.accounts.whole.meter.months
    return (
        f"On these days no price list of up to {planner.rules.bands} bands saves more than "
        f"{money_at_most(monthly, planner.scenario.currency)} a month, whatever its hours. The "
        "proof is for the prices before they are rounded down."
    )
