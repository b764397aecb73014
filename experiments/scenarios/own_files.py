"""Reads a log and a price file for `gridgames price`, and settles their zone and currency."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import HOUR, PRICE_LEVEL
from gridgames.environment.files.column_values import given_unit
from gridgames.environment.files.frame_copies import open_table
from gridgames.environment.files.log_or_series import kind_of_file
from gridgames.environment.files.logs import Log
from gridgames.environment.files.lookup import matching
from gridgames.environment.files.notes import setting
from gridgames.environment.files.reader import Parsed, Source, log_in, series_in
from gridgames.environment.files.scenario_data import located
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.files.times import SITE_ZONE, Clock, offsets_of_utc, winter_offset
from gridgames.environment.sources import LogSource, SeriesFile, Wanted

MARGINS = {"floor": 0.02, "mean": 0.10, "cap": 0.20}
"""Over the market price, in euros' worth per kWh. Margins hold for negative prices too."""
_CURRENCY_OF = {
    "Europe/Copenhagen": "DKK",
    "Europe/Stockholm": "SEK",
    "Atlantic/Reykjavik": "ISK",
    "Europe/Zurich": "CHF",
    "America/Toronto": "CAD",
    "America/Vancouver": "CAD",
    "Asia/Shanghai": "CNY",
    "Asia/Singapore": "SGD",
    "Australia": "AUD",
    "Pacific/Auckland": "NZD",
}
"""What an ambiguous sign, such as kr or $, means at a site."""


class OwnFiles(NamedTuple):
    keys: dict[str, Any]
    """Those given, and what the files settle."""
    log: Log
    prices: TimeSeries
    currency: str
    assumed: dict[str, str]

    @property
    def price_level(self) -> float:
        """About how much of the currency is worth a euro."""
        return PRICE_LEVEL.get(self.currency.upper(), 1)


def unit_key(unit: str) -> str:
    """A unit says by itself which file it is for."""
    return "fleet.unit" if given_unit(unit).quantity == "energy" else "market.price.unit"


def read_own_files(
    given: Mapping[str, Any],
    drafted: Callable[[Mapping[str, Any]], Any],
    date_order: str | None,
    where: Mapping[str, list[str]] | None,
) -> OwnFiles:
    """`given` are dotted keys, with both files among them. `drafted` makes a scenario of keys."""
    keys = dict(given)
    draft = drafted(keys)
    if not isinstance(draft.market.price, SeriesFile):
        raise InputError("market.price", "this is not a file", "Write a scenario file for that.")
    if where:
        keys |= _filters(where, draft.fleet, draft.market.price)
        draft = drafted(keys)

    def read(key: str, source: Source, reader: Callable[[Source], Parsed]) -> Parsed:
        assert source.file is not None
        with located(key, source.file), _naming_a_mix_up(source):
            if date_order and _leaves_order_open(partial(reader, source)):
                keys[f"{key}.date_order"] = date_order
                source = source.model_copy(update={"date_order": date_order})
            return reader(source)

    log = read("fleet", draft.fleet, lambda source: log_in(source, draft.time.zone))
    known = draft.time.zone or _place_of(log.clock)
    prices = read("market.price", draft.market.price, lambda it: series_in(it, known, "price"))
    zone, zone_text = (known, "") if known else _zone(log, prices)
    if zone:
        keys["time.zone"] = zone
    unit = prices.units[0]
    if unit and unit.currencies:
        local = _CURRENCY_OF.get(zone or "") or _CURRENCY_OF.get(str(zone).partition("/")[0])
        keys.setdefault("currency", local if local in unit.currencies else unit.currencies[0])
    currency = str(keys.get("currency", draft.currency))
    assumed = {
        "Zone": zone_text or f"{zone}{'' if draft.time.zone else ', which the log names'}",
        "Prices": _prices_text(prices, currency, zone) + _adjusted(draft.market.price, currency),
        "Charging": _power_text(log, draft.fleet.power_kw),
    }
    return OwnFiles(keys, log, prices, currency, assumed)


