"""Maximum flow from sources to sinks over capped links, for real-valued amounts."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from gridgames.environment.arrays import Bools, Floats, Ints

UNITS = 2**29
"""SciPy's flows are 32-bit integers, so amounts are counted in this many parts of their total."""


@dataclass(frozen=True)
class Transport:
    supply: Floats
    demand: Floats
    source: Ints
    """Of each link: an index into `supply`."""
    sink: Ints
    capacity: Floats

    def solve(self, passes: int) -> tuple[Floats, Bools]:
        """The flow on each link, and the sinks on the starved side of a minimum cut.

        Each pass routes what rounding left over from the one before.
        """
        flow, starved = np.zeros(len(self.capacity)), np.zeros(len(self.demand), dtype=bool)
        for _ in range(passes):
            unsent = np.maximum(self.supply - np.bincount(self.source, flow, len(self.supply)), 0)
            unmet = np.maximum(self.demand - np.bincount(self.sink, flow, len(self.demand)), 0)
            unit = unmet.sum() / UNITS
            if unit <= 1e-20 * self.demand.sum() or not len(flow):
                break
            amounts = unsent, np.maximum(self.capacity - flow, 0), np.maximum(flow, 0), unmet
            routed, starved = self._route(*(np.minimum(a / unit, UNITS + 1) for a in amounts))
            flow += unit * routed
        return np.clip(flow, 0, self.capacity), starved

    def _route(
        self, unsent: Floats, forward: Floats, backward: Floats, unmet: Floats
    ) -> tuple[Floats, Bools]:
        sources, sinks = len(unsent), len(unmet)
        start, end, heads = sources + sinks, sources + sinks + 1, sources + self.sink
        units = np.concatenate([unsent, forward, backward, unmet]).astype(np.int32)
        rows = [np.full(sources, start), self.source, heads, np.arange(sources, start)]
        columns = [np.arange(sources), heads, self.source, np.full(sinks, end)]
        ends = np.concatenate(rows, dtype=np.int32), np.concatenate(columns, dtype=np.int32)
        graph = sparse.csr_array((units, ends), shape=(end + 1, end + 1))
        routed = maximum_flow(graph, start, end).flow[self.source, heads]

        reached = np.bincount(self.source, routed, sources) < np.floor(unsent)
        open_forward, open_backward = routed < np.floor(forward), -routed < np.floor(backward)
        fed, count = np.zeros(sinks, dtype=bool), -1
        while count < (count := int(fed.sum())):
            fed[self.sink[open_forward & reached[self.source]]] = True
            reached[self.source[open_backward & fed[self.sink]]] = True
        return routed, ~fed
