"""Everyone is judged at the plain price, without the inertia that steadied the search."""

from typing import TYPE_CHECKING

import numpy as np

from gridgames.agents.participants.operator import Operator
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Audit, Standing
from gridgames.mechanisms.general.audit import LEAST_KW, PriceAudit, cast_checks, limit_check
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.participants import Draws

if TYPE_CHECKING:
    from gridgames.mechanisms.clearing_price.congestion import Congestion

FEEDER_NOTE = (
    "Every rating and every voltage was checked by AC power flow. The network operator's regret is "
    "for linearised limits, which leave out marginal losses, so by AC a cheaper plan may exist."
)
NOTE = "A large participant might gain by holding back to move the price. That was not tried."
REACH = 1e3
"""Where it has no limit, the operator might trade this many times what all the others move."""


def audit_clearing(
    game: GeneralMechanism[CastT],
    operator: Operator,
    prices: PriceAudit,
    draws: Draws,
    price: Floats,
    congestion: "Congestion | None" = None,
) -> Audit:
    """The regrets add up to a bound on how far the total cost is above its least."""
    market, net_kw, moved_kw = game.market, draws.net_kw, np.abs(draws.parties_kw).sum(axis=0)
    surplus = float(price @ net_kw) * market.slot_hours - market.cost(net_kw)
    best = market.most_earned(price, net_kw, REACH * max(moved_kw.max(), 1))
    turnover = market.price_unit * market.slot_hours * np.maximum(moved_kw, LEAST_KW).sum()
    # Beyond the limit it would earn more than it may, and that is no less a fault.
    best, stake = surplus + abs(best - surplus), max(abs(surplus), turnover)
    own = Standing(operator, surplus, best, turnover, price, "price-taking", stake=stake)
    checks = [limit_check(market, net_kw, float(moved_kw.max()))]
    checks += cast_checks(game.cast, draws) if draws.is_read else []
    notes = [NOTE] + [
        f"At {game.horizon.describe(market.inverted)} selling pays more than buying costs. There "
        "the price is that of the side on which the cast trades, and a lower total cost may exist."
    ] * bool(market.inverted.any())
    if congestion is None or game.connections is None:
        return Audit([own, *prices.standings(draws, price)], checks, notes)
    others = prices.standings(draws, price + congestion.fee, game.connections.seats)
    network_operator = congestion.standing(turnover)
    checks += congestion.checks()
    return Audit([own, network_operator, *others], checks, [*notes, FEEDER_NOTE])
