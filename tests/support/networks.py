"""Small network games drawn at random."""

import numpy as np


def random_network(seed, slots=12, **mechanism):
    rng = np.random.default_rng(seed)
    hours = 24 // slots

    def group():
        first, stay = rng.integers(slots), rng.integers(2, slots)
        power_kw = float(rng.choice([3.7, 7.4, 11]))
        return {
            "count": int(rng.integers(5, 41)),
            "energy_kwh": round(power_kw * stay * hours * rng.uniform(0.2, 0.7), 1),
            "power_kw": power_kw,
            "plugged": [f"{first * hours:02}:00-{(first + stay) % slots * hours:02}:00"],
        }

    def series(low, high):
        return rng.uniform(low, high, slots).round(1).tolist()

    weight = float(rng.choice([0.1, 0.5, 0.9]))
    return {
        "seed": seed,
        "mechanism": {"name": "network-game", **mechanism},
        "time": {"slot_minutes": 60 * hours},
        "fleet": {"group": [group() for _ in range(rng.integers(1, 4))]},
        "load": {
            "regular_kw": series(40, 300),
            "tariff": rng.choice([0.7, 1, 1.3], slots).tolist(),
        },
        "wind": {"forecast_kw": series(0, 600), "actual_kw": series(0, 600), "cost": 0.25},
        "virtual_price": {"clipped": False, "offset": 4.57},
        "network": {"price": 1.2, "transformer_kw": round(rng.uniform(100, 600), 1)},
        "dgo": {"shedding_penalty": float(rng.choice([2, 5])), "mean": {"factor": 1}},
        "charging_agent": {"bill_weight": weight, "dissatisfaction_weight": round(1 - weight, 1)},
    }


def with_sunk_costs(**mechanism):
    """A few EVs beside a wind farm whose costs dwarf all that a charging price can earn."""
    evs = {"count": 10, "energy_kwh": 30, "power_kw": 7, "plugged": ["16:00-08:00"]}
    return {
        "mechanism": {"name": "network-game", "rule": "damped", **mechanism},
        "time": {"slot_minutes": 240},
        "fleet": {"group": [evs]},
        "load": {"regular_kw": 100, "tariff": [0.7, 0.7, 1, 1, 1.3, 1]},
        "wind": {"forecast_kw": 400, "actual_kw": [500, 400, 300, 300, 400, 450], "cost": 2},
        "dgo": {"mean": {"factor": 1}},
    }
