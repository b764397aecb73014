"""A bound on the supplier's profit that does not rest on how its storage was scheduled.

Let the meter, the tenants, the chillers and each EV trade with one another at any price. What each
can then earn alone adds up to no less than any real profit (weak duality). At the optimum's
marginal price the two are equal, so a gap shows that the planner has missed something.
"""

import numpy as np
from scipy.optimize import linprog

from gridgames.agents.building.response_curve import ResponseCurve
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.storage_bound import least_cost
from gridgames.environment.assets.thermal_zone import ThermalZone
from gridgames.environment.evs.garage import Garage
from gridgames.environment.sites.building import Building


def dual_bound(building: Building, curve: ResponseCurve, margin: Floats) -> float:
    """`margin` is that price less the tenants'."""
    meter, hours = building.meter, building.slot_hours
    edges_kw, slopes = meter.pieces()
    price = np.clip(building.tenant_price + margin, slopes[0], slopes[-1])
    margin, kinks_kw = price - building.tenant_price, edges_kw[1:-1]
    incentive, cut_kw = curve.best(margin)
    per_hour = (
        (price * kinks_kw - meter.net_cost(kinks_kw)).max(axis=0)
        + (margin - incentive) * cut_kw
        - margin * building.plan_kw
        - price * (building.lighting_kw - building.pv_kw)
        + building.ev_surcharge
    )
    bound = float(per_hour.sum()) * hours
    if building.zone is not None:
        bound -= _cooling_cost(building.zone, price)
    if building.garage is not None:
        bound -= _charging_cost(building.garage, price - building.flat_price, building.subsidy)
    return bound


def _cooling_cost(zone: ThermalZone, price: Floats) -> float:
    model = zone.linear_model()
    cost = np.concatenate([price * zone.slot_hours, np.zeros(len(price))])
    solution = linprog(
        cost,
        A_eq=model.balance,
        b_eq=model.rhs,
        bounds=np.column_stack([model.lower, model.upper]),
        options={"presolve": False, "dual_feasibility_tolerance": 1e-10},
    )
    return solution.fun if solution.success else np.nan


def _charging_cost(garage: Garage, margin: Floats, subsidy: float) -> float:
    """Of the EVs' energy beyond what they pay for it, and of their subsidies."""
    cost = garage.baseline_kw @ margin * garage.slot_hours
    for rows, slots, batteries in garage.blocks:
        cost[rows] = least_cost(batteries, margin[slots], margin[slots] - subsidy)
    return float(garage.count @ cost)
