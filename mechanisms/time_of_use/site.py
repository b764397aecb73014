"""A scenario's files on its period: the meter, the stays, and the tariff that the user has."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.bands import Band, minutes_of_week, moment_text, weekly_prices
from gridgames.environment.errors import InputError
from gridgames.environment.evs.plugged_slots import PluggedSlots
from gridgames.environment.files.notes import counted, setting
from gridgames.environment.files.ocpi_tariff import read_ocpi_tariff
from gridgames.environment.files.scenario_data import located
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.meter import Meter
from gridgames.environment.sources import Measure, Series
from gridgames.environment.stays import Stays
from gridgames.mechanisms.time_of_use.settings import TimeOfUseScenario

MOST_SLOTS = 200_000
EXISTING = "tariff.existing"


def read_meter(scenario: TimeOfUseScenario, inputs: Inputs) -> Meter:
    horizon, market = inputs.horizon, scenario.market
    horizon.require_slots("time-of-use", MOST_SLOTS)
    if (np.rint(horizon.clock_h * 60) % horizon.slot_minutes).any():
        cause = "bands start on the hour, and some slots lie across one"
        remedy = "Let time.starts_at fall on the hour, or shorten time.slot_minutes."
        raise InputError("time", cause, remedy)

    def series(key: str, source: Series, measure: Measure) -> Floats:
        return inputs.series(key, inputs.aligned(key, source, measure), measure)

    price = series("market.price", market.price, "price")
    site_load_kw = series("market.site_load_kw", market.site_load_kw, "power")
    return Meter(horizon, price, site_load_kw, market.monthly_charge_per_kw, slice(None))


def read_stays(scenario: TimeOfUseScenario, inputs: Inputs, meter: Meter) -> Stays:
    stays, rule = inputs.stays("fleet", scenario.fleet), scenario.fleet.carried_over
    assert stays.carried_over is not None
    others = np.flatnonzero(~stays.carried_over)
    if rule == "auto" and 0 < len(others) < len(stays):
        plugged = PluggedSlots.of(stays, meter.horizon)
        if false_kw := false_peak_kw(stays, plugged, plugged.on_arrival_kw, meter):
            rule = "leave-out"
            inputs.warn(
                f"{counted(len(stays) - len(others), 'stay')} began before the period, and would "
                f"make a false peak of {false_kw:,.0f} kW at its start. They are left out "
                f"({setting('fleet.carried_over', 'share')})."
            )
    stays = stays.only(others) if rule == "leave-out" else stays
    if not len(stays):
        raise InputError("fleet", "no stay falls in the period", "Choose another time.day.")
    return stays


def false_peak_kw(stays: Stays, plugged: PluggedSlots, power_kw: Floats, meter: Meter) -> float:
    """The first month's peak, if it is mostly of carried-over stays that all start at once."""
    if stays.carried_over is None or stays.carried_over.sum() < 2:
        return 0.0
    load_kw = plugged.load_kw(power_kw)
    theirs_kw = plugged.load_kw(power_kw * stays.carried_over[plugged.stay])
    draw_kw = (load_kw + meter.site_load_kw)[meter.month == meter.month[0]]
    slot = int(draw_kw.argmax())
    return float(draw_kw[slot]) if 2 * theirs_kw[slot] > load_kw[slot] else 0.0


def read_existing(scenario: TimeOfUseScenario, inputs: Inputs) -> Floats | None:
    """Its price in each slot."""
    existing = scenario.tariff.existing
    if existing is None:
        return None
    if existing.file is None:
        bands = [*(each.band for each in existing.band), Band(scenario.tariff.flat)]
        return _on_slots(weekly_prices(bands), inputs.horizon)
    with located(EXISTING, existing.file):
        bands, warnings = read_ocpi_tariff(existing.file, scenario.currency)
    weekly = weekly_prices(bands)
    if (free := np.isnan(weekly)).any():
        warnings.append(
            f"No element prices energy for {free.sum() / 60:.3g} hours a week, first at "
            f"{moment_text(int(free.argmax()))}. OCPI makes it free then, and so it is scored."
        )
    for warning in warnings:
        inputs.warn(f"{EXISTING}: {warning}")
    return _on_slots(np.nan_to_num(weekly), inputs.horizon)


def _on_slots(weekly: Floats, horizon: Horizon) -> Floats:
    changes = np.flatnonzero(weekly != np.roll(weekly, 1))
    if len(within := changes[changes % horizon.slot_minutes > 0]):
        cause = f"its price changes at {moment_text(int(within[0]))}, which is within a slot"
        fitting = int(np.gcd.reduce([horizon.slot_minutes, *changes]))
        raise InputError(EXISTING, cause, f"Give {setting('time.slot_minutes', fitting)}.")
    return weekly[minutes_of_week(horizon)]
