"""The linear program that runs the virtual storage and buys the tenants' cut."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.storage import LinearModel
from gridgames.environment.errors import InputError
from gridgames.environment.sites.building import Building, Schedule
from gridgames.mechanisms.building_response.solvers.proposals import Proposal, Proposals
from gridgames.mechanisms.core import highs as lp

MOST_STEPS = 40
"""The cost of the tenants' cut is a staircase of at most this many marginal costs per slot."""
BEYOND_THE_SOLVER = 1e15
_OPTIONS = {
    # The primal simplex method, as a new column leaves the last solution feasible.
    "simplex_strategy": 4,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_STATUS = highspy.HighsBasisStatus
_STEP_STATUSES = np.array([_STATUS.kLower, _STATUS.kUpper, _STATUS.kBasic], dtype=object)


class Solution(NamedTuple):
    schedule: Schedule
    cut_kw: Floats
    cut_cost: Floats
    """Per hour, on the straight lines between the points that were offered."""
    margin: Floats
    """What one more kWh of cut would earn, before the incentive for it."""


class _Block(NamedTuple):
    model: LinearModel
    load: sparse.csr_array
    """Slots × variables: what each adds to the load that the meter must supply."""


class DispatchProgram:
    """Minimises the supplier's net cost per hour. Each solve starts from the last one's basis.

    A row per slot balances the meter against the loads; the blocks are otherwise apart. The last
    block mixes the garage's proposals, and grows by a column with each.
    """

    def __init__(self, building: Building, *, cooling: bool, evs: bool) -> None:
        self._building, self._slots = building, len(building.plan_kw)
        self._zone = building.zone if cooling else None
        self._proposals: Proposals | None = None
        cooling_kw, ev_kw = building.baseline
        blocks = {"steps": self._steps_block(), "meter": self._meter_block()}
        if self._zone is not None:
            load = sparse.eye_array(self._slots, 2 * self._slots, format="csr")
            blocks["zone"] = _Block(self._zone.linear_model(), load)
            cooling_kw = 0 * cooling_kw
        if evs and (garage := building.garage) is not None and garage.flexible.any():
            self._proposals = Proposals(garage, building.flat_price, building.subsidy)
            blocks["garage"] = _garage_block(self._proposals.made)
            ev_kw = ev_kw * ~garage.staying[:, :1]
        self._fixed_kw = building.load_kw(np.zeros(self._slots), Schedule(cooling_kw, ev_kw))
        widths = [block.load.shape[1] for block in blocks.values()]
        self._first_column = dict(zip(blocks, np.cumsum([0, *widths]), strict=False))
        self._highs = _program(list(blocks.values()))
        self._last_cut_kw: Floats | None = None

    @property
    def has_storage(self) -> bool:
        return self._zone is not None or self._proposals is not None

    def solve(self, cut_kw: Floats, cost: Floats, *, propose: bool = True) -> Solution:
        """Choose a cut between points (points × slots) that rise along a convex cost per hour.

        Unless the garage may `propose` more, the optimum is only that of its proposals so far.
        """
        width_kw, slope = np.zeros((2, MOST_STEPS, self._slots))
        steps = len(cut_kw) - 1
        width_kw[:steps] = np.diff(cut_kw, axis=0)
        width_kw[width_kw < 1e-9] = 0
        np.divide(
            np.diff(cost, axis=0), width_kw[:steps], slope[:steps], where=width_kw[:steps] > 0
        )
        highs, tenant_price = self._highs, self._building.tenant_price
        columns = np.arange(width_kw.size, dtype=np.int32)
        lp.set_bounds(highs, columns, 0, width_kw.ravel())
        lp.set_costs(highs, columns, (tenant_price + slope).ravel())
        for slot, balance_kw in enumerate((cut_kw[0] - self._fixed_kw).tolist()):
            highs.changeRowBounds(slot, balance_kw, balance_kw)
        if self._proposals and self._last_cut_kw is not None:
            self._start_from(self._last_cut_kw - cut_kw[0], width_kw)
        marginal_price = self._optimise()
        proposals = self._proposals if propose else None
        while proposals and (better := proposals.add_better(marginal_price)):
            self._add_columns(better, len(proposals.teams))
            marginal_price = self._optimise()
        values = lp.solution(highs)
        taken_kw = values[columns].reshape(width_kw.shape)
        self._last_cut_kw = cut_kw[0] + taken_kw.sum(axis=0)
        return Solution(
            self._schedule(values),
            self._last_cut_kw,
            cost[0] + (slope * taken_kw).sum(axis=0),
            marginal_price - tenant_price,
        )

    def _start_from(self, taken_kw: Floats, width_kw: Floats) -> None:
        """Fill the new steps as far as the old ones were, which keeps the storage's plan feasible.

        The steps are renumbered when one is split, and the basis as it stands would then move the
        cut, and have the whole garage rescheduled around it.
        """
        basis, basic = self._highs.getBasis(), self._highs.getBasicVariables()[1]
        slots = basic[(basic >= 0) & (basic < width_kw.size)] % self._slots
        top_kw = width_kw.cumsum(axis=0)
        status = (top_kw - width_kw / 2 < taken_kw).astype(int)
        beyond_kw = np.maximum(top_kw - width_kw - taken_kw, taken_kw - top_kw)
        status[np.where(width_kw > 0, beyond_kw, np.inf).argmin(axis=0)[slots], slots] = 2
        basis.col_status = [*_STEP_STATUSES[status.ravel()], *basis.col_status[width_kw.size :]]
        self._highs.setBasis(basis)

    def _optimise(self) -> Floats:
        """Gives what one more kWh of load would cost in each slot."""
        if not lp.solve(self._highs):
            if np.abs(self._highs.getLp().col_cost_).max() >= BEYOND_THE_SOLVER:
                cause = "the building's prices are too large for the solver"
                raise InputError("", cause, "Check their units: prices are per kWh.")
            raise lp.failure(self._highs)  # The baseline is feasible.
        return -np.array(self._highs.getSolution().row_dual[: self._slots])

    def _add_columns(self, proposals: list[Proposal], teams: int) -> None:
        first_team_row = self._highs.getNumRow() - teams
        for team, load_kw, cost, _ in proposals:
            slots = np.flatnonzero(np.abs(load_kw) > 1e-9)
            rows = np.append(slots, first_team_row + team).astype(np.int32)
            self._highs.addCol(cost, 0, np.inf, len(rows), rows, np.append(load_kw[slots], 1))

    def _schedule(self, values: Floats) -> Schedule:
        cooling_kw, ev_kw = self._building.baseline
        if self._zone is not None:
            chosen_kw = values[self._first_column["zone"] :][: self._slots]
            cooling_kw = np.clip(chosen_kw, 0, self._zone.settings.power_kw)
        if self._proposals is not None:
            ev_kw = self._proposals.mixed_kw(values[self._first_column["garage"] :])
        return Schedule(cooling_kw, ev_kw)

    def _steps_block(self) -> _Block:
        each = sparse.eye_array(self._slots)
        return _free_block(0, np.zeros(MOST_STEPS * self._slots), 0, [-each] * MOST_STEPS)

    def _meter_block(self) -> _Block:
        """The metered load is the lower kink − the piece below + the piece between + that above."""
        edges_kw, slopes = self._building.meter.pieces()
        each, endless = sparse.eye_array(self._slots), np.full(self._slots, np.inf)
        lower = np.concatenate([-endless, np.zeros(2 * self._slots)])
        upper = np.concatenate([edges_kw[1], edges_kw[2] - edges_kw[1], endless])
        return _free_block(lower, upper, slopes.ravel(), [-each] * 3)


def _garage_block(baselines: list[Proposal]) -> _Block:
    """A row per team, in which the weights of its proposals sum to 1."""
    teams, loads_kw, costs, _ = zip(*baselines, strict=True)
    ones, each = np.ones(len(teams)), sparse.eye_array(len(teams), format="csr")
    model = LinearModel(each, ones, 0 * ones, np.inf * ones, np.array(costs))
    return _Block(model, sparse.csr_array(np.array(loads_kw).T))


def _free_block(
    lower: Floats | float, upper: Floats, cost: Floats | float, loads: list[sparse.csr_array]
) -> _Block:
    """Variables that appear in no row but the meter's."""
    zeros, no_rows = np.zeros(len(upper)), sparse.csr_array((0, len(upper)))
    model = LinearModel(no_rows, np.zeros(0), zeros + lower, upper, zeros + cost)
    return _Block(model, sparse.hstack(loads, format="csr"))


def _program(blocks: list[_Block]) -> highspy.Highs:
    models = [block.model for block in blocks]
    load = sparse.hstack([block.load for block in blocks])
    balance = sparse.block_diag([model.balance for model in models])
    matrix = sparse.vstack([load, balance], format="csr")
    _, rhs, lower, upper, cost = zip(*models, strict=True)
    bound = np.concatenate([np.zeros(load.shape[0]), *rhs])
    highs = lp.new_solver(large=False, **_OPTIONS)
    columns = np.arange(matrix.shape[1], dtype=np.int32)
    highs.addVars(len(columns), np.concatenate(lower), np.concatenate(upper))
    lp.set_costs(highs, columns, np.concatenate(cost))
    highs.addRows(len(bound), bound, bound, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    return highs
