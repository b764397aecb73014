"""The linear program that runs the virtual storage and buys the tenants' cut."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Floats
from gridgames.environment.building import Building, Schedule
from gridgames.environment.errors import InputError
from gridgames.environment.garage import Garage
from gridgames.environment.storage import LinearModel
from gridgames.mechanisms import highs as lp

MOST_STEPS = 40
"""The cost of the tenants' cut is a staircase of at most this many marginal costs per slot."""
HASTE = 1e-6
"""Per kWh and hour in the cells: enough to make an EV charge early where it costs no more."""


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


class Dispatch:
    """Minimises the supplier's net cost per hour. Each solve starts from the last one's basis.

    A row per slot balances the meter against the loads; the blocks are otherwise apart.
    """

    def __init__(self, building: Building, *, cooling: bool, evs: bool, haste: float = 0.0) -> None:
        self._building, self._slots = building, len(building.plan_kw)
        self._zone = building.zone if cooling else None
        garage = building.garage
        self._garage = garage if evs and garage is not None and garage.flexible.any() else None
        blocks = {"steps": self._steps_block(), "meter": self._meter_block()}
        if self._zone is not None:
            load = sparse.eye_array(self._slots, 2 * self._slots, format="csr")
            blocks["zone"] = _Block(self._zone.linear_model(), load)
        if self._garage is not None:
            blocks["garage"] = self._garage_block(self._garage, haste)
        ends = np.cumsum([block.load.shape[1] for block in blocks.values()])
        self._columns = dict(zip(blocks, map(slice, [0, *ends], ends), strict=False))
        self._highs = _program(list(blocks.values()))
        idle = self._schedule(np.zeros(ends[-1]))
        self._fixed_kw = building.load_kw(np.zeros(self._slots), idle)

    @property
    def has_storage(self) -> bool:
        return self._zone is not None or self._garage is not None

    def solve(self, cut_kw: Floats, cost: Floats) -> Solution:
        """Choose a cut between points (points × slots) that rise along a convex cost per hour."""
        width_kw, slope = np.zeros((2, MOST_STEPS, self._slots))
        steps = len(cut_kw) - 1
        width_kw[:steps] = np.diff(cut_kw, axis=0)
        width_kw[width_kw < 1e-9] = 0
        np.divide(
            np.diff(cost, axis=0), width_kw[:steps], slope[:steps], where=width_kw[:steps] > 0
        )
        highs, flat_price = self._highs, self._building.flat_price
        columns = np.arange(width_kw.size, dtype=np.int32)
        lp.set_bounds(highs, columns, 0, width_kw.ravel())
        lp.set_costs(highs, columns, (flat_price + slope).ravel())
        for slot, balance_kw in enumerate((cut_kw[0] - self._fixed_kw).tolist()):
            highs.changeRowBounds(slot, balance_kw, balance_kw)
        if not lp.solve(highs):
            # The baseline is feasible, so only the numbers can be at fault.
            cause = "the building's prices and sizes are too far apart for the solver"
            raise InputError("", cause, "Check their units: kW, kWh, °C, and prices per kWh.")
        values = lp.solution(highs)
        taken_kw = values[self._columns["steps"]].reshape(width_kw.shape)
        return Solution(
            self._schedule(values),
            cut_kw[0] + taken_kw.sum(axis=0),
            cost[0] + (slope * taken_kw).sum(axis=0),
            -np.array(highs.getSolution().row_dual[: self._slots]) - flat_price,
        )

    def _schedule(self, values: Floats) -> Schedule:
        cooling_kw, ev_kw = self._building.baseline
        if self._zone is not None:
            chosen_kw = values[self._columns["zone"]][: self._slots]
            cooling_kw = np.clip(chosen_kw, 0, self._zone.settings.power_kw)
        if (garage := self._garage) is not None:
            charge_kw, discharge_kw, _ = values[self._columns["garage"]].reshape(3, -1)
            # Doing both at once never pays. Where it is free, keep the net effect on the cells.
            round_trip = garage.charge_efficiency * garage.discharge_efficiency
            net_kw = charge_kw - discharge_kw / round_trip
            plan_kw = np.zeros(garage.staying.shape)
            plan_kw[garage.staying] = np.where(net_kw < 0, net_kw * round_trip, net_kw)
            ev_kw = np.where(garage.staying[:, :1], garage.by_clock(plan_kw), ev_kw)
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

    def _garage_block(self, garage: Garage, haste: float) -> _Block:
        """The batteries' own model, without the slots after an EV has left."""
        whole, cells = garage.batteries.linear_model(), np.flatnonzero(garage.staying)
        kept = np.flatnonzero(np.tile(garage.staying.ravel(), 3))
        count = garage.count[np.nonzero(garage.staying)[0]]
        places = garage.slots_of_stay[garage.staying], np.arange(len(cells))
        drawn = sparse.csr_array((count, places), shape=(self._slots, len(cells)))
        price, subsidy = self._building.flat_price, self._building.subsidy
        model = LinearModel(
            whole.balance[cells][:, kept],
            whole.rhs[cells],
            whole.lower[kept],
            whole.upper[kept],
            np.outer([-price, price + subsidy, -haste], count).ravel(),
        )
        return _Block(model, sparse.hstack([drawn, -drawn, sparse.csr_array(drawn.shape)]))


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
    highs = lp.new_solver()
    columns = np.arange(matrix.shape[1], dtype=np.int32)
    highs.addVars(len(columns), np.concatenate(lower), np.concatenate(upper))
    lp.set_costs(highs, columns, np.concatenate(cost))
    highs.addRows(len(bound), bound, bound, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    return highs
