"""A member deviates by leaving. The operator answers for the plan being the cheapest."""

import numpy as np

from gridgames.agents.participants.fleet_evs import FleetEVs
from gridgames.agents.participants.operator import Operator
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.bargaining.split import Split
from gridgames.mechanisms.core.audit import Audit, Peers
from gridgames.mechanisms.general.audit import cast_checks, limit_check, standing
from gridgames.mechanisms.general.participants import Draws, Participants

NOTE = "A deviation is one member leaving. What a group could gain by leaving is core_excess."


def audit_bargain(
    cast: Participants,
    operator: Operator,
    split: Split,
    market: OutsideMarket,
    draws: Draws,
    price: Floats,
) -> Audit:
    costs, owners = split.costs(draws, price), len(cast.owners)
    coalitions, everyone = split.coalitions, range(len(costs))
    least = np.minimum(costs, split.alone)
    bound = np.minimum(costs, [coalitions.bound([member]) for member in everyone])
    fleets = Peers("fleets", FleetEVs.kind, cast.names[owners:])
    standings = [
        standing(
            peers, draws.parties_kw[rows], costs[rows], (least[rows], bound[rows]), market, "global"
        )
        for peers, rows in ((cast.peers, slice(owners)), (fleets, slice(owners, None)))
        if peers.names
    ]
    total, moved_kw = costs.sum(keepdims=True), np.abs(draws.parties_kw).sum(axis=0)
    lowest = (
        np.minimum(total, coalitions.cost(everyone)),
        np.minimum(total, coalitions.bound(everyone)),
    )
    standings.insert(0, standing(operator, moved_kw[None], total, lowest, market, "global"))
    checks = [limit_check(market, draws.net_kw, float(moved_kw.max()))]
    return Audit(standings, checks + (cast_checks(cast, draws) if draws.is_read else []), [NOTE])
