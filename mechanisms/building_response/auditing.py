"""Everyone's best deviation, and the checks of comfort, batteries and money."""

from collections.abc import Iterator

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.audit import Audit, Check, Standing
from gridgames.mechanisms.building_response.play import Play
from gridgames.mechanisms.certificate import stake_of

NOISE = 1e-9
"""The solver cannot tell profits apart that differ by this share of the building's turnover."""
USABLE_GAP = 0.1
"""A bound further above the best known profit than this share of the tolerance is used only
where it proves the equilibrium."""

LEAST_STAKE = 0.05
"""The incentive's part of the gain counts as at least this share of the whole gain."""

NOTES = (
    "Payoffs are gains over the day without the scheme, and the supplier's regret is a share of "
    "what its incentive can add to the storage's gain.",
    "Tenants and EVs are taken to answer truthfully.",
)


def audit(play: Play, claim_kw: Floats, tolerance: float) -> Audit:
    """`claim_kw` is the response for which the supplier bills its contract."""
    supplier, notes = _supplier(play, tolerance)
    tenants = play.tenants
    receipts = tenants.receipts(play.incentive, play.tenant_cut_kw)
    best = tenants.best_gain(play.incentive)
    standings = [supplier, Standing(tenants, play.tenant_gain, best, receipts, play.tenant_cut_kw)]
    if play.evs is not None:
        # An EV can refuse its request and charge on arrival. It is paid for nothing beyond it.
        gain, bill = play.evs.gain(*play.ev_terms), play.evs.bill(*play.ev_terms)
        standings.append(Standing(play.evs, gain, np.maximum(gain, 0), bill, play.schedule.ev_kw))
    checks = [*_physics(play), *_money(play, claim_kw), *_optimality(play)]
    return Audit(standings, checks, [*NOTES, *notes])


def _supplier(play: Play, tolerance: float) -> tuple[Standing, list[str]]:
    books, optimum = play.books, play.optima.best()
    gain = books.profit - play.baseline_profit
    noise = NOISE * _turnover(play)
    found = optimum.profit - play.baseline_profit
    bound = optimum.bound - play.baseline_profit
    bounded = play.tenants.preferences.curve_is_bound
    # The storage earns its part whatever the incentive, and must not hide a poor one.
    stake = max(optimum.profit - play.optima.storage_alone, LEAST_STAKE * found, noise)
    tight = bound - found <= USABLE_GAP * tolerance * stake + noise
    proven = bounded and (tight or bound - gain <= tolerance * min(stake, gain))
    best, notes = bound if proven else max(found, gain), []
    if not proven:
        notes.append(
            "With logarithmic tenants the supplier's problem is not convex, so its best deviation "
            "was searched for." + f" Its gain cannot exceed {bound:,.6g}." * bounded
        )
    best = gain if abs(best - gain) <= noise else best
    turnover = max(books.response_revenue, books.incentives + books.subsidies)
    standing = Standing(
        play.supplier,
        gain,
        best,
        turnover,
        play.incentive,
        "global" if proven else "local",
        stake=min(stake or np.inf, float(stake_of(gain, turnover))),
        found_payoff=min(max(found, gain), best),
        bound=max(bound, best) if bounded and not proven else None,
    )
    return standing, notes


def _physics(play: Play) -> Iterator[Check]:
    building, limit_kw = play.building, play.tenants.preferences.limit_kw
    cooling_kw, ev_kw = play.schedule
    yield Check.within("tenants' adjustable share", play.tenant_cut_kw, -limit_kw, limit_kw)
    limits = {} if building.zone is None else building.zone.limits(cooling_kw)
    limits.setdefault("cooling power", (cooling_kw, 0, 0))
    if building.garage is not None:
        limits |= building.garage.limits(ev_kw)
    for name, rule in limits.items():
        yield Check.within(name, *rule, scale=1)


def _money(play: Play, claim_kw: Floats) -> Iterator[Check]:
    building, tenants, books = play.building, play.tenants, play.books
    meter, scale = building.meter, 1e-3 * _turnover(play)
    bounds = building.least_incentive, building.most_incentive
    yield Check.within("incentive within its bounds", play.incentive, *bounds)
    yield Check.within("no tenant is worse off", play.tenant_gain, 0, scale=scale)
    used_kwh = (tenants.plan_kw - play.tenant_cut_kw).sum() * building.slot_hours
    paid = (
        building.flat_price * used_kwh - tenants.receipts(play.incentive, play.tenant_cut_kw).sum()
    )
    if play.evs is not None:
        yield Check.within("no EV is worse off", play.evs.gain(*play.ev_terms), 0, scale=scale)
        paid += float(play.evs.garage.count @ play.evs.bill(*play.ev_terms))
    received = books.sales - books.incentives - books.subsidies
    yield Check.equal("money paid = money received", paid, received, scale=scale)
    delivered_kw = building.events.direction * sum(play.relief_kw.values())
    due_kw, peak_kw = (
        np.minimum(delivered_kw, building.events.cap_kw),
        np.abs(meter.baseline_kw).max(),
    )
    yield Check.equal("each kWh of response is paid once", claim_kw, due_kw, scale=peak_kw)


def _optimality(play: Play) -> Iterator[Check]:
    """The supplier's best deviation is found by the solver that also played."""
    building, bound = play.building, play.optima.best().bound
    if building.zone is not None or (building.garage is not None and building.garage.blocks):
        scale = max(bound - play.baseline_profit, 1e-2 * _turnover(play))
        gap = play.optima.dual_bound - bound
        yield Check.equal("the storage's best use meets its dual bound", gap, 0, scale=scale)


def _turnover(play: Play) -> float:
    return max(map(abs, play.books))
