"""Buying at posted tariffs: from which seller, at what cost, and which plans cost the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gridgames.agents.participants.portfolio import Plan
from gridgames.agents.party import Party
from gridgames.agents.programs.branch_and_bound import Answer, BranchAndBound
from gridgames.agents.programs.optimal_face import OptimalFaces
from gridgames.agents.programs.presolve import presolve
from gridgames.agents.programs.program import AT_MOST, EQUAL, Affine, Program, together
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import SolverError
from gridgames.environment.evs.water_filling import water_fill
from gridgames.environment.evs.windows import wrapped_slots
from gridgames.environment.markets.outside import OutsideMarket


@dataclass(frozen=True)
class Contract:
    """Prices have a row per seller. Draws have a row per buyer."""

    sellers: Sequence[str]
    market: OutsideMarket
    floor: Floats
    """The lowest price that any seller may ask."""
    loyalty: float
    cyclic: bool

    @property
    def exports(self) -> bool:
        return self.market.export == "any"

    def prices(self, buyer: Party) -> Floats:
        return np.array([buyer.heard("price")[seller].values for seller in self.sellers])

    def indifference(self, prices: Floats) -> float:
        """A suggestion is as cheap if it costs less than this more per kWh."""
        return 1e-6 * max(float(np.abs(prices).max()), self.market.price_unit)

    def split_kw(self, draw_kw: Floats, prices: Floats) -> Floats:
        """Sellers × buyers × slots: the cheapest way to buy these draws."""
        bought_kw = np.maximum(draw_kw, 0)
        if len(prices) == 1:
            return bought_kw[None]
        if not self.loyalty:
            cheapest = prices <= prices.min(axis=0) + 1e-9 * np.abs(prices).max()
            return (cheapest / cheapest.sum(axis=0))[:, None] * bought_kw
        total, offers = bought_kw.ravel(), np.tile(prices.T, (len(draw_kw), 1))
        most = np.broadcast_to(total[:, None], offers.shape)
        return water_fill(offers, self.loyalty, most, total).T.reshape(-1, *draw_kw.shape)

    def order(self, buyer: Party, draw_kw: Floats) -> None:
        """Tells each seller what a participant, or each member of a crowd, buys from it."""
        split_kw = self.split_kw(np.atleast_2d(draw_kw), self.prices(buyer))
        for seller, bought_kw in zip(self.sellers, split_kw, strict=True):
            buyer.send_quantity(seller, "purchase", bought_kw.reshape(draw_kw.shape))

    def accounts(self, draw_kw: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """For each buyer: what it pays, less what its exports earn, and its cost of disloyalty."""
        split_kw, hours = self.split_kw(draw_kw, prices), self.market.slot_hours
        paid = np.einsum("sbt,st->b", split_kw, prices)
        earned = self.exports * np.maximum(-draw_kw, 0) @ self.market.sell_price
        uneven = (
            ((split_kw - split_kw.mean(axis=0)) ** 2).sum(axis=(0, 2)) if len(prices) > 1 else 0
        )
        return (paid - earned) * hours, np.full(len(paid), self.loyalty / 2 * uneven * hours)


class Customer:
    """Its `program` starts with the variables of its `own`, and draws what it buys from each
    seller in turn."""

    def __init__(self, own: Program, contract: Contract) -> None:
        self.own, self.contract = own, contract
        self.program = _with_split(_with_export(own, contract), contract)

    def cheapest(self, prices: Floats) -> Answer:
        return self._solver.solve(prices.ravel() * self.contract.market.slot_hours)

    def face(self, prices: Floats) -> tuple[Floats, Program]:
        """One cheapest plan, and a program with no cost whose plans are all that cost the same."""
        market = self.contract.market
        return self._faces.at(
            prices.ravel() * market.slot_hours, market.price_unit * market.slot_hours
        )

    def earliest(self, prices: Floats) -> Floats:
        """Of its cheapest plans, the one that draws soonest."""
        _, face = self.face(prices)
        draw, (least_kw, most_kw) = self.own.draw.widened(face.size), self.own.reach_kw
        slots = len(least_kw)
        wraps = wrapped_slots((most_kw > least_kw)[None], self.contract.cyclic)[0]
        lateness = (np.arange(slots) + slots * wraps) / (2 * slots) + 0.5
        small = presolve(replace(face, draw=draw))
        try:
            return small.restore(BranchAndBound(small.program).solve(lateness).x)[: self.own.size]
        except SolverError:
            # It would waste energy in every cheapest plan, which no real device can.
            return self.cheapest(prices).x[: self.own.size]

    def outlay(self, plan: Plan, prices: Floats) -> float:
        return plan.cost + float(np.sum(self.contract.accounts(plan.draw_kw[None], prices)))

    def is_as_cheap(self, offered: Plan, own: Plan, prices: Floats) -> bool:
        moved_kwh = np.abs([offered.draw_kw, own.draw_kw]).sum() * self.contract.market.slot_hours
        allowance = self.contract.indifference(prices) * moved_kwh
        return self.outlay(offered, prices) <= self.outlay(own, prices) + allowance

    @cached_property
    def _solver(self) -> BranchAndBound:
        return BranchAndBound(self.program)

    @cached_property
    def _faces(self) -> OptimalFaces:
        return OptimalFaces(self.program)


def _with_export(own: Program, contract: Contract) -> Program:
    """It then draws what it buys, which is never negative."""
    (least_kw, most_kw), market = own.reach_kw, contract.market
    slots, each = np.flatnonzero(least_kw < 0), sparse.eye_array(len(least_kw), format="csr")
    if contract.exports and len(slots):
        earned = -market.sell_price[slots] * market.slot_hours
        sold = Program.box(
            0, -least_kw[slots], earned, Affine(each[:, slots], np.zeros(len(least_kw)))
        )
        first, own = own.size, together([own, sold])
        # Where both may have one price, only its one meter keeps it from buying what it sells.
        level = contract.floor <= market.sell_price + 1e-6 * market.price_unit
        tied = np.flatnonzero((level & np.isfinite(most_kw - least_kw))[slots])
        own = _with_one_meter(own, slots[tied], first + tied, np.maximum(most_kw, 0))
    return own.with_rows(AT_MOST, -own.draw.matrix[slots], own.draw.offset[slots])


def _with_one_meter(buying: Program, slots: Ints, sold: Ints, most_kw: Floats) -> Program:
    nothing = Affine.zero(len(most_kw), len(slots))
    program = together([buying, Program.box(0, most_kw[slots], np.zeros(len(slots)), nothing)])
    bought = sparse.eye_array(program.size, format="csr")[buying.size :]
    pairs = np.vstack([program.pairs, np.column_stack([bought.indices, sold])])
    rows = bought - program.draw.matrix[slots]
    return replace(program, pairs=pairs).with_rows(EQUAL, rows, program.draw.offset[slots])


def _with_split(buying: Program, contract: Contract) -> Program:
    """Adds what it buys from each seller beyond an even share."""
    sellers, (matrix, offset) = len(contract.sellers), buying.draw
    if sellers == 1:
        return buying
    size, each = sellers * len(offset), sparse.eye_array(len(offset))
    nothing = Affine.zero(len(offset), size)
    loyalty = sparse.eye_array(size, format="csr") * contract.loyalty * contract.market.slot_hours
    loyalty.eliminate_zeros()
    beyond = replace(Program.box(-np.inf, np.inf, np.zeros(size), nothing), quadratic=loyalty)
    shares = sparse.vstack([matrix / sellers] * sellers)
    bought = sparse.hstack([shares, sparse.eye_array(size)], format="csr")
    even_kw = np.tile(offset / sellers, sellers)
    program = replace(together([buying, beyond]), draw=Affine(bought, even_kw))
    sums = sparse.hstack([sparse.csr_array(matrix.shape), *[each] * sellers])
    return program.with_rows(EQUAL, sums, 0).with_rows(AT_MOST, -bought, even_kw)
