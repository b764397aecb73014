"""A seeded cast of any size, in which no two participants are alike."""

from typing import Any

import numpy as np

HOURS = np.arange(24)
PRICE = 0.2 + 0.07 * np.sin((HOURS - 12) * np.pi / 12) + 0.04 * np.sin((HOURS - 5) * np.pi / 6)
SUN = np.maximum(np.sin((HOURS - 6) * np.pi / 12), 0)
EVENING = 0.6 + 0.9 * np.exp(-(((HOURS - 19) / 3) ** 2)) + 0.4 * np.exp(-(((HOURS - 8) / 2) ** 2))
OUTDOOR_C = 4 + 4 * np.sin((HOURS - 9) * np.pi / 12)


def neighbourhood(size: int, seed: int = 0) -> dict[str, Any]:
    """A scenario as a table. Each has a load, and one or two of the seven other devices."""
    rng = np.random.default_rng(seed)
    return {
        "title": f"{size:,} different participants",
        "mechanism": {"name": "clearing-price"},
        "market": {"price": PRICE.round(4).tolist(), "sell_factor": 0.3, "export": "any"},
        "participant": [
            {"name": f"home {number}", "device": _devices(rng)} for number in range(1, size + 1)
        ],
    }


def _devices(rng: np.random.Generator) -> list[dict[str, Any]]:
    def between(low: float, high: float) -> float:
        return round(float(rng.uniform(low, high)), 3)

    def shaped(shape: np.ndarray, low: float, high: float) -> list[float]:
        return (between(low, high) * shape * rng.uniform(0.8, 1.2, 24)).round(3).tolist()

    others: list[dict[str, Any]] = [
        {"kind": "renewable", "kw": shaped(SUN, 2, 9)},
        {
            "kind": "generator",
            "max_kw": between(1, 4),
            "linear": between(0.2, 0.4),
            "quadratic": between(0.005, 0.03),
        },
        {
            "kind": "elastic-load",
            "preferred_kw": shaped(EVENING, 1, 3),
            "share": between(0.1, 0.4),
            "value_per_kwh": between(0.2, 0.35),
            "discomfort": between(0.03, 0.2),
        },
        {
            "kind": "shiftable-load",
            "preferred_kw": shaped(EVENING, 0.3, 1),
            "max_kw": between(2.5, 4),
            "cost_per_kwh": between(0.005, 0.04),
        },
        {
            "kind": "battery",
            "capacity_kwh": between(5, 15),
            "power_kw": between(2, 6),
            "charge_efficiency": between(0.9, 0.97),
            "wear_per_kwh": between(0.005, 0.03),
        },
        {
            "kind": "ev",
            "energy_kwh": between(5, 25),
            "power_kw": between(3.7, 11),
            "plugged": [f"{rng.integers(15, 23)}:00-{rng.integers(5, 10):02}:00"],
        },
        {
            "kind": "thermal-zone",
            "mode": "heat",
            "power_kw": between(3, 5),
            "conductance_kw_per_c": between(0.12, 0.3),
            "capacity_kwh_per_c": between(4, 12),
            "min_c": 19,
            "max_c": between(21, 23),
            "outdoor_c": OUTDOOR_C.round(1).tolist(),
        },
    ]
    chosen = rng.choice(len(others), rng.integers(1, 3), replace=False)
    return [{"kind": "load", "kw": shaped(EVENING, 0.3, 1.2)}, *(others[index] for index in chosen)]
