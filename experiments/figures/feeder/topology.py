"""How a feeder's buses hang together: the shortest way from a source to each."""

from collections import deque
from typing import NamedTuple

import numpy as np
import pandas as pd


class Span(NamedTuple):
    """From bus to bus, by their rows. A three-winding transformer has two."""

    start: int
    end: int
    branch: int
    closed: bool
    in_tree: bool
    """If so, `start` is nearer the source. The others are open, parallel, or close a mesh."""


class Topology:
    """A tree from each source, and one on each island."""

    def __init__(self, buses: pd.DataFrame, branches: pd.DataFrame) -> None:
        row = {bus: index for index, bus in enumerate(buses["bus"])}
        columns = branches[["from", "to", "third", "closed"]].itertuples(index=False)
        self.spans = [
            Span(row[first], row[other], branch, bool(closed), in_tree=False)
            for branch, (first, *others, closed) in enumerate(columns)
            for other in filter(None, others)
        ]
        self.roots: list[int] = np.flatnonzero(buses["source"]).tolist()
        self.children: list[list[int]] = [[] for _ in row]
        """The one with the longest way behind it comes first."""
        self.depth = np.full(len(row), -1)
        self.distance = np.zeros(len(row), dtype=np.int64)
        """As `depth`, but a switch has no length."""
        reached = self._grow((branches["kind"] != "switch").tolist())
        height = [0] * len(row)
        for bus in reversed(reached):
            self.children[bus].sort(key=lambda child: -height[child])
            height[bus] = 1 + max((height[child] for child in self.children[bus]), default=0)

    def in_order(self) -> list[int]:
        """Along each line to its end, so that what hangs on one branch lies together."""
        order, waiting = [], self.roots[::-1]
        while waiting:
            order.append(waiting.pop())
            waiting += self.children[order[-1]][::-1]
        return order

    def _grow(self, lengths: list[bool]) -> list[int]:
        """Breadth first, from all sources at once. Returns the buses as they were reached."""
        touching: list[list[int]] = [[] for _ in self.children]
        for index, span in enumerate(self.spans):
            for bus in (span.start, span.end) * span.closed:
                touching[bus].append(index)
        self.depth[self.roots] = 0
        reached: list[int] = []
        waiting = deque(self.roots)
        while len(reached) < len(touching):
            if not waiting:
                self.roots.append(int(self.depth.argmin()))
                self.depth[self.roots[-1]] = 0
                waiting.append(self.roots[-1])
            reached.append(bus := waiting.popleft())
            for index in touching[bus]:
                span = self.spans[index]
                if self.depth[other := span.start + span.end - bus] < 0:
                    self.spans[index] = span._replace(start=bus, end=other, in_tree=True)
                    self.depth[other] = self.depth[bus] + 1
                    self.distance[other] = self.distance[bus] + lengths[span.branch]
                    self.children[bus].append(other)
                    waiting.append(other)
        return reached
