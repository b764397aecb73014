"""Sketches the feeder as maps of its loading, voltage and congestion prices."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.feeder import limits, scales
from gridgames.experiments.figures.feeder.diagram import diagram_of
from gridgames.experiments.figures.feeder.slots import by_slot, dearest, has_fees
from gridgames.experiments.figures.feeder.topology import Topology
from gridgames.experiments.figures.sketches import Callout, MapPanel, MapRow, MapSketch
from gridgames.mechanisms.core.charts import FeederChart
from gridgames.mechanisms.core.result import Result

MOST_CALLOUTS = 3


def sketch_maps(result: Result, chart: FeederChart) -> MapSketch:
    """The first reference case on the left, and the result on the right."""
    buses, branches = result.tables["buses"], result.tables["branches"]
    cases, band = list(chart.cases.items())[1::-1], limits.VoltageBand(buses)
    rows = []
    if branches["max_loading"].notna().any():
        rows.append(MapRow(scales.LOADING, [_loading(result, *case) for case in cases]))
    for side in band.sides_that_matter(prefix for prefix, _ in cases):
        panels = [_voltage(result, band, side, *case) for case in cases]
        rows.append(MapRow(scales.voltage_scale(band, [side]), panels))
    if has_fees(result):
        rows.append(_fees(result))
    diagram = diagram_of(buses, branches, Topology(buses, branches))
    return MapSketch(chart.title, wording.subtitle(result), diagram, rows)


def _loading(result: Result, prefix: str, case: str) -> MapPanel:
    branches = result.tables["branches"]
    loading = branches[f"{prefix}max_loading"].to_numpy(float)
    grades = limits.grades(loading - 1, limits.NEAR_RATING)
    ranked = np.argsort(-loading.round(3), kind="stable")
    callouts = []
    for row in ranked[: np.clip(np.count_nonzero(grades), 1, MOST_CALLOUTS)]:
        when = _when(result, prefix, "max_loading", "branch_loadings", row, loading[row])
        # A slight overload must not read as 100%.
        share = f"{loading[row]:.{int(grades[row] == 2 and loading[row] < 1.1)}%}"
        callouts.append(Callout(row, branches["branch"].iloc[row], share + when))
    finding = _finding(result, prefix, grades, ("branch", "branches"), "overloaded")
    return MapPanel(f"Highest loading: {case.lower()}", finding, True, loading, grades, callouts)


def _voltage(
    result: Result, band: limits.VoltageBand, side: int, prefix: str, case: str
) -> MapPanel:
    voltage_pu = band.extreme_pu(prefix, side)
    grades = limits.grades(band.excess_pu(voltage_pu, side), limits.NEAR_PU)
    row = band.worst(voltage_pu, side)
    when = _when(result, prefix, limits.SIDES[side], "bus_voltages", row, voltage_pu[row])
    bus = result.tables["buses"]["bus"].iloc[row]
    callout = Callout(row, f"bus {bus}", f"{voltage_pu[row]:.3f} pu{when}")
    fault = "too low" if side < 0 else "too high"
    return MapPanel(
        f"{limits.SIDE_NAMES[side]}: {case.lower()}",
        _finding(result, prefix, grades, ("bus", "buses"), fault),
        False,
        band.strain(voltage_pu),
        grades,
        [callout],
    )


def _fees(result: Result) -> MapRow:
    fees, panels = by_slot(result, "bus_fees"), []
    for sign in scales.fee_signs(fees):
        extreme = sign * (sign * fees).max(axis=1)
        priced = (sign * fees > scales.NEGLIGIBLE_FEE * np.nanmax(sign * fees)).any(axis=0)
        panels.append(
            MapPanel(
                f"{'Highest' if sign > 0 else 'Lowest'} congestion price: this result",
                f"{'Above' if sign > 0 else 'Below'} zero in {priced.sum():,} of "
                f"{wording.counted(fees.shape[1], 'slot')}",
                False,
                extreme,
                np.zeros(len(fees), dtype=np.int64),
                [dearest(result, sign)[1]],
            )
        )
    binding = result.tables["binding_limits"]
    remarks = list(zip(binding["limit"], binding["when"], strict=True))
    return MapRow(scales.fee_scale(fees, result.scenario["currency"]), panels, remarks)


def _when(result: Result, prefix: str, series: str, table: str, row: int, value: float) -> str:
    """Of a reference case, only the time of the feeder's worst value is saved."""
    values = result.series[prefix + series].to_numpy() if prefix else by_slot(result, table)[row]
    slots = np.flatnonzero(np.abs(values - value) < 1e-5)
    return f" at {wording.moment(result.series.index[slots[0]])}" if len(slots) else ""


def _finding(
    result: Result, prefix: str, grades: Floats, nouns: tuple[str, str], fault: str
) -> str:
    counts = {fault: int((grades == 2).sum()), "at the limit": int((grades == 1).sum())}
    parts = [f"{count:,} {nouns[count > 1]} {how}" for how, count in counts.items() if count]
    if unsolved := int(result.metrics.get(f"{prefix}unsolved_slots", 0)):
        return "; ".join([f"Collapses in {wording.counted(unsolved, 'slot')}", *parts[:1]])
    return ", ".join(parts) or "Within the limits"
