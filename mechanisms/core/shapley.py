"""Shapley values: what each member adds on joining, averaged over all orders of joining."""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import combinations
from typing import TypeVar

MemberT = TypeVar("MemberT", bound=Hashable)


def shapley_values(
    members: Sequence[MemberT], worth: Callable[[frozenset[MemberT]], float]
) -> dict[MemberT, float]:
    """Each coalition is weighted by the share of the orders in which it comes just before."""
    values, count = dict.fromkeys(members, 0.0), len(members)
    for size in range(count):
        weight = 1 / (count * math.comb(count - 1, size))
        for before in map(frozenset, combinations(members, size)):
            for member in set(members) - before:
                values[member] += weight * (worth(before | {member}) - worth(before))
    return values