@contextmanager
def _naming_a_mix_up(source: LogSource | SeriesFile) -> Iterator[None]:
    """Says so if a file that cannot be read is of the other kind."""
    assert source.file is not None
    try:
        yield
    except InputError as error:
        is_log = kind_of_file(open_table(source.file, source)) == "sessions"
        if is_log == isinstance(source, LogSource):
            raise
        other = "a charging log" if is_log else "a time series"
        remedy = f"Are the log and the prices swapped? If not: {error.remedy}"
        raise InputError("", f"it looks like {other}, and {error.cause}", remedy) from None


def _filters(
    where: Mapping[str, list[str]], log: LogSource, prices: SeriesFile
) -> dict[str, dict[str, Wanted]]:
    """A condition is on the log, unless only the price file has its column."""

    def has(key: str, source: LogSource | SeriesFile, column: str) -> bool:
        assert source.file is not None
        with located(key, source.file):
            return bool(matching(column, open_table(source.file, source).names))

    filters = {"fleet.where": dict(log.where or {}), "market.price.where": dict(prices.where or {})}
    for column, values in where.items():
        on_prices = has("market.price", prices, column) and not has("fleet", log, column)
        filters["market.price.where" if on_prices else "fleet.where"][column] = list(values)
    return {key: conditions for key, conditions in filters.items() if conditions}


def _leaves_order_open(read: Callable[[], Log | TimeSeries]) -> bool:
    try:
        return any("`date_order" in warning for warning in read().reading["warnings"])
    except InputError as error:
        return "`date_order" in error.remedy


def _place_of(clock: Clock) -> str | None:
    return None if clock.zone is None or clock.zone.startswith("UTC") else clock.zone


def _zone(log: Log, prices: TimeSeries) -> tuple[str | None, str]:
    """The site's zone if neither the user nor the log names one, and why it is sound."""
    ours, theirs = log.clock, prices.clock
    market = _place_of(theirs)
    local = ours.anchored and not ours.only_utc
    if market and (not local or (offsets_of_utc(log.start, market) == ours.offset_s).all()):
        return market, f"{market}, taking the site to be on the prices' clock ({SITE_ZONE})"
    if ours.only_utc and theirs.only_utc:
        return "UTC", f"UTC, as both files are; for local clock times give {SITE_ZONE}"
    apart = local and theirs.anchored and not np.isin(ours.offset_s, theirs.offset_s).any()
    if ours.only_utc or theirs.only_utc or apart:
        cause = f"the log's times are {_clock_text(ours)}, and the prices' {_clock_text(theirs)}"
        remedy = f"Give the site's zone, such as {setting('time.zone', 'Europe/London')}."
        raise InputError("", cause, remedy)
    return None, f"none: both files are taken to be on the site's clock ({SITE_ZONE})"


def _clock_text(clock: Clock) -> str:
    if not clock.anchored:
        return "local times with no zone"
    return "in UTC" if clock.only_utc else f"at UTC{clock.offset_s[0] / HOUR:+g}"


def _prices_text(prices: TimeSeries, currency: str, zone: str | None) -> str:
    unit, market = prices.units[0], _place_of(prices.clock)
    text = f"'{prices.names[0]}' in {unit.name if unit else 'an unstated unit'}"
    if unit is None or len(unit.currencies) != 1:
        text += f", taken to be {currency} ({setting('currency')})"
    if zone and market and (hours := (winter_offset(zone) - winter_offset(market)) / HOUR):
        text += f", moved by {hours:+g} h from {market} to the site's clock"
    return text


def _adjusted(source: SeriesFile, currency: str) -> str:
    times = f", times {source.scale:g}" * (source.scale != 1)
    return times + (f", {source.offset:+g} {currency}/kWh" if source.offset else "")


def _power_text(log: Log, power_kw: float) -> str:
    if (log.power_kw > 0).all():
        return "up to the power in the log, or more if a stay's energy needs it"
    where = " where the log gives none" * bool((log.power_kw > 0).any())
    return (
        f"up to {power_kw:g} kW{where}, or more if a stay's energy needs it "
        f"({setting('fleet.power_kw')})"
    )
