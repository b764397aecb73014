"""Subclasses of the built-in agents, and a small scenario in which each class plays."""

from functools import cache

from gridgames import agents
from gridgames.experiments import load_scenario, run

_NETWORK = {
    "time.slot_minutes": 180,
    "fleet.travel.count": 60,
    "weather.scenarios": 40,
    "wind.rated_kw": 750,
    "mechanism.search_starts": 2,
}
_RETAIL = "xiong2022", {"mechanism.solver": "swarm", "mechanism.max_rounds": 40}
_BOOKING = "lin2023-day-ahead", {"fleet.travel.count": 20, "weather.scenarios": 40}
_BUILDING = "huang2024", {"time.slot_minutes": 60, "tenants.count": 6}
_TRADING = "yu2020", {"time.days": 1}
_BANDS = "garage", {"time.days": 7, "mechanism.trials": 12}
STAGES = {
    agents.SiteOperator: _BANDS,
    agents.Driver: _BANDS,
    agents.Retailer: _RETAIL,
    agents.EV: _RETAIL,
    agents.BookingEV: _BOOKING,
    agents.BookingDesk: _BOOKING,
    agents.NetworkOperator: ("lin2023", _NETWORK),
    agents.DGO: ("lin2023", _NETWORK),
    agents.ChargingAgent: ("lin2023", _NETWORK),
    agents.BuyersCoalition: ("lin2023", _NETWORK | {"mechanism.case": "dgo-ca-coalition"}),
    agents.SellersCoalition: ("lin2023", _NETWORK | {"mechanism.case": "no-dgo-coalition"}),
    agents.Supplier: _BUILDING,
    agents.Tenant: _BUILDING,
    agents.ParkedEV: _BUILDING,
    agents.Microgrid: _TRADING,
    agents.Market: _TRADING,
}


def stage(role, changes=None):
    name, usual = STAGES[role]
    return load_scenario(name, usual | (changes or {}))


@cache
def built_in(role):
    return run(stage(role))


def altered(role, method="best_response", change=lambda self, usual, *heard: usual):
    """For `agents=`: a subclass whose method changes what the built-in one returns."""

    def replacement(self, *heard):
        return change(self, getattr(role, method)(self, *heard), *heard)

    return {role: type(f"My{role.__name__}", (role,), {method: replacement})}


def rows_of(result, kind):
    return [row for row in result.certificate.regrets if row.kind == kind]
