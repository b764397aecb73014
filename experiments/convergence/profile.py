"""All the movers' strategies as one vector, and whose slot each number is."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridgames.environment.arrays import Floats, Ints
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.movers import address_of

MOST_NAMED = 6
SMALLEST_UNIT = 1e-3
NAMED_SHARE = 0.9
"""Agents and slots are named until they carry this share together."""


class Profile:
    """Ordered by party and row, so that it is the same under every rule and order of play."""

    def __init__(self, model: GameModel) -> None:
        """Of a model whose rule has played."""
        parties = {name: place for place, name in enumerate(model.post.graph)}

        def place(mover: Any) -> tuple[int, int]:
            party, row = address_of(mover)
            return parties.get(party, len(parties)), row or 0

        distinct = {id(mover): mover for mover in model.referee.movers}
        self.movers: list[Any] = sorted(distinct.values(), key=place)
        self._labels = model.inputs.horizon.labels
        self._shapes = [np.shape(mover.strategy) for mover in self.movers]
        ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in self._shapes)])
        self.parts = [slice(*pair) for pair in pairwise(ends)]
        self.size = int(ends[-1])

    def read(self) -> Floats:
        return np.concatenate([np.ravel(mover.strategy) for mover in self.movers], dtype=float)

    def split(self, vector: Floats) -> dict[int, Floats]:
        """A strategy for each mover, by its `id`."""
        return {
            id(mover): vector[part].reshape(shape).copy()
            for mover, part, shape in zip(self.movers, self.parts, self._shapes, strict=True)
        }

    def units(self, vectors: Sequence[Floats]) -> Floats:
        """For each number, the largest of its kind: that of all bids, or of all EVs' powers."""
        largest = np.zeros(self._kinds.max() + 1)
        np.maximum.at(largest, self._kinds, np.abs(vectors).max(axis=0))
        return np.where(largest > 0, largest, 1.0)[self._kinds]

    def own_units(self, vectors: Sequence[Floats]) -> Floats:
        """As `units`, but by mover, so that a nudge is small for a small agent too."""
        shared = self.units(vectors)
        shares = np.abs(vectors).max(axis=0) / shared
        own = np.concatenate([np.full_like(shares[it], shares[it].max()) for it in self.parts])
        return shared * np.where(own > 1e-9, np.maximum(own, SMALLEST_UNIT), 1)

    def carriers(self, weights: Floats) -> dict[str, Any]:
        """The agents and slots that have most of these weights, with their shares."""
        names, agent = self._agents
        in_slot = self._slots >= 0
        by_slot = np.bincount(self._slots[in_slot], weights[in_slot], len(self._labels))
        agents, agent_count = _leading(names, np.bincount(agent, weights), weights.sum())
        slots, slot_count = _leading(self._labels, by_slot, weights.sum())
        return {
            "agents": agents,
            "agent_count": agent_count,
            "slots": slots,
            "slot_count": slot_count,
        }

    @cached_property
    def _agents(self) -> tuple[list[str], Ints]:
        names: list[str] = []
        numbers = []
        for mover, part in zip(self.movers, self.parts, strict=True):
            own = list(getattr(mover, "names", None) or [getattr(mover, "name", "a mover")])
            size = part.stop - part.start
            numbers.append(len(names) + np.arange(size) * len(own) // max(size, 1))
            names += own
        return names, np.concatenate(numbers)

    @cached_property
    def _slots(self) -> Ints:
        """−1 in a strategy that does not run over the slots."""
        slots = len(self._labels)
        return np.concatenate(
            [
                np.broadcast_to(np.arange(slots) if shape[-1:] == (slots,) else -1, shape).ravel()
                for shape in self._shapes
            ]
        )

    @cached_property
    def _kinds(self) -> Ints:
        """A single agent's rows may differ in their units, as a bid does from an offer."""
        numbers: dict[tuple[type, int], int] = defaultdict(lambda: len(numbers))
        kinds = []
        for mover, shape in zip(self.movers, self._shapes, strict=True):
            rows = shape[0] if len(shape) > 1 and len(getattr(mover, "names", "1")) == 1 else 1
            own = [numbers[type(mover), row] for row in range(rows)]
            kinds.append(np.repeat(own, np.prod(shape, dtype=int) // rows))
        return np.concatenate(kinds)


def _leading(
    names: Sequence[str], weights: NDArray[Any], total: float
) -> tuple[dict[str, float], int]:
    """The first few with their shares, and how many it takes in all."""
    shares = (weights / (total or 1.0)).round(3)
    order = np.argsort(-shares, kind="stable")
    exact = np.sort(weights)[::-1].cumsum()
    last = min(int(np.searchsorted(exact, NAMED_SHARE * exact[-1])), len(order) - 1)
    # Those who carry as much as the last one named are no less to blame.
    count = int(((shares >= 0.9 * shares[order[last]]) & (weights > 0)).sum())
    return {names[row]: float(shares[row]) for row in order[: min(count, MOST_NAMED)]}, count
