"""Random retail markets, and their optimum by brute force. It shares no code with the solvers."""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp


def random_market(seed, slots=4, stays=0, **sections):
    """A scenario table with any mix of assets. `stays` are sampled, so they have partial slots."""
    rng, hours = np.random.default_rng(seed), 24 // slots

    def sometimes(chance=0.5):
        return rng.random() < chance

    price = rng.uniform(-0.3 if sometimes(0.3) else 0.1, 0.8, slots).round(2)
    floor = price + 0.02 if sometimes() else rng.uniform(0.1, 0.5, slots).round(2)
    cap = floor + rng.uniform(0.05, 0.6, 1 if sometimes() else slots).round(2)
    mean = floor.mean() + rng.uniform(0.1, 0.9) * (cap - floor).mean()
    table = {
        "seed": seed,
        "mechanism": {"name": "retail-pricing"},
        "time": {"slot_minutes": 60 * hours},
        "market": {
            "price": price.tolist(),
            "sell_factor": float(rng.choice([0.8, 1.0, 1.2])),
            "export": str(rng.choice(["none", "storage", "any"])),
            "peak_charge_per_kw": float(rng.uniform(0, 2)) if sometimes() else 0.0,
        },
        "tariff": {"floor": floor.tolist(), "cap": cap.tolist(), "mean": float(mean)},
        "fleet": {"group": [_group(rng, slots) for _ in range(rng.integers(1, 4))]},
    }
    if stays:
        sample = {
            "count": stays,
            "arrival_h": {"low": 0, "high": 24},
            "departure_h": {"low": 0, "high": 24},
            "energy_kwh": {"median": 25, "sigma": 0.8},
            "power_kw": [3.7, 7.4, 11],
        }
        table["fleet"]["sample"] = [sample]
    if sometimes(0.6):
        table["storage"] = {
            "capacity_kwh": float(rng.uniform(20, 200)),
            "power_kw": float(rng.uniform(3, 25)),
            "charge_efficiency": float(rng.uniform(0.8, 1)),
            "discharge_efficiency": float(rng.uniform(0.8, 1)),
            "wear_per_kwh": float(rng.choice([0, 0.03])),
        }
    if sometimes(0.4):
        forecast_kw = rng.uniform(0, 25, slots).tolist()
        table["wind"] = {"forecast_kw": forecast_kw, "deviation": 0.3, "caution": rng.random()}
    if sometimes(0.3):
        preferred_kw = rng.uniform(2, 8, slots).tolist()
        table["flexible_load"] = {"preferred_kw": preferred_kw, "max_kw": 10, "cost_per_kwh": 0.05}
    for name, keys in sections.items():
        table[name] = table.get(name, {}) | keys
    return table


def _group(rng, slots):
    first, length, hours = rng.integers(slots), rng.integers(2, slots + 1), 24 // slots
    power_kw = float(rng.choice([2, 3.7, 7.4]))
    need = rng.integers(1, length + 1) if rng.random() < 0.3 else rng.uniform(0.1, length)
    return {
        "count": int(rng.integers(1, 5)),
        "energy_kwh": float(power_kw * hours * need),
        "power_kw": power_kw,
        "plugged": [f"{first * hours}:00-{(first + length) % slots * hours}:00"],
    }


def brute_force_profit(table):
    """The best profit over every ranking of the prices, ties included; −∞ if none is allowed.

    A ranking fixes how much each group buys at each rank, so bill and supply cost separate.
    """
    slots = len(table["market"]["price"])
    best = -np.inf
    for ranking in product(range(slots), repeat=slots):
        if set(ranking) == set(range(max(ranking) + 1)):
            at_rank = np.arange(max(ranking) + 1)[:, None] == np.array(ranking)
            groups = [_purchases(group, at_rank) for group in table["fleet"]["group"]]
            bill = _highest_bill(table["tariff"], at_rank, sum(kwh for _, kwh in groups))
            if bill is not None:
                best = max(best, bill - _least_cost(table, at_rank, groups))
    return best


