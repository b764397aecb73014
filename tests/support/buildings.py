"""Small buildings for the tests of `building-response`."""

from gridgames.experiments import load_scenario, run

BARE = {
    "mechanism": {"name": "building-response", "solver": "exact"},
    "time": {},
    "market": {"price": 0.7},
    "tariff": {"price": 0.7},
    "event": [{"hours": "12:00-13:00", "price": 1}],
    "tenants": {"count": 3, "plan_kw": 10, "preference": [0.6, 0.9, 1.2]},
    "public": None,
    "weather": None,
    "cooling": None,
    "fleet": None,
    "v2g": None,
}
"""Three tenants and no storage. A kWh cut earns the supplier 1 from noon to 13:00, else nothing."""

LOGARITHMIC = {"tenants.model": "logarithmic", "tenants.ideal_kw": 0.2}


def bare(changes=None):
    return load_scenario("huang2024", BARE | (changes or {}))


def run_bare(changes=None):
    return run(bare(changes))


def run_bundled(changes=None):
    return run(load_scenario("huang2024", changes))


def evs(plugged, energy_kwh, count=1, power_kw=7):
    group = {"count": count, "energy_kwh": energy_kwh, "power_kw": power_kw, "plugged": [plugged]}
    return {"group": [group]}
