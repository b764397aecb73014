"""A price list as an OCPI 2.2.1 `Tariff`, which charging back ends exchange."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from pydantic import Field, field_validator

from gridgames.environment.bands import Band
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import MINUTES_PER_DAY
from gridgames.environment.settings import Section

NO_COUNTRY, NO_PARTY = "ZZ", "XXX"
_FORMS = {
    "country_code": (r"[A-Za-z]{2}", "two letters, such as NO"),
    "party_id": (r"[A-Za-z0-9]{3}", "three letters or digits"),
    "id": (r"[ -~]{1,36}", "up to 36 ASCII characters"),
}


class OcpiSettings(Section):
    country_code: str | None = None
    """The operator's country, by ISO 3166. Default: that of `time.zone`, or else `ZZ`."""
    party_id: str = NO_PARTY
    """The operator's three characters in OCPI."""
    id: str = "time-of-use"
    """The tariff's name in the operator's back end."""
    vat: float | None = Field(default=None, ge=0, le=100)
    """The VAT in percent. All prices in the game and in the file are without it."""

    @field_validator("party_id", "id", mode="before")
    @classmethod
    def _digits_are_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value

    @field_validator("country_code", "party_id", "id")
    @classmethod
    def _as_ocpi_wants(cls, text: str | None, info: Any) -> str | None:
        pattern, wanted = _FORMS[info.field_name]
        if text is not None and not re.fullmatch(pattern, text):
            raise InputError("", f"OCPI does not allow {text!r:.60}", f"Give {wanted}.")
        return text


def is_currency_code(currency: str) -> bool:
    return re.fullmatch(r"[A-Za-z]{3}", currency) is not None


def ocpi_tariff(
    bands: Sequence[Band],
    settings: OcpiSettings,
    currency: str,
    zone: str | None,
    last_updated: dt.datetime,
) -> dict[str, Any]:
    """One price comes last and has no restriction, so that every moment has a price."""
    minutes: Counter[float] = Counter()
    for band in bands:
        minutes[band.price] += band.minutes
    levels = sorted(minutes)
    usual = levels[1] if len(levels) == 3 else minutes.most_common(1)[0][0]
    vat = {} if settings.vat is None else {"vat": settings.vat}

    def element(price: float) -> dict[str, Any]:
        return {"price_components": [{"type": "ENERGY", "price": price, **vat, "step_size": 1}]}

    windows = [
        element(part.price) | {"restrictions": {"start_time": part.start, "end_time": part.end}}
        for band in bands
        if band.price != usual
        for part in _cut_at_midnight(band)
    ]
    return {
        "country_code": (settings.country_code or _country_of(zone)).upper(),
        "party_id": settings.party_id.upper(),
        "id": settings.id,
        "currency": currency.upper(),
        "elements": [*windows, element(usual)],
        "last_updated": f"{last_updated:%Y-%m-%dT%H:%M:%SZ}",
    }


def _cut_at_midnight(band: Band) -> list[Band]:
    """OCPI 2.2.1 lets a restriction wrap, but 2.2 does not say so, and both must read it alike."""
    today = MINUTES_PER_DAY - band.start_minute
    if band.minutes <= today:
        return [band]
    return [band._replace(minutes=today), Band(band.price, 0, band.minutes - today)]


def _country_of(zone: str | None) -> str:
    lines = (files("tzdata.zoneinfo") / "zone.tab").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == zone), NO_COUNTRY)
