"""Says why a device has no plan: which of its rules it must break, where, and by how much."""

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, Inequality

from gridgames.agents.participants.stated_device import StatedDevice
from gridgames.environment.errors import InfeasibleError, InputError, abridge


def why_no_plan(device: StatedDevice) -> InputError | None:
    """None if it has one. Later rules are blamed first, as they tend to be the demands."""
    rules = device.rules
    if _can_hold(cp.Constant(0), [rule for _, rule in rules]):
        return None
    names, remedy = list(dict.fromkeys(name for name, _ in rules)), "Change its keys."
    for blamed in reversed(names):
        own = [rule for name, rule in rules if name == blamed]
        if not all(type(rule) in (Equality, Inequality) for rule in own):
            continue
        misses = [(cp.abs if type(rule) is Equality else cp.pos)(rule.expr) for rule in own]
        others = [rule for name, rule in rules if name != blamed]
        if _can_hold(sum(map(cp.sum, misses)), others):
            worst, rule = max(zip(misses, own, strict=True), key=lambda it: np.max(it[0].value))
            missed = np.ravel(worst.value)
            sides = (np.broadcast_to(side.value, worst.shape).ravel() for side in rule.args)
            left, right = (round(side[missed.argmax()], 6) for side in sides)
            slots = missed > 1e-4 * missed.max()
            when = f" at {device.horizon.describe(slots)}" * (len(missed) == device.horizon.slots)
            cause = (
                f"the rule {blamed!r} cannot be met{when}: it is missed by {missed.max():.6g}, "
                f"with {left:z.6g} against {right:z.6g}"
            )
            return device.blamed(cause, remedy, InfeasibleError)
    cause = f"the rules {abridge(list(map(repr, names)))} cannot all hold"
    return device.blamed(cause, remedy, InfeasibleError)


def _can_hold(cost: cp.Expression, rules: list[cp.Constraint]) -> bool:
    problem = cp.Problem(cp.Minimize(cost), rules)
    problem.solve(cp.CLARABEL)
    return problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
