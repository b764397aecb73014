"""A time-of-use scenario for a log and a price file, on all the days that they share."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from gridgames.environment.errors import InputError
from gridgames.environment.files.frame_copies import open_table
from gridgames.environment.files.notes import counted, quoted, setting
from gridgames.environment.files.reader import log_in, mended, series_in
from gridgames.environment.files.scenario_data import located
from gridgames.environment.files.shared_days import (
    Days,
    days_of_log,
    days_of_series,
    not_covered,
    weeks_to_move,
)
from gridgames.environment.files.synonyms import means
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.sources import Measure, SeriesFile
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.scenarios.own_files import MARGINS, read_own_files
from gridgames.mechanisms.time_of_use.caveats import terms, too_short
from gridgames.mechanisms.time_of_use.scoring import LEAST_DAYS
from gridgames.mechanisms.time_of_use.settings import (
    MOST_DAYS,
    LoggedFleetSettings,
    PeriodSettings,
    PriceListSettings,
    ResponseSettings,
    TimeOfUseScenario,
)

ENOUGH_DAYS = 14
"""Files that share fewer days as they stand are aligned, if that gives more."""


def band_scenario(
    given: Mapping[str, Any],
    date_order: str | None = None,
    where: Mapping[str, list[str]] | None = None,
) -> tuple[TimeOfUseScenario, dict[str, str]]:
    """`given` are dotted keys, with both files among them. Also gives what was assumed."""
    files = read_own_files(given, _scenario, date_order, where)
    keys, level = files.keys, files.price_level
    period_text = _settle_period(keys, _scenario(keys, level))
    scenario = _scenario(keys, level)
    if scenario.mechanism.hold_out and scenario.time.days < LEAST_DAYS:
        raise too_short(scenario.time.days)
    guessed = not any(key in ("tariff", "tariff.flat") for key in keys)
    if guessed:
        scenario = _scenario(keys | {"tariff.flat": _usual_price(scenario, level)}, level)
    assumed = {"Period": period_text, **files.assumed, **terms(scenario)}
    if guessed:
        margin = MARGINS["mean"] * level
        assumed["Today's price"] += f". That is a guess: the mean market price + {margin:g}"
    if scenario.market.monthly_charge_per_kw and not scenario.fleet.where:
        assumed["Meter"] += _several_sites(scenario.fleet)
    return scenario, assumed


def _scenario(keys: Mapping[str, Any], price_level: float = 1) -> TimeOfUseScenario:
    """The day and the flat price stand in until they are known."""
    step = PriceListSettings.model_fields["step"].default
    table = {
        "title": "Time-of-use tariff",
        "mechanism": {"name": "time-of-use"},
        "time": {"day": dt.date(2000, 1, 1)},
        "tariff": {"flat": 0, "step": round(step * price_level, 6), "round_to": "auto"},
        "drivers": {"full_shift_at": round(ResponseSettings().full_shift_at * price_level, 6)},
        "fleet": {"carried_over": "auto"},
    }
    scenario = load_scenario(table, keys)
    if not isinstance(scenario, TimeOfUseScenario):
        raise InputError("mechanism.name", "bands need the game time-of-use", "Leave it out.")
    return scenario


def _settle_period(keys: dict[str, Any], draft: TimeOfUseScenario) -> str:
    """Adds the period and the moves to `keys`, and says what they are."""
    time, market = draft.time, draft.market
    with located("fleet", draft.fleet.file):
        log, _ = mended(draft.fleet, lambda source: log_in(source, time.zone))
        logged = days_of_log(log, time.zone)
    days, needed = _asked_for(keys, time, logged)
    moves = []
    series: dict[str, tuple[object, Measure, str]] = {
        "market.price": (market.price, "price", "prices"),
        "market.site_load_kw": (market.site_load_kw, "power", "site's load"),
    }
    for key, (source, measure, name) in series.items():
        if isinstance(source, SeriesFile):
            days, weeks = _shared(key, source, measure, time.zone, days, needed)
            keys[f"{key}.move_weeks"] = weeks
            if weeks:
                then, flag = days.moved(-weeks), setting(f"{key}.move_weeks")
                moves.append(f". The {name} of {then} stand in, moved by {weeks:+} weeks ({flag})")
    # A period that starts later than midnight ends so too, and must not outlast the files.
    length = days.length - (time.starts_at not in ("00:00", "24:00"))
    if "time.days" in keys and time.days > days.length:
        cause = f"the files share {counted(days.length, 'day')} from {days.day} on"
        raise InputError("time.days", cause, "Give fewer, or leave it out.")
    keys.setdefault("time.day", days.day)
    keys.setdefault("time.days", min(max(length, 1), MOST_DAYS))
    period = Days.of(Horizon.of(_scenario(keys).time))
    flags = f"{setting('time.day')}, {setting('time.days')}"
    share = f"{period.length:,} of the log's {counted(logged.length, 'day')}"
    return f"{period}, {share} ({flags}){''.join(moves)}"


def _asked_for(
    keys: Mapping[str, Any], time: PeriodSettings, logged: Days
) -> tuple[Days, Days | None]:
    """The log's days from the given one on, and those of them that every series must cover."""
    first = Days.of(Horizon(day=time.day)).first if "time.day" in keys else logged.first
    days = Days(first, first + (time.days if "time.days" in keys else 1))
    if days.shared_with(logged) != days:
        cause = f"the stays are from {logged}, which does not cover {days}"
        remedy = f"Keep within that, with {setting('time.day')} and {setting('time.days')}."
        raise InputError("", cause, remedy)
    if "time.day" not in keys:
        return logged, None
    return (days if "time.days" in keys else Days(first, logged.end)), days


def _shared(
    key: str,
    source: SeriesFile,
    measure: Measure,
    zone: str | None,
    days: Days,
    needed: Days | None,
) -> tuple[Days, int]:
    """Those of the days that a series covers, and the weeks by which it is moved for that."""
    with located(key, source.file):
        series, _ = mended(source, lambda source: series_in(source, zone, measure))
        if (covered := days_of_series(series, zone)) is None:
            return days, source.move_weeks or 0
        weeks = source.move_weeks
        if weeks is None:
            enough = min(ENOUGH_DAYS, days.length)
            weeks = weeks_to_move(needed or days, covered, needed.length if needed else enough)
        shared = days.shared_with(covered.moved(weeks))
        if not shared.length or (needed and needed.shared_with(shared) != needed):
            raise not_covered(needed or days, covered, weeks, source.move_weeks)
    return shared, weeks


def _several_sites(fleet: LoggedFleetSettings) -> str:
    """A demand charge is on one meter, and an export often holds a whole town's."""
    table = open_table(fleet.file, fleet)
    for at, name in enumerate(table.names):
        if means(name, "site") and len(sites := sorted(set(table.sample[at]) - {""})) > 1:
            return (
                f". But the log's {quoted(name)} names several, such as {quoted(sites[0])}: if "
                "each has a meter of its own, price one at a time"
            )
    return ""


def _usual_price(scenario: TimeOfUseScenario, price_level: float) -> float:
    inputs, step = Inputs(Horizon.of(scenario.time), scenario.currency), scenario.tariff.step
    mean = inputs.series("market.price", scenario.market.price, "price").mean()
    return round(round((float(mean) + MARGINS["mean"] * price_level) / step) * step, 10)
