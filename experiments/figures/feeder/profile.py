"""Sketches the voltage along the feeder."""

import numpy as np

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.feeder import limits
from gridgames.experiments.figures.feeder.topology import Topology
from gridgames.experiments.figures.sketches import Callout, Profile, ProfileSketch
from gridgames.mechanisms.core.charts import FeederChart
from gridgames.mechanisms.core.result import Result


def sketch_profiles(result: Result, chart: FeederChart) -> ProfileSketch:
    buses = result.tables["buses"]
    topology, band = Topology(buses, result.tables["branches"]), limits.VoltageBand(buses)
    sides = band.sides_that_matter(chart.cases)

    def profile(prefix: str, side: int) -> Profile:
        voltage_pu = band.extreme_pu(prefix, side)
        row = band.worst(voltage_pu, side)
        callout = Callout(row, f"bus {buses['bus'].iloc[row]}", f"{voltage_pu[row]:.3f} pu")
        grades = limits.grades(band.excess_pu(voltage_pu, side), limits.NEAR_PU)
        label = limits.SIDE_NAMES[side]
        return Profile(label, side, voltage_pu, band.limits_pu[side], grades, callout)

    def heading(prefix: str, title: str) -> str:
        return title + " (collapses)" * bool(result.metrics.get(f"{prefix}unsolved_slots"))

    ends = [span[:2] for span in topology.spans if span.in_tree]
    least, _, most = band.marks_pu[:, 0]
    return ProfileSketch(
        chart.title,
        wording.subtitle(result),
        topology.distance,
        np.array(ends, dtype=np.int64).reshape(-1, 2),
        cases={
            heading(prefix, title): [profile(prefix, side) for side in sides]
            for prefix, title in reversed(chart.cases.items())
        },
        limit_label=f"Limit (band: {least:g} to {most:g} pu)"
        if band.uniform
        else "Each bus's limit",
    )
