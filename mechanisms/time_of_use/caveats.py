"""What a time-of-use result takes for granted, and what should worry its reader."""

from collections.abc import Iterator

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.notes import setting
from gridgames.environment.markets.ocpi import NO_PARTY, is_currency_code
from gridgames.mechanisms.time_of_use.phrases import price_text
from gridgames.mechanisms.time_of_use.scoring import LEAST_DAYS, Findings
from gridgames.mechanisms.time_of_use.settings import TimeOfUseScenario
from gridgames.mechanisms.time_of_use.site import false_peak_kw

DEAR_BEYOND_BELIEF = 30
LONG_PAUSE_DAYS = 14
SHORTEST_MONTH_DAYS = 28


def terms(scenario: TimeOfUseScenario) -> dict[str, str]:
    """By subject, each with the keys that change it."""
    tariff, drivers, market = scenario.tariff, scenario.drivers, scenario.market
    unit, charge = f"{scenario.currency}/kWh", market.monthly_charge_per_kw
    minutes = scenario.time.slot_minutes
    demand = f"{charge:g} {scenario.currency}/kW on each month's highest {minutes} minutes"
    site = "no other load" if market.site_load_kw == 0 else "the site's other load"
    said = {
        "Today's price": f"{price_text(tariff.flat)} {unit} all day, without VAT "
        f"({setting('tariff.flat')})",
        "Demand charge": f"{demand if charge else 'none'} "
        f"({setting('market.monthly_charge_per_kw')}, {setting('time.slot_minutes')})",
        "Meter": f"all stays share one ({setting('fleet.where')}), with {site} "
        f"({setting('market.site_load_kw')})",
        "Response": f"{drivers.responsive:.0%} of drivers move their charging for a price: more "
        f"as the gap grows, and all of them at {drivers.full_shift_at:g} {unit}. The log cannot "
        f"show this ({setting('drivers.responsive')}, {setting('drivers.full_shift_at')})",
        "Bands": f"the same on every day, at least {tariff.shortest_h} h long, in steps of "
        f"{tariff.step:g} {unit} ({setting('tariff.shortest_h')}, {setting('tariff.step')})",
        "Promise": "the drivers together are no worse off, inconvenience included, and get "
        f"{tariff.drivers_share:.0%} of the saving before rounding "
        f"({setting('tariff.drivers_share')}, {setting('tariff.round_to')})",
    }
    if scenario.ocpi.party_id == NO_PARTY or scenario.ocpi.country_code is None:
        keys = ", ".join(setting(f"ocpi.{key}") for key in ("country_code", "party_id", "vat"))
        said["Export"] = f"tariff.ocpi.json needs your own codes before you upload it ({keys})"
    return said


def assumptions(found: Findings) -> list[str]:
    return [
        *(f"{subject}: {text}." for subject, text in terms(found.planner.scenario).items()),
        "Stays: the tariff changes when drivers charge, but not when they come, how long they stay "
        "or how much they take. Loads and bills are expected values.",
    ]


def too_short(days: int) -> InputError:
    cause = f"the period is too short to hold days out: it has {days}, and that takes {LEAST_DAYS}"
    remedy = (
        "Give a longer log, with prices for it: a month or more is best. To do without the test, "
        f"give {setting('mechanism.hold_out', False)}."
    )
    return InputError("", cause, remedy)


def warnings(found: Findings) -> list[str]:
    planner, scenario = found.planner, found.planner.scenario
    said = list(_about_the_period(found))
    if found.hourly_price.min() < 0 <= scenario.tariff.flat:
        said.append(f"The cheapest price is below zero. Check {setting('tariff.flat')}.")
    market = np.abs(planner.accounts.whole.meter.price).mean()
    if scenario.tariff.flat > DEAR_BEYOND_BELIEF * max(market, scenario.drivers.full_shift_at):
        said.append(
            f"Today's price is {scenario.tariff.flat:g} {scenario.currency} per kWh, and the "
            f"market's about {market:.2g}. If it is in cents, mend {setting('tariff.flat')}."
        )
    if not is_currency_code(scenario.currency):
        said.append(
            f"There is no OCPI file, as that needs a code like EUR ({setting('currency')})."
        )
    if not planner.is_exact:
        again = planner.trial(found.hourly_price)
        if not np.allclose(again.load_kw, found.score.load_kw, atol=1e-6 * again.load_kw.max()):
            said.append(
                "agents: your drivers answer the same tariff in different ways, by chance or from "
                "memory. The certificate judges their first answer, which saves "
                f"{again.saving.total:,.2f} {scenario.currency} in all."
            )
    return said


def _about_the_period(found: Findings) -> Iterator[str]:
    planner = found.planner
    scenario, stays, days = planner.scenario, planner.drivers.stays, planner.accounts.whole.days
    period = f"{setting('time.day')} and {setting('time.days')}"
    if scenario.mechanism.hold_out and days < LEAST_DAYS:
        yield f"The tariff is not tested, as {too_short(days)}"
    elif scenario.mechanism.hold_out and found.is_planned and not found.held_out:
        yield (
            "The tariff is not tested, as no stay arrives in the first two thirds of the days, or "
            f"none in the rest. Choose a period that the log fills, with {period}."
        )
    if scenario.market.monthly_charge_per_kw and days < SHORTEST_MONTH_DAYS:
        yield (
            f"A whole month's peak is likely higher than that of {days} days, so the demand charge "
            "and the saving on it are rough."
        )
    accounts, loads = planner.accounts, (planner.accounts.flat, found.score.charging)
    peaks = (false_peak_kw(stays, accounts.plugged, kw, accounts.whole.meter) for kw, _ in loads)
    if false_kw := max(peaks):
        yield (
            f"A peak of {false_kw:,.1f} kW is made by stays that began before the period, and all "
            f"charge from its start. Give {setting('fleet.carried_over', 'leave-out')} to avoid it."
        )
    pause = np.diff(np.sort(stays.arrival_h), prepend=0, append=24 * days).max() // 24
    if pause >= LONG_PAUSE_DAYS:
        yield (
            f"No stay starts on {pause:.0f} days in a row, which lowers all figures per month. "
            f"To leave those days out, give {period}."
        )
