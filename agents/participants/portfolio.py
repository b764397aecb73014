"""All that one participant owns, as one program, and its answer to any price."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridgames.agents.devices.device import Device
from gridgames.agents.programs.branch_and_bound import Answer, BranchAndBound
from gridgames.agents.programs.interior_point import NoSolutionError, UnboundedError
from gridgames.agents.programs.presolve import presolve
from gridgames.agents.programs.program import Affine, Program, together
from gridgames.agents.programs.single_total import SingleTotal
from gridgames.agents.programs.trade import both_ways
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InfeasibleError, InputError
from gridgames.environment.inputs import Inputs

if TYPE_CHECKING:
    from gridgames.agents.participants.stated_device import Reading, StatedDevice
    from gridgames.agents.programs.compiler import Compiler


class Plan(NamedTuple):
    """One way to run a portfolio's devices."""

    x: Floats
    """The variables of its program."""
    draw_kw: Floats
    cost: float


class Workshop:
    """Builds the portfolios of one game. It imports CVXPY when it meets the first device."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    def portfolio(self, owner: str, key: str, devices: Sequence[Device]) -> "Portfolio":
        slots = self._inputs.horizon.slots
        stated, columns, size = [], [np.zeros(0, dtype=np.int64)], 0
        programs = [] if devices else [Program.box(0, 0, np.zeros(0), Affine.zero(slots, 0))]
        for index, device in enumerate(devices):
            from gridgames.agents.participants.stated_device import StatedDevice

            stated.append(StatedDevice(owner, f"{key}.device.{index}", device, self._inputs))
            program, own = stated[-1].compile(self._compiler)
            programs.append(program)
            columns.append(size + own)
            size += program.size
        return Portfolio(
            owner, key, stated, together(programs), np.concatenate(columns), self._inputs
        )

    @cached_property
    def _compiler(self) -> "Compiler":
        from gridgames.agents.programs.compiler import Compiler

        return Compiler()


class Portfolio:
    def __init__(
        self,
        owner: str,
        key: str,
        devices: Sequence["StatedDevice"],
        program: Program,
        columns: Ints,
        inputs: Inputs,
    ) -> None:
        self.owner, self.key, self.devices = owner, key, devices
        self._slot_hours, self._columns = inputs.horizon.slot_hours, columns
        self._presolved = presolve(program)
        self.program = program = self._presolved.program
        self._single_total = SingleTotal.of(program)
        if (program.lower > program.upper).any():
            raise self._why_no_plan()
        paired = program.lower[program.pairs], program.upper[program.pairs]
        if (paired[0] < 0).any() or not np.isfinite(paired[1]).all():
            remedy = "Add rules that keep each between 0 and a limit."
            raise InputError(key, f"{owner!r} has either_or variables without bounds", remedy)

    @property
    def stated_size(self) -> int:
        return len(self._columns)

    @property
    def may_pay_to_feed_in(self) -> bool:
        """False where it is known to be able to curtail, at no cost, all that it feeds in."""
        program = self.program
        subsidised = (program.linear < 0) & (program.draw.matrix.sum(axis=0) < 0)
        forced = program.draw.offset.min() < 0
        return bool(forced or subsidised.any() or not all(it.is_built_in for it in self.devices))

    def answer(self, price: Floats, curvature: ArrayLike = 0.0, closed: Ints | None = None) -> Plan:
        """The cheapest plan, if a draw x costs price·x + curvature·x² ÷ 2 an hour.

        With `closed`, those variables stay at 0, and any other either-or is settled by a guess.
        """
        return self.plan(self.solve(price, curvature, closed).x)

    def solve(
        self, price: Floats, curvature: ArrayLike = 0.0, closed: Ints | None = None
    ) -> Answer:
        """As `answer`, with the least cost and payments, and a proven bound below that."""
        charge = price * self._slot_hours
        bend = np.full(len(price), curvature) * self._slot_hours if np.any(curvature) else None
        if self._single_total and (answer := self._single_total.solve(charge, bend)):
            return answer
        with self.explaining():
            if closed is None:
                return self._solver.solve(charge, bend)
            return self._solver.solve(charge, bend, False, closed)

    def require_plan(self) -> None:
        with self.explaining():
            BranchAndBound(self.program.weighted(0)).solve(
                0 * self.program.draw.offset, thorough=False
            )

    def plan(self, x: Floats) -> Plan:
        return Plan(x, self.program.draw.at(x), self.program.cost(x))

    def plan_near(self, draw_kw: Floats) -> Plan:
        """The cheapest way to draw this, or else to come as near to it as the devices allow."""
        program, slots = self.program, len(draw_kw)
        if self._single_total:
            nearest = self._single_total.nearest(draw_kw)
            return self.plan(nearest)
        slope = np.abs(program.linear) + abs(program.quadratic).sum(axis=1) * np.abs(draw_kw).max()
        penalty = np.full(slots, 1e3 * (slope.max(initial=0) or 1.0))
        missing = together([program, both_ways(np.inf, np.inf, penalty, penalty)])
        with self.explaining():
            x = BranchAndBound(missing.drawing(draw_kw)).solve(np.zeros(slots)).x
        return self.plan(x[: program.size])

    def stated_values(self, plan: Plan) -> Floats:
        """The devices' own variables, in the order in which they made them."""
        return self._presolved.restore(plan.x)[self._columns]

    def read(self, values: Floats) -> list["Reading"]:
        ends = np.cumsum([device.size for device in self.devices])
        parts = np.split(values, ends[:-1])
        return [device.read(part) for device, part in zip(self.devices, parts, strict=False)]

    def discharge(self) -> Affine:
        """What its batteries deliver in each slot."""
        slots, free = len(self.program.draw.offset), self._presolved.free
        matrix, first = sparse.csr_array((slots, len(free))), 0
        for device in self.devices:
            if (variable := device.statement.discharge_kw) is not None:
                cells = np.arange(slots), self._columns[first + device.entries_of(variable)]
                matrix += sparse.csr_array((np.ones(slots), cells), shape=matrix.shape)
            first += device.size
        return Affine(matrix[:, free], matrix @ self._presolved.fixed)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turns a solver's failure on this portfolio into an error that names the device."""
        try:
            yield
        except NoSolutionError:
            raise self._why_no_plan() from None
        except UnboundedError:
            kinds = " or ".join(dict.fromkeys(d.name for d in self.devices if d.variables))
            cause = f"the {kinds} of {self.owner!r} could gain without limit"
            raise InputError(self.key, cause, "Add a rule that bounds its draw.") from None

    @cached_property
    def _solver(self) -> BranchAndBound:
        return BranchAndBound(self.program)

    def _why_no_plan(self) -> InputError:
        from gridgames.agents.participants.diagnosis import why_no_plan

        cause = f"the devices of {self.owner!r} cannot keep their rules"
        unknown = InfeasibleError(self.key, cause, "Change their keys.")
        return next(filter(None, map(why_no_plan, self.devices)), unknown)
