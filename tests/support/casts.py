"""Casts for the general mechanisms, and their optima from one program in plain CVXPY.

That program states each device anew, from the equations in the manual.
"""

import cvxpy as cp
import numpy as np

from gridgames.experiments import load_scenario, run
from gridgames.experiments.benchmarks.neighbourhood import neighbourhood

GENERAL = ["clearing-price", "load-price", "posted-price", "bargaining"]


def play(source, name=None, changes=None, **options):
    named = {"mechanism.name": name} if name else {}
    return run(load_scenario(source, named | (changes or {})), **options)


def cast_of(*devices, price=0.2, slots=4, name="clearing-price", **market):
    """A participant for each device, or for each list of devices."""
    return {
        "mechanism": {"name": name},
        "time": {"slot_minutes": 1440 // slots},
        "market": {"price": price, **market},
        "load_price": {"slope_per_kw": 0.002},
        "tariff": {"floor": {"margin": 0}, "cap": {"margin": 0.1}, "mean": {"margin": 0.04}},
        "participant": [
            {"name": f"p{number}", "device": own if isinstance(own, list) else [own]}
            for number, own in enumerate(devices)
        ],
    }


def random_cast(seed, size=4, **market):
    table = neighbourhood(size, seed)
    table["market"] |= market
    return table | {"load_price": {"slope_per_kw": 0.01}}


def by_slot(result, table, **row):
    rows = result.tables[table]
    for column, wanted in row.items():
        rows = rows[rows[column] == wanted]
    return rows[list(result.series.index)].to_numpy(float).squeeze()


def stated(participant):
    """Its draw, its cost and its rules, over 24 hourly slots."""
    parts = [_DEVICES[keys["kind"]](cp.Variable(24), **keys) for keys in participant["device"]]
    draws, costs, rules = zip(*parts, strict=True)
    return sum(draws), sum(costs), [rule for own in rules for rule in own]


def solve(cost, rules):
    return cp.Problem(cp.Minimize(cost), rules).solve(cp.CLARABEL)


def least_total_cost(table, members=None):
    """Infinite if the limit cannot be kept."""
    market, cast = table["market"], table["participant"]
    chosen = cast if members is None else [cast[member] for member in members]
    draws, costs, rules = zip(*map(stated, chosen), strict=True)
    net, price = sum(draws), np.array(market["price"])
    rules = [rule for own in rules for rule in own]
    rules += [net >= 0] * (market["export"] == "none")
    rules += [cp.abs(net) <= market["limit_kw"]] if "limit_kw" in market else []
    trade = cp.sum(
        cp.maximum(cp.multiply(price, net), cp.multiply(market["sell_factor"] * price, net))
    )
    return solve(
        sum(costs) + trade + market.get("peak_charge_per_kw", 0) * cp.max(cp.pos(net)), rules
    )


def _load(x, kind, kw):
    return x, 0, [x == kw]


def _renewable(x, kind, kw):
    return x, 0, [x <= 0, x >= -np.array(kw)]


def _generator(x, kind, max_kw, linear, quadratic):
    return -x, linear * cp.sum(x) + quadratic * cp.sum_squares(x), [x >= 0, x <= max_kw]


def _elastic(x, kind, preferred_kw, share, value_per_kwh, discomfort):
    more = x - np.array(preferred_kw)
    cost = discomfort * cp.sum_squares(more) - value_per_kwh * cp.sum(more)
    return x, cost, [cp.abs(more) <= share * np.array(preferred_kw)]


def _shiftable(x, kind, preferred_kw, max_kw, cost_per_kwh):
    rules = [x >= 0, x <= max_kw, cp.sum(x) == sum(preferred_kw)]
    return x, cost_per_kwh * cp.norm1(x - np.array(preferred_kw)), rules


def _battery(x, kind, capacity_kwh, power_kw, charge_efficiency, wear_per_kwh):
    out = cp.Variable(24)
    stored = capacity_kwh / 2 + cp.cumsum(charge_efficiency * x - out / 0.95)
    rules = [x >= 0, out >= 0, x <= power_kw, out <= power_kw, stored >= 0, stored <= capacity_kwh]
    wear = wear_per_kwh * cp.sum(charge_efficiency * x + out / 0.95)
    return x - out, wear, [*rules, stored[-1] == capacity_kwh / 2]


def _ev(x, kind, energy_kwh, power_kw, plugged):
    came, left = (int(end.split(":")[0]) for end in plugged[0].split("-"))
    home = (np.arange(24) >= came) | (np.arange(24) < left)
    return x, 0, [x >= 0, x <= power_kw * home, cp.sum(x) == energy_kwh]


def _heated(
    x, kind, mode, power_kw, conductance_kw_per_c, capacity_kwh_per_c, min_c, max_c, outdoor_c
):
    kept, indoor = np.exp(-conductance_kw_per_c / capacity_kwh_per_c), cp.Variable(25)
    settles_at = np.array(outdoor_c) + 3 * x / conductance_kw_per_c
    rules = [indoor[1:] == kept * indoor[:-1] + (1 - kept) * settles_at, x >= 0, x <= power_kw]
    middle = (min_c + max_c) / 2
    return (
        x,
        0,
        [*rules, indoor >= min_c, indoor <= max_c, indoor[0] == middle, indoor[-1] >= middle],
    )


_DEVICES = {
    "load": _load,
    "renewable": _renewable,
    "generator": _generator,
    "elastic-load": _elastic,
    "shiftable-load": _shiftable,
    "battery": _battery,
    "ev": _ev,
    "thermal-zone": _heated,
}
