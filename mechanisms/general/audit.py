"""What each participant could still gain, and whether every device keeps its own rules."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gridgames.agents.participants.fleet_evs import FleetEVs
from gridgames.agents.participants.portfolio import Portfolio
from gridgames.agents.party import Party
from gridgames.agents.programs.branch_and_bound import NOTHING
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.core.audit import Check, Peers, Scope, Standing
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.general.participants import Draws, Participants

if TYPE_CHECKING:
    from gridgames.agents.participants.stated_device import Reading

MOST_ASKED = 10
"""While play goes on, this many participants have their best response worked out in each round."""
ROUNDING = 1e-7
LEAST_KW = 0.1


def standing(
    party: Party | Peers,
    draw_kw: Floats,
    cost: Floats,
    least: tuple[Floats, Floats],
    market: OutsideMarket,
    scope: Scope,
) -> Standing:
    """`least` is the least cost found, and a bound below it. All have a row per agent.

    The turnover is its energy at the usual price, so that a price near 0 does not make every
    rounding error look large. One that stays idle is measured against `LEAST_KW`.
    """
    turnover = np.abs(draw_kw).sum(axis=1) * market.slot_hours * market.price_unit
    least_kwh = LEAST_KW * draw_kw.shape[1] * market.slot_hours
    turnover = np.maximum(turnover, least_kwh * market.price_unit)
    noise = ROUNDING * (turnover + np.abs(cost))
    found, bound = (np.where(np.abs(cost - each) <= noise, cost, each) for each in least)
    stake = stake_of(np.maximum(np.abs(cost), np.abs(found)), turnover)
    return Standing(
        party, -cost, -bound, turnover, draw_kw, scope, stake=stake, found_payoff=-found
    )


class PriceAudit:
    """Where everyone pays one price, which each kW of their own may raise by `slope`."""

    def __init__(
        self, cast: Participants, market: OutsideMarket, slope: float, scope: Scope
    ) -> None:
        self._cast, self._market, self._slope, self._scope = cast, market, slope, scope
        self._known: tuple[Floats, Floats] | None = None
        self._turn = 0

    def standings(self, draws: Draws, price: Floats) -> list[Standing]:
        """Exact for the strategies of an audit, and else against the best responses seen so far."""
        pairs = zip(self._cast.crowds, draws.crowds_kw, strict=True)
        crowds = [self._of_crowd(crowd, draw_kw, price) for crowd, draw_kw in pairs]
        if not self._cast.owners:
            return crowds
        cost = draws.device_cost + draws.owners_kw @ price * self._market.slot_hours
        others = price - self._slope * draws.owners_kw
        if draws.is_read:
            asked = zip(self._cast.portfolios, others, strict=True)
            found, bound = np.transpose([it.solve(at, 2 * self._slope)[1:3] for it, at in asked])
        else:
            found = bound = np.minimum(self._least_seen(draws, others), cost)
        peers, market = self._cast.peers, self._market
        return [
            standing(peers, draws.owners_kw, cost, (found, bound), market, self._scope),
            *crowds,
        ]

    def _least_seen(self, draws: Draws, others: Floats) -> Floats:
        portfolios = self._cast.portfolios
        self._known = self._known or (draws.owners_kw.copy(), draws.device_cost.copy())
        known_kw, known_cost = self._known
        for _ in range(min(MOST_ASKED, len(portfolios))):
            row = self._turn = (self._turn + 1) % len(portfolios)
            plan = portfolios[row].answer(others[row], 2 * self._slope, NOTHING)
            known_kw[row], known_cost[row] = plan.draw_kw, plan.cost
        return known_cost + self._bills(others, known_kw)

    def _of_crowd(self, crowd: FleetEVs, draw_kw: Floats, price: Floats) -> Standing:
        if self._slope:
            others = price - self._slope * draw_kw
            least = self._bills(others, crowd.cheapest_kw(others, 2 * self._slope))
        else:
            least = crowd.fleet.least_bills(price)
        cost = draw_kw @ price * self._market.slot_hours
        return standing(crowd, draw_kw, cost, (least, least), self._market, self._scope)

    def _bills(self, others: Floats, draw_kw: Floats) -> Floats:
        return ((others + self._slope * draw_kw) * draw_kw).sum(axis=1) * self._market.slot_hours


def limit_check(market: OutsideMarket, net_kw: Floats, size_kw: float) -> Check:
    limits = -market.export_limit_kw, market.limit_kw
    return Check.within(
        "limits of the outside market", net_kw, *limits, scale=max(min(size_kw, market.limit_kw), 1)
    )


def cast_checks(cast: Participants, draws: Draws) -> list[Check]:
    by_crowd = map(_ev_checks, cast.crowds, draws.crowds_kw)
    return [
        *device_checks(cast.portfolios, draws.readings),
        *map(worst, zip(*by_crowd, strict=True)),
    ]


def device_checks(
    portfolios: Sequence[Portfolio], readings: Sequence[Sequence["Reading"]]
) -> list[Check]:
    """One for each kind of device and each of its rules. A failed one names its owner."""
    found: dict[str, list[Check]] = {}
    for portfolio, own in zip(portfolios, readings, strict=True):
        for device, reading in zip(portfolio.devices, own, strict=True):
            size = max(
                [float(np.abs(reading.draw_kw).max()), *(m.size for m in reading.misses), 1e-3]
            )
            for rule, amount, _ in reading.misses:
                name = f"{device.kind}: {rule}"
                check = Check.within(name, amount, upper=0, scale=size)
                if not check.passed:
                    check = Check(f"{name} ({portfolio.owner})", check.violation, check.allowed)
                found.setdefault(name, []).append(check)
    return [worst(checks) for checks in found.values()]


def worst(checks: Sequence[Check]) -> Check:
    return max(checks, key=lambda check: check.violation / (check.allowed or 1e-300))


def _ev_checks(crowd: FleetEVs, draw_kw: Floats) -> Iterator[Check]:
    """In shares of each EV's power, so that a large group hides no fault of a single EV."""
    fleet = crowd.fleet
    share = (draw_kw - crowd.fixed_kw) / fleet.power_kw[:, None]
    need = fleet.flexible_kwh / (fleet.power_kw * fleet.slot_hours)
    yield Check.within("EVs: power while plugged in", share, 0, fleet.plugged, scale=1)
    yield Check.equal("EVs: energy", share.sum(axis=1), need, scale=1)
