"""A typical day is a mean over days. This says so, and sets the highest real day beside it."""

from collections.abc import Sequence
from dataclasses import replace

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.real_days import RealDays
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core.mechanism import Outcome
from gridgames.mechanisms.core.rounding import power

ASSUMPTION = (
    "The typical day is the mean of the log's days, so its peaks are means too. For the highest "
    "real day, each stay keeps its schedule and returns to its own date."
)


def beside_real_days(
    outcome: Outcome,
    fleet: Fleet | None,
    schedule_kw: Floats,
    inputs: Inputs,
    limits: Sequence[str] = (),
) -> Outcome:
    """`schedule_kw` is each EV's whole draw. `limits` are the keys that rest on a peak."""
    if fleet is None or fleet.typical_log is None:
        means = " and ".join(inputs.averaged)
        return (
            _warned(outcome, limits, f"{means} is higher on some real days") if means else outcome
        )
    days = RealDays(fleet, inputs.horizon)
    planned, on_arrival = days.highest(schedule_kw.__getitem__), days.highest(fleet.on_arrival_kw)
    alone, mean_kw = days.highest_alone(), (fleet.count @ schedule_kw).max()
    drawn = f"the EVs draw {power(planned.peak_kw)} on {planned.date}"
    arriving = f"{power(on_arrival.peak_kw)} on {on_arrival.date}"
    if alone.peak_kw > on_arrival.peak_kw + 0.05:
        arriving += (
            f"; {power(alone.peak_kw)} on {alone.date} if that day is played alone, where EVs "
            "that are already parked all start at once"
        )
    outcome = replace(
        outcome,
        metrics={
            **outcome.metrics,
            "highest_day_ev_peak_kw": planned.peak_kw,
            "highest_day_on_arrival_peak_kw": on_arrival.peak_kw,
            "highest_day_alone_peak_kw": alone.peak_kw,
        },
        headline={
            **outcome.headline,
            "Highest real day": f"{drawn}; the typical day's {power(mean_kw)} is a mean over days",
            "Highest on arrival": arriving,
        },
        assumptions=[*outcome.assumptions, ASSUMPTION],
    )
    return _warned(outcome, limits, f"with the same schedules {drawn}")


def _warned(outcome: Outcome, limits: Sequence[str], evidence: str) -> Outcome:
    warnings = [
        f"{key} rests on the peak of a typical day, which is a mean over days: {evidence}. "
        "Play real days with time.day, or sweep over it."
        for key in limits
    ]
    return replace(outcome, warnings=[*outcome.warnings, *warnings])
