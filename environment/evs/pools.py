"""A fleet as few rows as possible, each of which charges like one large EV."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.evs.cohorts import Cohorts
from gridgames.environment.evs.fleet import Fleet, row_blocks


@dataclass(frozen=True)
class Pools:
    """The cohorts of a fleet, or its own rows where those are fewer or have smoothing.

    Schedules that are the cheapest for the pools at some price are so for every single EV.
    """

    plugged: Bools
    power_kw: Floats
    need_slots: Floats
    """How many slots each takes at full power."""
    neighbours: tuple[Ints, Ints]
    """For each row of the fleet, the two pools between which it lies."""
    blend_kw: tuple[Floats, Floats]
    """How much of its power belongs to each of them."""

    @classmethod
    def of(cls, fleet: Fleet) -> "Pools":
        cohorts = Cohorts.of(fleet)
        width, own_kw = fleet.slots + 1, cohorts.ev_weight_kw
        fewer, more, share_more = cohorts.neighbours()
        used, place = np.unique(np.concatenate([fewer, more]), return_inverse=True)
        if len(used) >= len(fleet) or fleet.smoothing_per_kwh:
            rows = np.arange(len(fleet))
            return cls(fleet.plugged, own_kw, cohorts.ev_need, (rows, rows), (own_kw, 0 * own_kw))
        window, need = np.divmod(used, width)
        return cls(
            cohorts.windows[window],
            cohorts.weight_kw.ravel()[used],
            need.astype(float),
            (place[: len(fleet)], place[len(fleet) :]),
            ((1 - share_more) * own_kw, share_more * own_kw),
        )

    def schedules_kw(self, shares: Floats) -> Floats:
        """Rows of the fleet × slots, from the share of its power that each pool draws."""
        (fewer, more), (fewer_kw, more_kw) = self.neighbours, self.blend_kw
        chosen_kw = np.empty((len(fewer), shares.shape[1]))
        for rows in row_blocks(*chosen_kw.shape):
            chosen_kw[rows] = shares.take(fewer[rows], axis=0) * fewer_kw[rows, None]
            chosen_kw[rows] += shares.take(more[rows], axis=0) * more_kw[rows, None]
        return chosen_kw
