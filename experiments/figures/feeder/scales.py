"""The colour scales of a feeder, which its figures and its replay share.

Red is kept for what is beyond a limit. The rest are ColorBrewer's colour-blind-safe ramps.
"""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.feeder.limits import VoltageBand
from gridgames.experiments.figures.sketches import Scale

NEUTRAL = "#F2F2F2"
FEE_RAMPS = {1: ("#C2A5CF", "#762A83"), -1: ("#A6DBA0", "#1B7837")}
NEGLIGIBLE_FEE = 0.01
"""As a share of the largest. Fees of the other sign that stay below it get no colours."""

LOADING = Scale(
    "Loading (% of rating)",
    {0: "#C6DBEF", 0.5: "#6BAED6", 0.8: "#2171B5", 1: "#08306B"},
    {0: "0", 0.5: "50", 1: "100"},
    limits=(1,),
)


def voltage_scale(band: VoltageBand, sides: list[int]) -> Scale:
    """Of the strain, so that a limit has one colour even where the buses' bands differ."""
    colours = {-1: "#08306B", -0.7: "#2171B5", -0.35: "#9ECAE1", 0: NEUTRAL}
    colours |= {0.5: "#FEE391", 1: "#E69F00"}
    names = [f"{pu:.4g}" for pu in band.marks_pu[:, 0]] if band.uniform else ["lower", "", "upper"]
    if band.uniform and len(sides) == 1:
        names[1] = ("≥ " if sides[0] < 0 else "≤ ") + names[1]
    return Scale(
        "Voltage (pu)" if band.uniform else "Voltage in its band",
        {at: colour for at, colour in colours.items() if not at or np.sign(at) in sides},
        {at: names[1 + at] for at in sorted([0, *sides])},
        limits=tuple(sides),
    )


def fee_signs(fees: Floats) -> list[int]:
    least = NEGLIGIBLE_FEE * np.nanmax(np.abs(fees))
    return [sign for sign in (1, -1) if np.nanmax(sign * fees) > least]


def fee_scale(fees: Floats, currency: str) -> Scale:
    """Each sign runs to its own extreme, or a deep rebate would bleach every charge."""
    colours, ticks = {0.0: NEUTRAL}, {0.0: "0"}
    for sign in fee_signs(fees) or [1]:
        extreme = sign * (float(np.nanmax(sign * fees)) or 1.0)
        colours |= dict(zip((0.4 * extreme, extreme), FEE_RAMPS[sign], strict=True))
        ticks[extreme] = wording.signed(float(f"{extreme:.2g}"))
    return Scale(f"Congestion price ({currency}/kWh)", dict(sorted(colours.items())), ticks)
