"""Builds the building, its tenants and its EVs from a scenario."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.building.parked_ev import ParkedEV, ParkedEVs
from gridgames.agents.building.preferences import PREFERENCES
from gridgames.agents.building.supplier import SUPPLIER
from gridgames.agents.building.tenant import Tenant, Tenants
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.pv import pv_power_kw
from gridgames.environment.assets.thermal_zone import ThermalZone
from gridgames.environment.distributions import NON_NEGATIVE, POSITIVE, SHARE, Distribution, Range
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.fleet_builder import build_fleet_and_shares
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.evs.garage import Garage, V2GSettings
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.demand_response import Events
from gridgames.environment.names import Numbered
from gridgames.environment.sites.building import Building
from gridgames.mechanisms.building_response.settings import (
    BuildingScenario,
    BuildingTariff,
    TenantSettings,
)
from gridgames.mechanisms.core.mechanism import Model

MOST_TENANT_SLOTS = 10_000_000
MOST_STAY_SLOTS = 5_000_000


def build_building(scenario: BuildingScenario, inputs: Inputs) -> Building:
    """What the supplier knows before tenants and EVs have spoken."""
    market, public = scenario.market, scenario.public
    price = inputs.series("market.price", market.price, "price")
    tariff, tenant_price = scenario.tariff, np.full_like(price, scenario.tariff.price)
    if tariff.time_of_use_payer == "tenants":
        price, tenant_price = tenant_price, price
    feed_in_price = inputs.series("market.feed_in_price", market.feed_in_price, "price")
    sun = scenario.weather.irradiance_w_m2 or 0.0
    irradiance_w_m2 = np.maximum(inputs.series("weather.irradiance_w_m2", sun, "irradiance"), 0)
    return Building(
        slot_hours=inputs.horizon.slot_hours,
        purchase_price=price,
        feed_in_price=np.minimum(feed_in_price, price),
        events=Events.of("event", scenario.event, inputs),
        tenant_price=tenant_price,
        flat_price=tariff.price,
        least_incentive=_incentive_bound("floor", -1, tariff, tenant_price, inputs),
        most_incentive=_incentive_bound("cap", 1, tariff, tenant_price, inputs),
        subsidy=scenario.v2g.subsidy,
        lighting_kw=inputs.series("public.lighting_kw", public.lighting_kw, "power", minimum=0),
        pv_kw=pv_power_kw(irradiance_w_m2, public.pv_peak_kw),
        zone=_zone(scenario, inputs, irradiance_w_m2),
        plan_kw=np.zeros_like(price),
        unpaid_cut_kw=np.zeros_like(price),
    )


def build_tenants(model: Model, settings: TenantSettings) -> Tenants:
    names, plan_kw = _plans(settings, model.inputs)

    def each(field: str, allowed: Range) -> Floats:
        key, given = f"tenants.{field}", getattr(settings, field)
        if not isinstance(given, list):
            return _drawn(key, given, len(names), allowed, model.inputs)[:, None]
        if len(given) != len(names):
            cause = f"{len(given):,} values are listed for {len(names):,} tenants"
            raise InputError(key, cause, "List one for each, or give a number or a distribution.")
        allowed.require(key, given)
        return np.array(given, dtype=float)[:, None]

    if settings.plans is None:
        plan_kw = plan_kw * each("size", NON_NEGATIVE)
    preferences = PREFERENCES[settings.model](
        weight=each("preference", POSITIVE),
        ideal_kw=each("ideal_kw", POSITIVE if settings.model == "logarithmic" else NON_NEGATIVE),
        limit_kw=plan_kw * each("adjustable_share", SHARE),
    )
    return Tenants(
        model,
        names,
        plan_kw,
        preferences,
        model.inputs.horizon.slot_hours,
        SUPPLIER,
        model.agent_classes[Tenant],
    )


def build_evs(model: Model, settings: FleetSettings, v2g: V2GSettings) -> tuple[Fleet, ParkedEVs]:
    inputs = model.inputs
    fleet, plugged_share = build_fleet_and_shares(settings, inputs)
    remedy = "Use fewer EVs, longer slots, or one day of the log (time.day)."
    inputs.horizon.require_room("fleet", len(fleet), "stays", MOST_STAY_SLOTS, remedy)
    capacity_kwh = _drawn("v2g.capacity_kwh", v2g.capacity_kwh, len(fleet), POSITIVE, inputs)
    wear = _drawn("v2g.wear_per_kwh", v2g.wear_per_kwh, len(fleet), NON_NEGATIVE, inputs)
    garage = Garage.of(fleet, v2g, capacity_kwh, plugged_share() if v2g.partial_slots else None)
    member_class = model.agent_classes[ParkedEV]
    return fleet, ParkedEVs(model, fleet.names, garage, wear, SUPPLIER, member_class)


def _incentive_bound(
    field: str, side: int, tariff: BuildingTariff, tenant_price: Floats, inputs: Inputs
) -> Floats:
    """Huang eq. 2. The tenants' price must lie within it, or the supplier could not abstain."""
    if (bound := getattr(tariff, field)) is None:
        return np.full(inputs.horizon.slots, side * np.inf)
    room = inputs.series(f"tariff.{field}", bound, "price") - tenant_price
    if (wrong := side * room < -1e-12).any():
        key, name = "tariff.price", f"the flat price, {tariff.price:g},"
        if tariff.time_of_use_payer == "tenants":
            key, name = "market.price", "the time-of-use price that the tenants pay"
        raise InputError(
            f"tariff.{field}",
            f"it is {'below' if side > 0 else 'above'} {name} at {inputs.horizon.describe(wrong)}",
            f"Keep {key} between tariff.floor and tariff.cap.",
        )
    return side * np.abs(room)


