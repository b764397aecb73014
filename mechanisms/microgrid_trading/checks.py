"""The rules of physics and accounting that a settled week must keep."""

from collections.abc import Iterable, Iterator

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.storage import Batteries
from gridgames.environment.markets.clearing import GridPrices
from gridgames.environment.sites.microgrid import Site
from gridgames.mechanisms.core.audit import Check
from gridgames.mechanisms.core.mechanism import Strategies
from gridgames.mechanisms.microgrid_trading.settlement import Settlement


def week_checks(grid: GridPrices, strategies: Strategies, week: Settlement) -> list[Check]:
    deals = week.deals
    bought_kw, paid, sold_kw, received = (part.sum(axis=0) for part in deals)
    checks = [
        Check.within("bids lie between the grid's prices", strategies["bid"], *grid.bid_range),
        Check.within("offers lie within the surplus", strategies["offered_share"], 0, 1),
        Check.within("no more is sold than offered", deals.sold_kw, 0, week.offer_kw),
        Check.equal("energy bought = energy sold", bought_kw, sold_kw),
        Check.equal("money paid = money received", paid, received),
    ]
    for seat, site in enumerate(week.sites):
        for name in ("plan_kwh", "static_plan_kwh"):
            for store, stored in zip(site.stores, strategies[name][seat], strict=True):
                checks += _battery_checks("plans", store, stored[None])
        checks += _site_checks(site, seat, week)
    return checks


def worst_of_each(checks: Iterable[Check]) -> list[Check]:
    """One check for each rule: that of the microgrid which comes closest to breaking it."""
    worst: dict[str, Check] = {}
    for check in checks:
        worst[check.name] = max(worst.get(check.name, check), check, key=_closeness)
    return list(worst.values())


def _site_checks(site: Site, seat: int, week: Settlement) -> Iterator[Check]:
    _, evs, ev_kwh = week.operations[seat]
    battery_kwh = week.battery_kwh[seat, None]
    yield from _battery_checks("batteries", site.battery, battery_kwh)
    yield from _battery_checks("EVs", evs.batteries, ev_kwh)
    fullest_kwh = evs.batteries.max_kwh[evs.leaves]
    yield Check.equal("EVs leave as full as their stays allow", ev_kwh[evs.leaves], fullest_kwh)
    charging_kw = site.battery.net_draw_kw(battery_kwh)[0]
    charging_kw += evs.batteries.net_draw_kw(ev_kwh).sum(axis=0)
    supply_kw = site.net_generation_kw + week.net_load_kw[seat]
    yield Check.equal("energy balance", supply_kw, charging_kw, scale=1)


def _battery_checks(owner: str, batteries: Batteries, stored_kwh: Floats) -> Iterator[Check]:
    size = float(np.max(batteries.max_kwh, initial=1)) / batteries.slot_hours
    for rule, limits in batteries.limits(*batteries.powers_kw(stored_kwh)).items():
        # Powers that follow from the stored energy go one way by construction.
        if not rule.startswith("never"):
            yield Check.within(f"{owner}: {rule}", *limits, scale=size)


def _closeness(check: Check) -> tuple[bool, float]:
    return not check.passed, check.violation
