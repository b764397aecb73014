"""One device as it stated itself in CVXPY: vetted, compiled, and able to judge a plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, Inequality
from scipy import sparse

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.agents.devices.registry import kind_of
from gridgames.agents.programs.compiler import Compiled, Compiler
from gridgames.agents.programs.program import Affine, Program
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.inputs import Inputs


class Miss(NamedTuple):
    rule: str
    amount: float
    size: float
    """Of the quantities in the rule."""


class Reading(NamedTuple):
    """What a device's own expressions say of a plan. No solver and no matrix has a part in it."""

    draw_kw: Floats
    cost: float
    misses: list[Miss]
    states: dict[str, Floats]


class StatedDevice:
    def __init__(self, owner: str, key: str, device: Device, inputs: Inputs) -> None:
        self.owner, self.key, self.kind = owner, key, kind_of(device)
        self.name: str = getattr(device, "name", None) or self.kind
        self.is_built_in = type(device).__module__.startswith("gridgames.")
        self.horizon = horizon = inputs.horizon
        try:
            self.statement = stated = device.state(Site(device, key, inputs))
        except InputError as error:
            where = error.where if error.where.startswith(key) else f"{key}.{error.where}"
            raise self.blamed(error.cause, error.remedy, type(error), where.rstrip(".")) from None
        self._require_well_formed()
        self.draw = _expression(stated.draw_kw)
        self.cost, hourly = _expression(stated.cost), _expression(stated.cost_per_hour)
        self.cost += horizon.slot_hours * cp.sum(hourly) if hourly.shape else horizon.hours * hourly
        self.rules = stated.constraints()
        found: dict[int, cp.Variable] = {}
        for part in (self.draw, self.cost, *(rule for _, rule in self.rules)):
            _gather_variables(part, found)
        self.variables = [found[number] for number in sorted(found)]
        for name, state in stated.states.items():
            if any(each.id not in found for each in _expression(state).variables()):
                raise self.blamed(f"{name} has a variable that nothing determines", "Add a rule.")
        self.size = sum(variable.size for variable in self.variables)

    def blamed(
        self, cause: str, remedy: str, error: type[InputError] = InputError, where: str = ""
    ) -> InputError:
        return error(where or self.key, f"in the {self.name} of {self.owner!r}, {cause}", remedy)

    def compile(self, compiler: Compiler) -> Compiled:
        if not self.variables:
            draw = Affine(sparse.csr_array((self.horizon.slots, 0)), self.draw.value)
            reading = self.read(np.zeros(0))
            if broken := [miss.rule for miss in reading.misses if miss.amount > 1e-9 * miss.size]:
                raise self.blamed(f"the rule {broken[0]!r} is broken", "Change its keys.")
            fixed = Program.box(0, 0, np.zeros(0), draw)
            return Compiled(replace(fixed, constant=reading.cost), np.zeros(0, dtype=np.int64))
        self._require_convex()
        try:
            rules = [rule for _, rule in self.rules]
            program, columns = compiler.compile(self.draw, self.cost, rules, self.variables)
        except (ValueError, cp.SolverError, cp.error.ParameterError) as error:
            raise self.blamed(f"CVXPY refuses its statement: {error}", "Mend state().") from error
        if len(columns) != self.size:
            raise self.blamed("a variable is diagonal or sparse", "Use a plain vector.")
        pairs = [
            np.column_stack([columns[self.entries_of(each)] for each in pair])
            for pair in self.statement.either_or.values()
        ]
        return Compiled(replace(program, pairs=np.vstack([program.pairs, *pairs])), columns)

    def entries_of(self, variable: cp.Variable) -> Ints:
        """Where it stands among the device's variables."""
        first = sum(each.size for each in self.variables if each.id < variable.id)
        return first + np.arange(variable.size)

    def read(self, values: Floats) -> Reading:
        for variable in self.variables:
            variable.save_value(values[self.entries_of(variable)].reshape(variable.shape))
        stated = self.statement
        states = {name: _expression(state).value for name, state in stated.states.items()}
        return Reading(self.draw.value, float(self.cost.value), list(self._misses()), states)

    def _misses(self) -> Iterator[Miss]:
        implied = [("bounds", rule) for variable in self.variables for rule in variable.domain]
        for name, rule in (*self.rules, *implied):
            sides = [side.value for side in rule.args]
            if type(rule) in (Equality, Inequality):
                excess = sides[0] - sides[1]
                excess = np.abs(excess) if type(rule) is Equality else excess
            else:
                excess = rule.residual
            size = min(float(np.abs(side).max()) for side in sides)
            yield Miss(name, float(np.max(excess, initial=0)), size)
        for name, (one, other) in self.statement.either_or.items():
            yield Miss(name, float(np.minimum(one.value, other.value).max(initial=0)), 0.0)

    def _require_well_formed(self) -> None:
        stated, slots = self.statement, self.horizon.slots
        if not isinstance(stated, Statement):
            raise self.blamed(f"state() gives {type(stated).__name__}", "Return a Statement.")
        for name in ("rules", "either_or", "states"):
            if not isinstance(getattr(stated, name), Mapping):
                raise self.blamed(f"{name} is no dictionary", "Give each entry a name.")
        shapes: dict[str, tuple[Any, list[tuple[int, ...]]]] = {
            "draw_kw": (stated.draw_kw, [(slots,)]),
            "cost_per_hour": (stated.cost_per_hour, [(slots,), ()]),
            "cost": (stated.cost, [()]),
            **{name: (state, [(slots,)]) for name, state in stated.states.items()},
        }
        for name, (value, allowed) in shapes.items():
            if isinstance(value, list | tuple) and any(
                isinstance(it, cp.Expression) for it in value
            ):
                raise self.blamed(f"{name} is a list of expressions", "Join them with cp.hstack.")
            if np.shape(value) not in allowed:
                cause = f"{name} has the shape {np.shape(value)}"
                raise self.blamed(cause, f"Give it the shape {allowed[0]}.")
        if np.shape(stated.cost_per_hour) == () and isinstance(stated.cost_per_hour, cp.Expression):
            remedy = "Give it a value per slot. A sum over the horizon belongs in cost."
            raise self.blamed("cost_per_hour is a single expression", remedy)
        for name, rule in stated.constraints():
            if not isinstance(rule, cp.Constraint):
                cause = f"the rule {name!r} is no CVXPY constraint"
                raise self.blamed(cause, "Compare a variable, as in draw <= 5.")
        for name, pair in stated.either_or.items():
            if not all(isinstance(each, cp.Variable) for each in pair):
                raise self.blamed(f"{name!r} does not pair variables", "Give two cp.Variable.")

    def _require_convex(self) -> None:
        faults = {
            "the cost is not convex": not self.cost.is_convex(),
            "draw_kw is not affine": not self.draw.is_affine(),
            **{
                f"the rule {n!r} is not convex": True for n, rule in self.rules if not rule.is_dcp()
            },
            "a variable is integer, which is not convex": any(
                each.attributes["integer"] or each.attributes["boolean"] for each in self.variables
            ),
        }
        if fault := next((fault for fault, is_so in faults.items() if is_so), None):
            remedy = "State it by CVXPY's rules of convexity, or no best response can be proven."
            raise self.blamed(fault, remedy)


def _expression(value: Any) -> Any:
    return value if isinstance(value, cp.Expression) else cp.Constant(np.asarray(value, float))


def _gather_variables(node: Any, found: dict[int, cp.Variable]) -> None:
    if isinstance(node, cp.Variable):
        found[node.id] = node
    for part in node.args:
        _gather_variables(part, found)
