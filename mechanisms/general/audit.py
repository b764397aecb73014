"""What each participant could still gain, and whether every device keeps its own rules."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import TYPE_CHECKING

import numpy as np

from gridgames.agents.participants.fleet_evs import FleetEVs
from gridgames.agents.participants.portfolio import Portfolio
from gridgames.agents.party import Party
from gridgames.agents.programs.branch_and_bound import NOTHING
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.evs.cheapest import least_bills_by_bus, least_costs
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.core.audit import Check, Peers, Scope, Standing
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.general.participants import Draws, Participants

if TYPE_CHECKING:
    from gridgames.agents.participants.stated_device import Reading

MOST_ASKED = 10
"""While play goes on, this many participants have their best response worked out in each round."""
ROUNDING = 1e-10
LEAST_KW = 0.1


def standing(
    party: Party | Peers,
    draw_kw: Floats,
    cost: Floats,
    least: tuple[Floats, Floats],
    market: OutsideMarket,
    scope: Scope,
    fleet: Fleet | None = None,
) -> Standing:
    """`least` is the least cost found, and a bound below it. All have a row per agent.

    The turnover is its energy at the usual price, so that a price near 0 does not make every
    rounding error look large. One that stays idle is measured against `LEAST_KW`.
    """
    turnover = np.abs(draw_kw).sum(axis=1) * market.slot_hours * market.price_unit
    # On a typical day, a row of a fleet stands for a small fraction of an EV.
    least_kw = LEAST_KW if fleet is None else 1e-3 * fleet.power_kw
    least_kwh = least_kw * draw_kw.shape[1] * market.slot_hours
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
        # Each group is a crowd of one row, and a hundred of them are judged sooner as one fleet.
        groups = list(takewhile(lambda crowd: list(crowd.names[:2]) == [crowd.name], cast.crowds))
        peers = Peers("groups of EVs", FleetEVs.kind, [crowd.name for crowd in groups])
        self._groups = (peers, Fleet.joined([crowd.fleet for crowd in groups])) if groups else None

    def standings(
        self, draws: Draws, price: Floats, seats: Sequence[Ints] | None = None
    ) -> list[Standing]:
        """Exact for the strategies of an audit, and else against the best responses seen so far.

        With `seats`, which give each party's agents their row, the price has a row for each bus.
        """
        owners, groups = len(self._cast.owners), len(self._groups[0].names) if self._groups else 0
        rows = [None] * len(self._cast.crowds) if seats is None else seats[owners:]
        parts = list(zip(self._cast.crowds, draws.crowds_kw, rows, strict=True))[groups:]
        crowds = [self._of_evs(it, it.fleet, draw_kw, price, own) for it, draw_kw, own in parts]
        if self._groups:
            own = None if seats is None else np.concatenate(seats[owners : owners + groups])
            draw_kw = np.vstack(draws.crowds_kw[:groups])
            crowds.insert(0, self._of_evs(*self._groups, draw_kw, price, own))
        if not owners:
            return crowds
        if seats is not None:
            price = price[np.concatenate(seats[:owners])]
        cost = draws.device_cost + (draws.owners_kw * price).sum(axis=1) * self._market.slot_hours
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

    def _of_evs(
        self, party: Party | Peers, fleet: Fleet, draw_kw: Floats, price: Floats, seats: Ints | None
    ) -> Standing:
        paid = price if seats is None else price[seats]
        if seats is not None and not fleet.smoothing_per_kwh:
            least = least_bills_by_bus(fleet, price, seats)
        else:
            others = paid - self._slope * draw_kw if self._slope else paid
            least = least_costs(fleet, others, self._slope)
        cost = np.vecdot(draw_kw, paid) * self._market.slot_hours + fleet.smoothing_costs(draw_kw)
        return standing(party, draw_kw, cost, (least, least), self._market, self._scope, fleet)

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
    share = (draw_kw - fleet.dense_fixed_kw) / fleet.power_kw[:, None]
    need = fleet.flexible_kwh / (fleet.power_kw * fleet.slot_hours)
    yield Check.within("EVs: power while plugged in", share, 0, fleet.plugged, scale=1)
    yield Check.equal("EVs: energy", share.sum(axis=1), need, scale=1)
