"""Everyone's best deviation, and the checks of comfort, batteries and money."""

from collections.abc import Iterator

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.building_response import deviations
from gridgames.mechanisms.building_response.solvers.optimum import LEAST_STAKE
from gridgames.mechanisms.building_response.strategy_profile import StrategyProfile
from gridgames.mechanisms.core.audit import Audit, Check, Standing
from gridgames.mechanisms.core.certificate import stake_of

NOISE = 1e-9
"""The solver cannot tell profits apart that differ by this share of the building's turnover."""
USABLE_GAP = 0.1
"""A bound further above the best known profit than this share of the tolerance is used only
where it proves the equilibrium."""

NOTES = (
    "Payoffs are gains over the day without the scheme, and the supplier's regret is a share of "
    "what its incentive can add to the storage's gain.",
    "Tenants and EVs are taken to answer truthfully.",
)
STORAGE_NOTE = (
    "The storage is run for the most profit, whatever the supplier's payoff. Of other ways to run "
    "it, only leaving the cooling or the EVs at their baseline was tried."
)
TRIALS_NOTE = (
    "The supplier's best incentive was searched for by trying incentives on the tenants, and a "
    "better one may exist."
)


def audit(profile: StrategyProfile, claim_kw: Floats, tolerance: float, thorough: bool) -> Audit:
    """`claim_kw` is the response for which the supplier bills its contract."""
    tenants, evs, cut_kw = profile.tenants, profile.evs, profile.tenant_cut_kw
    if deviations.must_be_tried(profile):
        supplier, notes = (
            deviations.supplier(profile, _money_moved(profile), thorough),
            [TRIALS_NOTE],
        )
    else:
        supplier, notes = _supplier(profile, tolerance)
    receipts, best = (
        tenants.receipts(profile.incentive, cut_kw),
        tenants.best_gain(profile.incentive),
    )
    standing = Standing(tenants, profile.tenant_gain, best, receipts, cut_kw)
    standings = [
        supplier,
        deviations.tenants(profile, standing, thorough) if tenants.overrides else standing,
    ]
    if evs is not None:
        # An EV can refuse its request and charge on arrival. It is paid for nothing beyond it.
        gain, bill = evs.gain(*profile.ev_terms), evs.bill(*profile.ev_terms)
        standing = Standing(evs, gain, np.maximum(gain, 0), bill, profile.schedule.ev_kw)
        standings.append(
            deviations.evs(profile, evs, standing, thorough) if evs.overrides else standing
        )
    checks = [*_physics(profile), *_money(profile, claim_kw), *_optimality(profile)]
    notes += [STORAGE_NOTE] * profile.supplier.overrides.payoff
    return Audit(standings, checks, [*NOTES, *notes])


def _supplier(profile: StrategyProfile, tolerance: float) -> tuple[Standing, list[str]]:
    books, optimum = profile.books, profile.optima.best()
    gain = books.profit - profile.baseline_profit
    noise = NOISE * _turnover(profile)
    found = optimum.profit - profile.baseline_profit
    bound = optimum.bound - profile.baseline_profit
    bounded = profile.tenants.preferences.curve_is_bound
    # The storage earns its part whatever the incentive, and must not hide a poor one.
    stake = max(optimum.profit - profile.optima.storage_alone, LEAST_STAKE * found, noise)
    tight = bound - found <= USABLE_GAP * tolerance * stake + noise
    proven = bounded and (tight or bound - gain <= tolerance * min(stake, gain))
    best, notes = bound if proven else max(found, gain), []
    if not proven:
        notes.append(
            "With logarithmic tenants the supplier's problem is not convex, so its best deviation "
            "was searched for." + f" Its gain cannot exceed {bound:,.6g}." * bounded
        )
    best = gain if abs(best - gain) <= noise else best
    turnover = _money_moved(profile)
    # A supplier that forgoes its gain on purpose has no payoff to measure that against.
    usual = float(stake_of(best if profile.supplier.overrides else gain, turnover))
    standing = Standing(
        profile.supplier,
        gain,
        best,
        turnover,
        profile.incentive,
        "global" if proven else "local",
        stake=min(stake or np.inf, usual),
        found_payoff=min(max(found, gain), best),
        bound=max(bound, best) if bounded and not proven else None,
    )
    return standing, notes


def _physics(profile: StrategyProfile) -> Iterator[Check]:
    building, limit_kw = profile.building, profile.tenants.preferences.limit_kw
    cooling_kw, ev_kw = profile.schedule
    yield Check.within("tenants' adjustable share", profile.tenant_cut_kw, -limit_kw, limit_kw)
    limits = {} if building.zone is None else building.zone.limits(cooling_kw)
    limits.setdefault("cooling power", (cooling_kw, 0, 0))
    if building.garage is not None:
        limits |= building.garage.limits(ev_kw)
    for name, rule in limits.items():
        yield Check.within(name, *rule, scale=1)


def _money(profile: StrategyProfile, claim_kw: Floats) -> Iterator[Check]:
    building, tenants, books = profile.building, profile.tenants, profile.books
    meter, scale = building.meter, 1e-3 * _turnover(profile)
    bounds = building.least_incentive, building.most_incentive
    yield Check.within("incentive within its bounds", profile.incentive, *bounds)
    if not tenants.overrides:  # Else its regret shows whether it harms itself.
        yield Check.within("no tenant is worse off", profile.tenant_gain, 0, scale=scale)
    used_kwh = (tenants.plan_kw - profile.tenant_cut_kw).sum(axis=0) * building.slot_hours
    paid = (
        building.tenant_price @ used_kwh
        - tenants.receipts(profile.incentive, profile.tenant_cut_kw).sum()
    )
    if profile.evs is not None:
        if not profile.evs.overrides:
            yield Check.within(
                "no EV is worse off", profile.evs.gain(*profile.ev_terms), 0, scale=scale
            )
        paid += float(profile.evs.garage.count @ profile.evs.bill(*profile.ev_terms))
    received = books.sales - books.incentives - books.subsidies
    yield Check.equal("money paid = money received", paid, received, scale=scale)
    delivered_kw = building.events.direction * sum(profile.relief_kw.values())
    due_kw, peak_kw = (
        np.minimum(delivered_kw, building.events.cap_kw),
        np.abs(meter.baseline_kw).max(),
    )
    yield Check.equal("each kWh of response is paid once", claim_kw, due_kw, scale=peak_kw)


def _optimality(profile: StrategyProfile) -> Iterator[Check]:
    """The supplier's best deviation is found by the solver that also played."""
    building, bound = profile.building, profile.optima.best().bound
    if building.zone is not None or (building.garage is not None and building.garage.blocks):
        scale = max(bound - profile.baseline_profit, 1e-2 * _turnover(profile))
        gap = profile.optima.dual_bound - bound
        yield Check.equal("the storage's best use meets its dual bound", gap, 0, scale=scale)


def _money_moved(profile: StrategyProfile) -> float:
    books = profile.books
    return max(books.response_revenue, books.incentives + books.subsidies)


def _turnover(profile: StrategyProfile) -> float:
    return max(map(abs, profile.books))