def _zone(
    scenario: BuildingScenario, inputs: Inputs, irradiance_w_m2: Floats
) -> ThermalZone | None:
    cooling, outdoor, horizon = scenario.cooling, scenario.weather.outdoor_c, inputs.horizon
    if cooling is None or outdoor is None:
        return None
    outdoor_c = inputs.series("weather.outdoor_c", outdoor, "temperature")
    gain_kw = inputs.series(
        "cooling.internal_gain_kw", cooling.internal_gain_kw, "power", minimum=0
    )
    zone = ThermalZone.of(cooling, horizon.slot_hours, outdoor_c, irradiance_w_m2, gain_kw)
    zone.require_comfort("cooling", horizon)
    if (cold := zone.baseline_c < cooling.min_c - 1e-6).any():
        inputs.warn(
            f"cooling.min_c: the weather takes the zone down to {zone.baseline_c.min():.1f} °C "
            f"at {horizon.describe(cold)}, and there is no heating. The scheme makes it no colder."
        )
    return zone


def _plans(settings: TenantSettings, inputs: Inputs) -> tuple[Sequence[str], Floats]:
    horizon = inputs.horizon
    if settings.plans is None:
        remedy = "Use fewer tenants or longer slots."
        horizon.require_room("tenants.count", settings.count, "tenants", MOST_TENANT_SLOTS, remedy)
        plan_kw = inputs.series("tenants.plan_kw", settings.plan_kw or 0.0, "power", minimum=0)
        return Numbered("tenant", settings.count), plan_kw[None]
    plans = inputs.columns("tenants.plans", settings.plans, "power", signed=False)
    if settings.plan_kw is not None or (settings.count, settings.size) != (1, 1):
        inputs.warn("tenants.plans is given, so count, plan_kw and size are not used.")
    return list(plans), np.array(list(plans.values()))


def _drawn(key: str, given: Distribution, count: int, allowed: Range, inputs: Inputs) -> Floats:
    allowed.require(key, given)
    values = inputs.sample(key, given, count)
    allowed.require_drawn(key, values)
    return values
