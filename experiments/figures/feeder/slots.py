"""The tables of a feeder that have a column for each slot."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.sketches import Callout
from gridgames.mechanisms.core.result import Result


def by_slot(result: Result, table: str) -> Floats:
    return result.tables[table].iloc[:, 1:].to_numpy(float)


def has_fees(result: Result) -> bool:
    return len(result.tables.get("binding_limits", ())) > 0


def dearest(result: Result, sign: int) -> tuple[int, Callout]:
    """The slot and bus of the largest fee of a sign. Among equals, a bus where someone pays it."""
    buses = result.tables["buses"]
    fees = sign * by_slot(result, "bus_fees")
    rows, slots = np.nonzero(fees >= np.nanmax(fees) * (1 - 1e-6))
    first = (buses["agents"].to_numpy()[rows] > 0).argmax()
    row, slot = int(rows[first]), int(slots[first])
    others = int((slots == slot).sum()) - 1
    name = f"bus {buses['bus'].iloc[row]}" + f" and {others:,} more" * bool(others)
    when = wording.moment(result.series.index[slot])
    return slot, Callout(row, name, f"{wording.signed(sign * fees[row, slot])} at {when}")


def extremes(values: Floats, size: int, axis: int) -> tuple[Floats, Floats]:
    """The least and the most of every `size` neighbours, so that thinning hides no peak."""
    starts = np.arange(0, values.shape[axis], size)
    return np.fmin.reduceat(values, starts, axis), np.fmax.reduceat(values, starts, axis)
