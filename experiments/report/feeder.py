"""The data behind the replay's map of the feeder, kept small however large it is."""

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.feeders.feeder import ROUNDING
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.feeder import limits, scales
from gridgames.experiments.figures.feeder.diagram import diagram_of
from gridgames.experiments.figures.feeder.slots import by_slot, extremes, has_fees
from gridgames.experiments.figures.feeder.topology import Topology
from gridgames.experiments.figures.palette import AT_LIMIT, BEYOND, UNRATED
from gridgames.experiments.figures.sketches import Scale
from gridgames.mechanisms.core.result import Result

MOST_NUMBERS = 270_000
"""For the slots, about 700 kB. The rounds get half as many."""
LEVELS = 2**15 - 2

Scenes = dict[str, Floats]
"""As `Result.frames`: by quantity, a row for each scene and a column for each branch or bus."""


def feeder_data(result: Result, rounds: Sequence[int]) -> dict[str, Any]:
    """`rounds` are those that the replay can show."""
    buses, branches = result.tables["buses"], result.tables["branches"]
    diagram, band = (
        diagram_of(buses, branches, Topology(buses, branches)),
        limits.VoltageBand(buses),
    )
    rated, slots = branches["max_loading"].notna().to_numpy(), len(result.series)
    per_scene = len(branches) + len(buses) * (4 if has_fees(result) else 2)
    size = -(-slots * per_scene // MOST_NUMBERS)
    whole = _of_slots(result, slots)
    numbers, by_round = _of_rounds(result, rounds, MOST_NUMBERS // 2 // per_scene)
    layers = {"loading": scales.LOADING} if rated.any() else {}
    layers["voltage"] = scales.voltage_scale(band, [-1, 1])
    if has_fees(result):
        layers["fee"] = scales.fee_scale(by_slot(result, "bus_fees"), result.scenario["currency"])

    def packed(scenes: Scenes) -> dict[str, Any]:
        """A scene of one slot has no range, and its highest values are left out."""
        wanted = {name: scenes[name] for name in whole if name in scenes}
        for high, low in (("max_voltage_pu", "min_voltage_pu"), ("max_fee", "min_fee")):
            if high in wanted and np.array_equal(wanted[high], wanted[low], equal_nan=True):
                del wanted[high]
        return {name: _pack(name, values, band, rated) for name, values in wanted.items()}

    return {
        "height": diagram.height,
        "points": diagram.points.round(4).tolist(),
        "paths": [path.round(4).tolist() for path in diagram.paths],
        "pathBranch": diagram.branch.tolist(),
        "pathBus": diagram.ends[:, 1].tolist(),
        "branches": branches["branch"].tolist(),
        "closed": branches["closed"].tolist(),
        "buses": buses["bus"].tolist(),
        "busNames": buses["name"].tolist(),
        "sources": np.flatnonzero(diagram.sources).tolist(),
        "agents": buses["agents"].tolist(),
        "marksPu": band.marks_pu.T.round(6).tolist(),
        "limitsPu": np.transpose(list(band.limits_pu.values())).tolist(),
        "near": {"loading": limits.NEAR_RATING, "voltage": limits.NEAR_PU},
        "colours": {"beyond": BEYOND, "atLimit": AT_LIMIT, "unknown": UNRATED},
        "scales": {name: _scale(scale) for name, scale in layers.items()},
        "whole": packed(whole),
        "rounds": numbers,
        "byRound": packed(by_round),
        "times": _times(result, size),
        "slotsPerTime": size,
        "byTime": packed(_of_slots(result, size)),
        "prices": result.series["price"].round(9).tolist() if "fee" in layers and size == 1 else [],
    }


def _of_slots(result: Result, size: int) -> Scenes:
    def ranges(table: str) -> list[Floats]:
        return [values.T for values in extremes(by_slot(result, table), size, axis=1)]

    scenes = {"max_loading": ranges("branch_loadings")[1]}
    scenes["min_voltage_pu"], scenes["max_voltage_pu"] = ranges("bus_voltages")
    if has_fees(result):
        scenes["min_fee"], scenes["max_fee"] = ranges("bus_fees")
    return scenes


def _of_rounds(result: Result, rounds: Sequence[int], most: int) -> tuple[list[int], Scenes]:
    """The saved frames that are nearest to those rounds."""
    if not len(saved := result.frames.get("round", np.zeros(0))):
        return [], {}
    rows = np.unique(np.abs(np.subtract.outer(rounds, saved)).argmin(axis=1))
    if len(rows) > most:
        # Most happens in the opening rounds.
        rows = rows[np.unique(np.geomspace(1, len(rows), max(most, 2)).round().astype(int)) - 1]
    return saved[rows].tolist(), {
        name: it[rows].astype(float) for name, it in result.frames.items()
    }


def _times(result: Result, size: int) -> list[str]:
    labels = [wording.moment(label) for label in result.series.index]
    if size == 1:
        return labels
    ends = [*labels[size::size], "the end"]
    return [f"{start} to {end}" for start, end in zip(labels[::size], ends, strict=True)]


def _pack(name: str, values: Floats, band: limits.VoltageBand, rated: Bools) -> dict[str, Any]:
    """Two bytes each. The last bit says 'beyond a limit', which rounding must not change."""
    excess = np.zeros(values.shape)
    if name == "max_loading":
        values = np.where(rated, values, np.nan)
        excess = values - 1
    elif name.endswith("voltage_pu"):
        excess = np.fmax(band.excess_pu(values, -1), band.excess_pu(values, 1))
    known = np.isfinite(values)
    low, high = (values[known].min(), values[known].max()) if known.any() else (0.0, 0.0)
    step = (high - low) / LEVELS or 1.0
    # Counted in whole steps from zero, so that no fee stays no fee.
    first = round(low / step) if high > low else low
    levels = np.where(known, np.clip(np.round(values / step - first), 0, LEVELS), LEVELS + 1)
    codes = (2 * levels + (excess > ROUNDING)).astype("<u2")
    text = b64encode(codes.tobytes()).decode()
    return {"first": float(first), "step": float(step), "width": values.shape[1], "codes": text}


def _scale(scale: Scale) -> dict[str, Any]:
    colours, ticks = list(scale.colours.items()), sorted(scale.ticks.items())
    return {"label": scale.label, "colours": colours, "ticks": ticks, "limits": scale.limits}
