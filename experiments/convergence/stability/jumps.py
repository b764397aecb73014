"""Finds a place where a best response jumps, by halving the way between two points."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.convergence.stability.response_map import ResponseMap, size_of

JUMP, HAIR = 0.01, 1e-6
"""A response jumps if it moves by the first share of its size for a change of the second."""
MOST_APART, MOST_STEPS = 4, 8
"""So many movers are asked one by one, which spares the slow ones; over so many steps of play."""


def find_jump(respond: ResponseMap, path: Sequence[Floats]) -> dict[str, Any] | None:
    """Who jumps, where and how far, on the way between two successive points of the path."""
    profile, points = respond.profile, path[-MOST_STEPS - 1 :]
    apart = len(profile.movers) <= MOST_APART
    for group in [[mover] for mover in profile.movers] if apart else [profile.movers]:
        only, own = {id(mover) for mover in group}, np.zeros(profile.size, dtype=bool)
        for mover, part in zip(profile.movers, profile.parts, strict=True):
            own[part] = id(mover) in only

        def answer(point: Floats, only: set[int] = only, own: Any = own) -> tuple[Floats, Floats]:
            return point, respond(point, only=only) * own

        ends = max(pairwise(map(answer, points)), key=_gap, default=None)
        while ends and _gap(ends) >= JUMP:
            if size_of(ends[1][0] - ends[0][0]) <= HAIR:
                return describe_jump(respond, ends[1][1] - ends[0][1])
            middle = answer((ends[0][0] + ends[1][0]) / 2)
            ends = max((ends[0], middle), (middle, ends[1]), key=_gap)
    return None


def describe_jump(respond: ResponseMap, change: Floats) -> dict[str, Any]:
    largest = np.abs(change).argmax()
    return {
        "size": float(abs(change[largest]) * respond.units[largest]),
        "share": float(abs(change[largest])),
        **respond.profile.carriers(change**2),
    }


def _gap(ends: tuple[tuple[Floats, Floats], tuple[Floats, Floats]]) -> float:
    return size_of(ends[1][1] - ends[0][1])