def _purchases(group, at_rank):
    """A group's most power in each slot, and its energy at each rank."""
    slots = at_rank.shape[1]
    hours = 24 // slots
    first, end = (int(clock[:-3]) // hours for clock in group["plugged"][0].split("-"))
    plugged = (np.arange(slots) - first) % slots < ((end - first) % slots or slots)
    most_kw = plugged * group["power_kw"] * group["count"]
    so_far = np.minimum((at_rank @ most_kw).cumsum() * hours, group["energy_kwh"] * group["count"])
    return most_kw, np.diff(so_far, prepend=0)


def _highest_bill(tariff, at_rank, kwh):
    ranks, slots = at_rank.shape
    floor = [max(np.compress(inside, tariff["floor"])) for inside in at_rank]
    cap = [min(np.compress(inside, tariff["cap"])) for inside in at_rank]
    if (np.maximum.accumulate(floor) > cap).any():
        return None
    solved = linprog(
        -kwh,
        np.vstack([-np.diff(np.eye(ranks), axis=0), kwh]),
        [0] * (ranks - 1) + [tariff.get("bill_cap", 1e9)],
        [at_rank.sum(axis=1)],
        [tariff["mean"] * slots],
        list(zip(floor, cap, strict=True)),
    )
    return -solved.fun if solved.success else None


def _least_cost(table, at_rank, groups):
    slots, market, big = at_rank.shape[1], table["market"], 1e3
    hours, price = 24 / slots, np.array(market["price"])
    # Each name is a matrix that picks its own variables, one per slot.
    blocks = np.eye((10 + len(groups)) * slots).reshape(10 + len(groups), slots, -1)
    charging, buying, buy, sell, charge, discharge, wind, flexible, shifted, peak, *evs = blocks
    battery, load = table.get("storage", {}), table.get("flexible_load", {})
    power_kw, room_kwh = battery.get("power_kw", 0), battery.get("capacity_kwh", 0) / 2
    into = charge * battery.get("charge_efficiency", 1) * hours
    out_of = discharge / battery.get("discharge_efficiency", 1) * hours
    farm = table.get("wind", {"forecast_kw": 0, "caution": 0, "deviation": 0})
    preferred_kw = np.broadcast_to(load.get("preferred_kw", 0), slots)
    rules = [
        (buy + discharge + wind - sell - charge - flexible - sum(evs), 0, 0),
        (np.vstack([buy, sell]), 0, market.get("limit_kw", big)),
        (np.vstack([charging, buying]), 0, 1),
        (charge - power_kw * charging, -np.inf, 0),
        (discharge + power_kw * charging, -np.inf, power_kw),
        ((into - out_of).cumsum(axis=0), -room_kwh, room_kwh),
        ((into - out_of).sum(axis=0), 0, 0),
        (wind, 0, np.multiply(farm["forecast_kw"], 1 - farm["caution"] * farm["deviation"])),
        (flexible, 0, load.get("max_kw", 0)),
        (flexible.sum(axis=0), preferred_kw.sum(), preferred_kw.sum()),
        (shifted - flexible, -preferred_kw, np.inf),
        (shifted + flexible, preferred_kw, np.inf),
        (peak[0] - buy, 0, np.inf),
        *{
            "none": [(sell, 0, 0)],
            "storage": [(discharge - sell, 0, np.inf)],
            "any": [(buy - big * buying, -np.inf, 0), (sell + big * buying, -np.inf, big)],
        }[market["export"]],
    ]
    for ev, (most_kw, kwh) in zip(evs, groups, strict=True):
        rules += [(ev, 0, most_kw), (at_rank @ ev * hours, kwh, kwh)]
    solved = milp(
        price @ (buy - market["sell_factor"] * sell) * hours
        + market["peak_charge_per_kw"] * peak[0]
        + battery.get("wear_per_kwh", 0) * (into + out_of).sum(axis=0)
        + load.get("cost_per_kwh", 0) * shifted.sum(axis=0) * hours,
        constraints=[LinearConstraint(*rule) for rule in rules],
        integrality=(charging + buying).sum(axis=0),
        bounds=Bounds(0, np.inf),
        options={"mip_rel_gap": 0},
    )
    return solved.fun if solved.success else np.inf
