"""A building's day in words: the answer, what it rests on, and what to beware of."""

from collections.abc import Iterator, Mapping

import numpy as np

from gridgames.environment.horizon import Horizon
from gridgames.mechanisms.building_response.settings import BuildingScenario
from gridgames.mechanisms.building_response.strategy_profile import StrategyProfile
from gridgames.mechanisms.core import rounding

MOST_EVENTS_SHOWN = 4


def headline(
    profile: StrategyProfile,
    metrics: Mapping[str, float],
    scenario: BuildingScenario,
    horizon: Horizon,
) -> dict[str, str]:
    def money(name: str) -> str:
        return rounding.money(metrics[name], scenario.currency)

    def energy(name: str) -> str:
        return rounding.energy(metrics[name])

    lines = {
        "Supplier's gain": f"{money('supplier_gain')}: a profit of {money('supplier_profit')}, "
        f"against {money('baseline_profit')} without the scheme",
        "Tenants gain": f"{money('tenant_gain')}, each at least {money('min_tenant_gain')}",
    }
    if "ev_gain" in metrics:
        lines["EVs gain"] = f"{money('ev_gain')}, and feed back {energy('ev_fed_back_kwh')}"
    peak, before = (rounding.power(metrics[name]) for name in ("peak_kw", "baseline_peak_kw"))
    lines["Peak load"] = f"{peak}, against {before} without the scheme"
    if scenario.event:
        paid = energy("paid_response_kwh")
        lines["Response"] = (
            f"{energy('response_kwh')}: tenants {energy('tenant_response_kwh')}, "
            f"cooling {energy('cooling_response_kwh')}, EVs {energy('ev_response_kwh')}"
        ) + f"; the contract pays for {paid}" * (paid != energy("response_kwh"))
    for label, slots, purpose in _periods(profile, horizon):
        lines[label] = f"{_span(profile.incentive[slots])} {scenario.currency}/kWh{purpose}"
    if "min_indoor_c" in metrics:
        lines["Indoors"] = f"{metrics['min_indoor_c']:z.1f} to {metrics['max_indoor_c']:z.1f} °C"
    return lines


def assumptions(scenario: BuildingScenario, profile: StrategyProfile) -> Iterator[str]:
    yield "Plans, weather, prices and stays are known in advance."
    if scenario.tariff.time_of_use_payer == "tenants":
        yield (
            "The supplier buys at the flat price, and tenants pay the time-of-use price."
            + " An EV pays that price for what it would have drawn on arrival, whenever it charges."
            * (profile.evs is not None)
        )
    discomfort = f"{scenario.tenants.model} discomfort"
    if profile.tenants.overrides:
        yield f"Tenants act as their own class says. The gains reported are under {discomfort}."
    else:
        yield f"Tenants have {discomfort}, and do not make up later for load that they cut."
    yield (
        "Response is the whole building's departure from the day without the scheme. "
        "A move against an event is deducted at the event's price."
    )
    if (cooling := scenario.cooling) is not None:
        yield (
            f"The public area is one zone, which starts at {(cooling.min_c + cooling.max_c) / 2:g} "
            "°C and ends no warmer than under a thermostat at that temperature."
        )
    if profile.evs is not None:
        start = "the minute it comes" if scenario.v2g.partial_slots else "its first whole slot"
        yield (
            f"Each EV leaves at {100 * scenario.v2g.target_soc:g}% charge, and arrives lower by "
            f"the energy that it takes. Without the scheme it charges from {start}."
        )
        if profile.building.pays_for_load.any():
            yield "No EV feeds back during a valley-filling event or at a negative price."


def warnings(profile: StrategyProfile, horizon: Horizon) -> Iterator[str]:
    building = profile.building
    if (barred := (building.events.direction < 0) & (building.unpaid_cut_kw > 0)).any():
        yield (
            f"tenants.ideal_kw: tenants are not asked to add load at {horizon.describe(barred)}, "
            "since a negative incentive would fine them for the cut that they prefer."
        )
    if profile.evs is not None and building.subsidy > 0:
        least = profile.evs.least_subsidy(building.flat_price).min()
        if building.subsidy < least and not profile.evs.consents[:, 1].any():
            yield (
                f"v2g.subsidy: no EV feeds back for {building.subsidy:g} per kWh. "
                f"Wear and losses cost at least {least:.3g}."
            )


def _periods(profile: StrategyProfile, horizon: Horizon) -> Iterator[tuple[str, np.ndarray, str]]:
    """Each stretch of event slots, or all of a kind where there are many; then the other slots."""
    direction = profile.building.events.direction
    stretch = np.cumsum(np.diff(direction, prepend=0) != 0) * np.abs(direction)
    if len(np.unique(stretch[stretch > 0])) > MOST_EVENTS_SHOWN:
        stretch = direction
    for number in np.unique(stretch[stretch != 0]):
        slots = stretch == number
        purpose = ", to shave the peak" if direction[slots][0] > 0 else ", to fill the valley"
        yield f"Incentive {horizon.describe(slots)}", slots, purpose
    if not direction.all():
        yield "Incentive otherwise" if direction.any() else "Incentive", direction == 0, ""


def _span(incentive: np.ndarray) -> str:
    low, high = (f"{end:z.3f}" for end in (incentive.min(), incentive.max()))
    return low if low == high else f"{low} to {high}"
