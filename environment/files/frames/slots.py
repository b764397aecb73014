"""A series on slots that leave no time out, filled and moved as a run would do it."""

from dataclasses import dataclass, replace

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.formats import LINES
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.files.times import offsets_of_utc, offsets_of_wall

_SHORTEST_MONTH = 28 * DAY


@dataclass(frozen=True)
class Slots:
    start: Floats
    end: Floats
    values: Floats
    """Slots × columns."""
    daily: bool = False

    @classmethod
    def of(cls, series: TimeSeries, values: Floats) -> "Slots":
        """With rows of NaN for the slots that the file leaves out."""
        start, end, daily = series.start, series.end, series.repeats == "daily"
        following = np.append(start[1:], start[0] + DAY if daily else end[-1])
        if series.repeats == "yearly":
            following = np.where(following - end >= _SHORTEST_MONTH - DAY, end, following)
        since, until = _between(end, following, end - start)
        order = np.argsort(np.append(start, since), kind="stable")
        values = np.vstack([values, np.full((len(since), values.shape[1]), np.nan)])
        return cls(
            np.append(start, since)[order], np.append(end, until)[order], values[order], daily
        )

    @property
    def hours(self) -> Floats:
        return (self.end - self.start) / HOUR

    def filled(self, fill: str) -> "Slots":
        """A line joins the middles of the slots around a gap."""
        middle, values = (self.start + self.end) / 2, self.values.copy()
        for column in values.T:
            gaps = np.isnan(column)
            at, known = middle[~gaps], column[~gaps]
            if self.daily:
                at, known = np.concatenate([at - DAY, at, at + DAY]), np.tile(known, 3)
            if fill == "zero":
                column[gaps] = 0
            elif fill == "linear" and len(at):
                column[gaps] = np.interp(middle[gaps], at, known)
            elif len(at):
                column[gaps] = known[np.maximum(np.searchsorted(at, middle[gaps]) - 1, 0)]
        return replace(self, values=values)

    def moved(self, weeks: int, zone: str | None) -> "Slots":
        """The clocks change on other dates. An hour that is missing takes the slot before it."""
        later = weeks * 7 * DAY
        if zone is None:
            return replace(self, start=self.start + later, end=self.end + later)
        wall = self.start + offsets_of_utc(self.start, zone) + later
        order = np.argsort(wall, kind="stable")
        wall, length = wall[order], (self.end - self.start)[order]
        short = length[:-1] <= HOUR
        skipped, _ = _between((wall + length)[:-1][short], wall[1:][short], length[:-1][short])
        last = self.end[-1:] + offsets_of_utc(self.end[-1:], zone) + later
        edges = np.concatenate([wall, skipped, last])
        both = np.concatenate([edges - offsets_of_wall(edges, zone, fold=it) for it in (0, 1)])
        real = both + offsets_of_utc(both, zone) == np.tile(edges, 2)
        # The last edge stays even if it falls in an hour that is skipped.
        clocks = np.unique(np.append(both[real], both[len(edges) - 1]))
        start = clocks[:-1]
        rows = np.searchsorted(wall, start + offsets_of_utc(start, zone), "right") - 1
        return Slots(start, clocks[1:], self.values[order[np.maximum(rows, 0)]])


def _between(since: Floats, until: Floats, step: Floats) -> tuple[Floats, Floats]:
    """The starts and ends of steps that fill these spans. If they are too many, one for each."""
    counts = np.maximum(np.ceil((until - since) / step), 0).astype(int)
    if counts.sum() > LINES.most:
        return since[counts > 0], until[counts > 0]
    span = np.repeat(np.arange(len(counts)), counts)
    start = since[span] + step[span] * (np.arange(len(span)) - (counts.cumsum() - counts)[span])
    return start, np.minimum(start + step[span], until[span])
