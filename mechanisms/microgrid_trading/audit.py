"""What each microgrid could still gain, with the checks of the week and of the solvers."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gridgames.agents.microgrids.microgrid import Microgrid
from gridgames.agents.microgrids.order_book import OrderBook
from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.clearing import GridPrices
from gridgames.mechanisms.core.audit import Audit, Check, Standing
from gridgames.mechanisms.core.mechanism import Strategies
from gridgames.mechanisms.core.own_payoffs import with_own_payoffs
from gridgames.mechanisms.microgrid_trading.checks import week_checks, worst_of_each
from gridgames.mechanisms.microgrid_trading.optimality import check_best_orders, check_best_plan
from gridgames.mechanisms.microgrid_trading.regrets import Examination
from gridgames.mechanisms.microgrid_trading.settlement import Settlement

MOST_CLIMBS = 4
"""So many microgrids with a payoff of their own get a whole search, as that payoff is costly."""
OWN_PAYOFF_NOTE = (
    "Microgrids are certified over the whole horizon and not slot by slot, and their plans at "
    "fixed prices. No search was made for gains from moving the prices."
)


def audit(
    microgrids: Sequence[Microgrid],
    grid: GridPrices,
    strategies: Strategies,
    week: Settlement,
    found: Examination | None,
) -> Audit:
    """`found` is None where the market is closed."""
    checks = week_checks(grid, strategies, week)
    alone = list(map(partial(_alone, grid), microgrids, strategies["static_plan_kwh"]))
    checks += microgrids[0].model.once(
        "static checks",
        lambda: [check_best_plan(each, PriceLadder.of(grid)) for each in microgrids],
    )
    if found is None:
        return Audit(alone, worst_of_each(checks))
    costs, least = np.array([[each.payoff, each.best_payoff] for each in alone]).T
    size = float(np.max([each.turnover for each in alone]))
    if "best_plan" not in microgrids[0].overrides:
        checks.append(Check.equal("static plans are the cheapest", costs, least, scale=10 * size))
    for microgrid in microgrids:
        checks.append(check_best_plan(microgrid, found.book.price_ladder(microgrid.seat)))
        checks += check_best_orders(microgrid, found.book)
    standings = by_own_payoffs(microgrids, found, strategies, thorough=True)
    notes = [OWN_PAYOFF_NOTE] if microgrids[0].overrides.payoff else _notes(found)
    return Audit(standings, worst_of_each(checks), notes)


def by_own_payoffs(
    microgrids: Sequence[Microgrid], found: Examination, strategies: Strategies, thorough: bool
) -> Sequence[Standing]:
    """The standings that were found, unless a subclass has a payoff of its own."""
    if not microgrids[0].overrides.payoff:
        return found.standings
    judge, every = (
        partial(_by_own_payoff, found.book, strategies),
        -(-len(microgrids) // MOST_CLIMBS),
    )
    return [
        with_own_payoffs(standing, [each], judge, climbs=thorough and each.seat % every == 0)
        for each, standing in zip(microgrids, found.standings, strict=True)
    ]


def _by_own_payoff(
    book: OrderBook, strategies: Strategies, microgrid: Microgrid, climb: bool
) -> tuple[float, float]:
    plan_kwh, *orders = (
        strategies[n][microgrid.seat] for n in ("plan_kwh", "bid", "offered_share")
    )
    held, allowed = np.array(orders), microgrid.strategy_set
    choices = Choices(allowed.lower, allowed.upper)
    starts = held, microgrid.answer_to(book)
    best = search_payoff(partial(microgrid.payoff, book, plan_kwh), starts, choices, climb)

    def added(plan_kwh: Floats) -> float:
        choice = book, plan_kwh, best.strategy
        return microgrid.payoff(*choice) - microgrid.expected_earnings(*choice)

    # A plan saves what it does at fixed prices, and changes what the subclass adds to the payoff.
    prices, scheduler = book.price_ladder(microgrid.seat), microgrid.scheduler
    cheapest = scheduler.best(prices)
    saving = scheduler.cost(plan_kwh, prices) - cheapest.cost
    saving += added(cheapest.plan_kwh) - added(plan_kwh)
    now = microgrid.checked_payoff(microgrid.payoff(book, plan_kwh, held))
    return now, best.payoff + max(saving, 0)


def _alone(grid: GridPrices, microgrid: Microgrid, plan_kwh: Floats) -> Standing:
    """Where a microgrid stands that deals with the grid alone."""
    scheduler, prices = microgrid.scheduler, PriceLadder.of(grid)
    cost, least = scheduler.cost(plan_kwh, prices), scheduler.best(prices).cost
    flows_kwh = np.abs(microgrid.site.net_generation_kw) * microgrid.site.horizon.slot_hours
    return Standing(microgrid, -cost, -least, flows_kwh @ grid.retail, plan_kwh)


def _notes(found: Examination) -> list[str]:
    notes = [f"Each type is certified in each of the {len(found.slot_regret):,} slots."]
    if any(standing.scope == "price-taking" for standing in found.standings):
        notes.append(
            "The regret of a plan for a battery or EVs is a price taker's. A further search let "
            "each microgrid change its plan, bids and offers together."
        )
    if found.sampled_slots:
        notes.append(
            f"In {found.sampled_slots:,} slots the others' types are a fresh sample: at 95%, "
            f"regrets are within ±{found.regret_error:.2%} "
            f"and payoffs within ±{found.payoff_error:.2%}."
        )
    return notes
