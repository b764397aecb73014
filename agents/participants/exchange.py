"""Exchange ADMM, with a weight for each party and a penalty ρ for each slot.

Everyone answers the price, and pays a little for leaving an anchor near their last draw. The
operator then trades near their total, and moves the price by what is left over.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from scipy import sparse

from gridgames.agents.participants.anchor import Anchor
from gridgames.environment.arrays import Floats, Ints, ratio

FIRST_RHO, LEAST_RHO, MOST_RHO = 0.5, 1e-3, 1e3
"""At ρ = 1, an agent crosses all its room for a price that is higher by the usual price."""
SHORTEST_RUN, GROWTH = 5, 0.15
"""A run lasts this many rounds, or this share of all so far. Then ρ is balanced anew."""


class Outlet(Protocol):
    """Where the operator trades the cast's total draw."""

    @property
    def price_unit(self) -> float: ...

    def trade_near(self, net_kw: Floats, price: Floats, stiffness: Floats) -> Floats: ...


class Exchange:
    """Rooms and draws are given by party, each with a row per agent. Each party has one meter."""

    def __init__(self, rooms_kw: Sequence[Floats], first_kw: Sequence[Floats], unit: float) -> None:
        totals_kw, room_kw = self._by_meter(first_kw), self._by_meter(rooms_kw)
        self._unit = unit
        drawn_kw, usual_kw = float(np.abs(totals_kw).sum(axis=0).max()), min(room_kw.max(), 1e3)
        # What an idle cast draws is a solver's rounding, and says nothing of its size.
        self.size_kw = drawn_kw if drawn_kw > 1e-4 * usual_kw else usual_kw or 1.0
        # A limit of 1e9 stands for none, and must not give its owner all the weight.
        self._weight_kw = np.clip(room_kw, 1e-6 * self.size_kw, 100 * self.size_kw)
        total_kw = self._pooled(self._weight_kw)
        self._total_kw = np.maximum(total_kw, 1e-2 * self.size_kw / len(np.atleast_2d(total_kw)))
        self._rooms_kw, self._start_kw = rooms_kw, first_kw
        self._rho, self._rounds = np.full(total_kw.shape, FIRST_RHO), 0
        self._draws = Anchor(totals_kw, totals_kw)
        self._excess_kw = np.zeros(total_kw.shape)
        self._price = Anchor(self._excess_kw, self._excess_kw)
        self.step = 0
        """Of the current run, for everyone's `Anchor`."""
        self.unrest = np.inf
        """How far the last draws were from fitting or from rest, as a share of their size."""

    @property
    def inertia(self) -> Floats:
        """Meters × slots."""
        return self._unit * self._at_meters(self._rho) / self._weight_kw

    @property
    def lead(self) -> Floats:
        """By how much the price that is quoted runs ahead of the price that would clear."""
        return self._stiffness * self._excess_kw

    def next_price(self, price: Floats, draws_kw: Sequence[Floats], outlet: Outlet) -> Floats:
        totals_kw, first = self._by_meter(draws_kw), not self._rounds
        moved_kw = totals_kw - self._draws.point
        asked = self._at_meters(self._excess_kw / self._total_kw)
        off_price = self._at_meters(self._rho) * (moved_kw / self._weight_kw - asked)
        off_trade_kw = self._pooled(moved_kw) + self._excess_kw
        self._rounds, self.step = self._rounds + 1, self.step + 1
        if first or self.step > max(SHORTEST_RUN, GROWTH * self._rounds):
            if not first:
                self._balance(price, draws_kw)
            self.step, self._start_kw = 0, draws_kw
        self._draws = self._draws.after(totals_kw, self.step)
        self._price = self._price.after(price, self.step)
        net_kw, stiffness = self._pooled(self._draws.point), self._stiffness
        self._excess_kw = net_kw - outlet.trade_near(net_kw, self._price.point, stiffness)
        self.unrest = max(
            float(np.abs(self._excess_kw if first else off_trade_kw).max()) / self.size_kw,
            float(np.sqrt(self._pooled(self._weight_kw * off_price**2) / self._total_kw).max()),
        )
        return self._price.point + self.lead

    @property
    def _stiffness(self) -> Floats:
        return self._unit * self._rho / self._total_kw

    def _balance(self, price: Floats, draws_kw: Sequence[Floats]) -> None:
        """Where the price went further in this run than the draws did, it gets longer steps."""
        least_kw, most_kw = 1e-9 * self.size_kw, 100 * self.size_kw
        moves = zip(draws_kw, self._start_kw, self._rooms_kw, strict=True)
        squares = [
            (now - then) ** 2 / np.clip(room, least_kw, most_kw) for now, then, room in moves
        ]
        travelled = self._pooled(self._by_meter(squares))
        by_price, by_draws = (
            way + way.mean() / 2 + 1e-12
            for way in (
                np.abs(price - self._price.start) / self._unit,
                np.sqrt(travelled / self._total_kw),
            )
        )
        change = np.clip((by_price / by_draws / self._rho) ** 0.4, 0.25, 4)
        self._rho = np.clip(self._rho * change, LEAST_RHO, MOST_RHO)

    def _by_meter(self, parts: Sequence[Floats]) -> Floats:
        return np.array([part.sum(axis=0) for part in parts])

    def _pooled(self, by_meter: Floats) -> Floats:
        """The total of all meters that have the same price."""
        return by_meter.sum(axis=0)

    def _at_meters(self, by_price: Floats) -> Floats:
        return by_price


class BusExchange(Exchange):
    """With a price for each bus and slot. A party has a meter at each bus where it has agents."""

    def __init__(
        self,
        rooms_kw: Sequence[Floats],
        first_kw: Sequence[Floats],
        unit: float,
        seats: Sequence[Ints],
    ) -> None:
        """`seats` gives, by party, each agent's bus. They count from 0, and none is empty."""
        buses, own = zip(*(np.unique(each, return_inverse=True) for each in seats), strict=True)
        firsts = np.cumsum([0, *map(len, buses)])
        self._meters = [first + meter for first, meter in zip(firsts, own, strict=False)]
        self._bus = np.concatenate(buses)
        self._sums, self._pooling = list(map(summing, own)), summing(self._bus)
        super().__init__(rooms_kw, first_kw, unit)
        rooms = self._by_meter(rooms_kw)
        self._portions = [
            ratio(rooms[meters], room, 1.0)
            for meters, room in zip(self._meters, rooms_kw, strict=True)
        ]
        self._inertias: tuple[Floats, list[Floats]] | None = None

    def inertia_of(self, party: int) -> Floats:
        """For each of its agents, which bear that of their meter in proportion to their room."""
        if self._inertias is None or self._inertias[0] is not self._rho:
            inertia, parts = self.inertia, zip(self._meters, self._portions, strict=True)
            self._inertias = self._rho, [inertia[meters] * portion for meters, portion in parts]
        return self._inertias[1][party]

    def _by_meter(self, parts: Sequence[Floats]) -> Floats:
        pairs = zip(self._sums, parts, strict=True)
        return np.vstack([part if len(part) == 1 else sums @ part for sums, part in pairs])

    def _pooled(self, by_meter: Floats) -> Floats:
        return self._pooling @ by_meter

    def _at_meters(self, by_price: Floats) -> Floats:
        return by_price[self._bus]


def summing(groups: Ints, count: int | None = None) -> sparse.csr_array:
    """The matrix that adds up rows by their group, of which there may be `count`."""
    shape = None if count is None else (count, len(groups))
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=shape)
