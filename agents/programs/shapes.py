"""Lets CVXPY compile each shape of problem once, however many devices have that shape.

A shape is a problem with its numbers taken out. Those become parameters of a template, so that
whoever writes a device uses plain numbers and needs to know nothing of this.
"""

import pickle
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression
from cvxpy.constraints import Equality, Inequality
from scipy import sparse

from gridgames.environment.arrays import Floats

WORTH_A_TEMPLATE = 3
"""A template takes as long to compile as a few plain problems."""


class Shapes:
    def __init__(self) -> None:
        self._seen: Counter[Hashable] = Counter()
        self._templates: dict[Hashable, tuple[cp.Problem, list[cp.Parameter]] | None] = {}

    def problem(self, cost: Any, constraints: Sequence[Any]) -> cp.Problem | None:
        """The template of this shape with these numbers in it, if there is one."""
        if not all(type(each) in (Equality, Inequality) for each in constraints):
            return None
        numbers: list[Floats] = []
        variables: dict[int, int] = {}
        shape = tuple(_outline(part, numbers, variables) for part in (cost, *constraints))
        self._seen[shape] += 1
        if self._seen[shape] == WORTH_A_TEMPLATE:
            self._templates[shape] = _template(cost, constraints, numbers)
        template = self._templates.get(shape)
        if template is None or not all(np.isfinite(each).all() for each in numbers):
            return None
        problem, parameters = template
        for parameter, value in zip(parameters, numbers, strict=True):
            parameter.save_value(value)
        return problem


def _outline(node: Any, numbers: list[Floats], variables: dict[int, int]) -> Any:
    """Adds the numbers that it leaves out to `numbers`."""
    if isinstance(node, cp.Variable):
        if node.id in variables:
            return variables[node.id]
        variables[node.id] = len(variables)
        return node.shape, pickle.dumps(node.attributes)
    if isinstance(node, cp.Constraint):
        return type(node), *(_outline(side, numbers, variables) for side in node.args)
    if node.is_constant():
        value = node.value.toarray() if sparse.issparse(node.value) else node.value
        numbers.append(value := np.asarray(value, dtype=float))
        return value.shape, _sign(value)
    if (kept := _kept_factor(node)) is not None:
        factor = pickle.dumps(node.args[kept].value)
        return type(node), kept, factor, _outline(node.args[1 - kept], numbers, variables)
    if (matrix := _sparse_factor(node)) is not None:
        numbers.append(matrix.data)
        pattern = matrix.shape, matrix.row.tobytes(), matrix.col.tobytes(), _sign(matrix.data)
        return pattern, _outline(node.args[1], numbers, variables)
    details = node.get_data()
    parts = (_outline(part, numbers, variables) for part in node.args)
    return type(node), details and pickle.dumps(details), *parts


def _template(
    cost: Any, constraints: Sequence[Any], numbers: list[Floats]
) -> tuple[cp.Problem, list[cp.Parameter]] | None:
    """None for a problem whose numbers cannot all be parameters."""
    parameters = [
        cp.Parameter(value.shape, **dict.fromkeys(_sign(value), True)) for value in numbers
    ]
    unused = iter(parameters)
    try:
        objective = cp.Minimize(_lifted(cost, unused))
        rules = [type(rule)(*(_lifted(side, unused) for side in rule.args)) for rule in constraints]
    except (TypeError, ValueError):
        return None
    problem = cp.Problem(objective, rules)
    return (problem, parameters) if problem.is_dcp(dpp=True) else None


def _lifted(node: Any, parameters: Iterator[cp.Parameter]) -> Any:
    if isinstance(node, cp.Variable):
        return node
    if node.is_constant():
        return next(parameters)
    if (kept := _kept_factor(node)) is not None:
        parts = list(node.args)
        parts[1 - kept] = _lifted(parts[1 - kept], parameters)
        return node.copy(parts)
    if (matrix := _sparse_factor(node)) is not None:
        entries = np.ones(matrix.nnz), (matrix.row, np.arange(matrix.nnz))
        sums = sparse.csc_array(entries, shape=(matrix.shape[0], matrix.nnz))
        weights = next(parameters)
        return sums @ cp.multiply(weights, _lifted(node.args[1], parameters)[matrix.col])
    return node.copy([_lifted(part, parameters) for part in node.args])


def _kept_factor(node: Any) -> int | None:
    """The side of a product whose numbers stay part of the shape, because CVXPY can neither divide
    by a parameter nor multiply two."""
    if not isinstance(node, MulExpression | DivExpression):
        return None
    side = int(node.args[1].is_constant())
    stays = isinstance(node, DivExpression) or _has_numbers(node.args[1 - side])
    return side if stays and node.args[side].is_constant() else None


def _has_numbers(node: Any) -> bool:
    return node.is_constant() or any(map(_has_numbers, node.args))


def _sparse_factor(node: Any) -> sparse.coo_array | None:
    """Of a sparse matrix times a vector."""
    if type(node) is not MulExpression or not isinstance(node.args[0], cp.Constant):
        return None
    matrix = node.args[0].value
    return matrix.tocoo() if sparse.issparse(matrix) and node.args[1].ndim == 1 else None


def _sign(value: Floats) -> tuple[str, ...]:
    if value.min(initial=0) >= 0:
        return ("nonneg",)
    return ("nonpos",) if value.max() <= 0 else ()
