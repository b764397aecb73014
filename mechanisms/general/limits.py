"""Refuses a limit that no plan of the cast can keep, and says who needs how much, and when."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.participants.fleet_evs import FleetEVs
from gridgames.agents.participants.portfolio import Portfolio
from gridgames.agents.programs.interior_point import InteriorPoint
from gridgames.agents.programs.presolve import with_hull
from gridgames.agents.programs.program import together
from gridgames.agents.programs.trade import both_ways
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InfeasibleError, abridge
from gridgames.environment.horizon import Horizon


def require_keepable(
    parties: Sequence[Portfolio | FleetEVs], import_kw: float, export_kw: float, horizon: Horizon
) -> None:
    """One linear program finds the least overload. Its multipliers show the slots to blame."""
    if not np.isfinite(min(import_kw, export_kw)):
        return
    programs = [with_hull(party.program.weighted(0)) for party in parties]
    nothing, one = np.zeros(horizon.slots), np.ones(horizon.slots)
    within = both_ways(import_kw, export_kw, nothing, nothing)
    whole = together([*programs, within, both_ways(np.inf, np.inf, one, one)]).drawing(0)
    solver = InteriorPoint(whole, precision=1e-9)
    overload = solver.solve(nothing)
    draws_kw = together(programs).draw.at(overload.x[: sum(each.size for each in programs)])
    if overload.value <= 1e-6 * max(np.abs(draws_kw).max(), 1):
        return
    weights = solver.multipliers()[0][-horizon.slots :]
    sign = 1 if (draws_kw - import_kw).max() >= (-draws_kw - export_kw).max() else -1
    limit_kw, weights = import_kw if sign > 0 else export_kw, np.maximum(sign * weights, 0)
    slots = weights > 1e-4
    for tried in (1.0 * (weights > 0.99 * weights.max()), 1.0 * slots, weights * slots):
        charge = sign * tried / tried.sum()
        optima = [InteriorPoint(program).solve(charge) for program in programs]
        if (needed_kw := sum(each.value for each in optima)) > limit_kw * (1 + 1e-9) + 1e-9:
            break
    shares = [
        part
        for party, each in zip(parties, optima, strict=True)
        for part in _parts(party, each.x, charge)
    ]
    largest = sorted((it for it in shares if abs(it[1]) >= 0.005), key=lambda it: -abs(it[1]))
    who = abridge([f"{name} {round(kw, 2):,.10g} kW" for name, kw in largest])
    verb = "draw" if sign > 0 else "feed in"
    cause = f"at {horizon.describe(tried > 0)} the cast must {verb} {needed_kw:,.6g} kW on average"
    if sign < 0 and not limit_kw and import_kw:
        remedy = 'Set market.export = "any", or let the output be curtailed.'
        raise InfeasibleError("market.export", f"{cause}, and nothing may be sold: {who}", remedy)
    remedy = "Raise the limit, or give the cast more room to move."
    raise InfeasibleError(
        "market.limit_kw", f"{cause}, against a limit of {limit_kw:,.10g}: {who}", remedy
    )


def _parts(party: Portfolio | FleetEVs, x: Floats, charge: Floats) -> list[tuple[str, float]]:
    if isinstance(party, FleetEVs):
        return [(f"the EVs of {party.name!r}", float(charge @ party.program.draw.at(x)))]
    readings = party.read(party.stated_values(party.plan(x)))
    return [
        (f"the {device.name} of {party.owner!r}", float(charge @ reading.draw_kw))
        for device, reading in zip(party.devices, readings, strict=True)
    ]
