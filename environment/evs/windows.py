"""The sets of slots that EVs may choose from. Even a million EVs have few distinct ones."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints


class Windows(NamedTuple):
    plugged: Bools
    """Distinct windows × slots."""
    of_ev: Ints

    @classmethod
    def of(cls, plugged: Bools) -> "Windows":
        """Rows are packed into 64-bit words, which sort far faster than whole rows do."""
        packed = np.packbits(plugged, axis=1)
        words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64)
        first = kinds = np.zeros(len(plugged), dtype=np.int64)
        for word in words.T:
            values, codes = np.unique(word, return_inverse=True)
            _, first, kinds = np.unique(
                kinds * len(values) + codes, return_index=True, return_inverse=True
            )
        return cls(plugged[first], kinds)


def wrapped_slots(plugged: Bools, cyclic: bool) -> Bools:
    """The horizon's first slots, where a window runs on into them from its last."""
    wraps = cyclic & plugged[:, -1:] & ~plugged.all(axis=1, keepdims=True)
    return wraps & np.logical_and.accumulate(plugged, axis=1)


def slots_before(plugged: Bools, order: Ints) -> Floats:
    """How many of a row's slots come before each of them in this order; ∞ outside its window."""
    inside = plugged[:, order]
    return np.where(inside, inside.cumsum(axis=1) - 1.0, np.inf)[:, np.argsort(order)]


def earlier_slots(plugged: Bools, levels: Ints, cyclic: bool) -> Floats:
    """As `slots_before`, from the lowest level up, and within a level from plugging in onward."""
    # A wrapping window reaches the horizon's first slots last: they become extra columns.
    late, slots = wrapped_slots(plugged, cyclic), len(levels)
    order = np.concatenate([levels, levels]).argsort(kind="stable")
    before = slots_before(np.concatenate([plugged & ~late, late], axis=1), order)
    return np.minimum(before[:, :slots], before[:, slots:])


def arrival_slots(plugged: Bools) -> Ints:
    """Each EV's first slot after its longest absence, on a day that wraps around."""
    slots = plugged.shape[1]
    twice, index = np.tile(plugged, 2), np.arange(2 * slots, dtype=np.int32)
    last_seen = np.maximum.accumulate(np.where(twice, index, 0), axis=1)
    return np.where(plugged, index[slots:] - last_seen[:, slots - 1 : -1], 0).argmax(axis=1)
