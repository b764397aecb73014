"""The form for a price list: its fields as scenario keys, and messages that speak of its fields."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from gridgames.environment.errors import InputError
from gridgames.environment.files.notes import quoted, respell
from gridgames.environment.sources import SeriesFile
from gridgames.experiments.figures.wording import capitalised
from gridgames.experiments.scenarios.overrides import parse_value


@dataclass(frozen=True)
class Field:
    label: str
    hint: str
    keys: tuple[str, ...] = ()
    """The scenario keys that it stands for."""
    choices: tuple[str, ...] = ()
    is_number: bool = False


def _choices(key: str) -> tuple[str, ...]:
    literal, _ = get_args(SeriesFile.model_fields[key].annotation)
    return get_args(literal)


LOG = Field("Charging log", "One row per stay: start, end and energy.", ("fleet.file",))
PRICES = Field("Price file", "What you pay for energy, over time.", ("market.price.file",))
BANDS = Field("Bands", "How many prices in a day.", ("tariff.bands",), ("2", "3"), is_number=True)
FLAT = Field(
    "Today's price", "Per kWh, without VAT, such as 0.25.", ("tariff.flat",), is_number=True
)
DEMAND_CHARGE = Field(
    "Demand charge",
    "Per kW of each month's peak. Empty: none.",
    ("market.monthly_charge_per_kw",),
    is_number=True,
)
ZONE = Field("Time zone", "The site's, such as Europe/Oslo.", ("time.zone",))
DATE_ORDER = Field(
    "Date order",
    "For a file whose dates leave it open.",
    ("fleet.date_order", "market.price.date_order"),
    _choices("date_order"),
)
WHERE = Field("Only rows with", "Such as Site=Depot.", ("fleet.where", "market.price.where"))
OTHERS = Field("Other settings", "One scenario key a line, such as drivers.responsive = 0.5.")

MAIN = (BANDS, FLAT, DEMAND_CHARGE)
FURTHER = (
    Field("Price column", "A name, part of one, or a position.", ("market.price.column",)),
    Field("Unit of the prices", "Such as EUR/MWh or p/kWh.", ("market.price.unit",)),
    Field("Unit of the log", "Of its energy, such as kWh or Wh.", ("fleet.unit",)),
    ZONE,
    DATE_ORDER,
    Field(
        "Gaps in the prices",
        "How to fill them.",
        ("market.price.fill",),
        _choices("fill"),
    ),
    WHERE,
    Field("First day", "Such as 2024-02-01.", ("time.day",)),
    Field("Days", "Empty: all that both files cover.", ("time.days",), is_number=True),
)

Entries = Mapping[Field, str]

_FIELD_OF = {key: field for field in (LOG, PRICES, *MAIN, *FURTHER) for key in field.keys}
_ABOUT = _FIELD_OF | {"fleet": LOG, "market.price": PRICES}
_NAMING_A_FILE = {"file", "lines", "buses"}
_KEY_IN_TEXT = re.compile(r"`[a-z_.]+ = [^`]+`")
_BARE_KEY = re.compile(rf"(?<= )({'|'.join(map(re.escape, _FIELD_OF))})(?!\.?\w)")
WHERE_KEYS_GO = f"What is written as `key = value` goes in “{OTHERS.label}”."


def keys_of(entries: Entries) -> dict[str, Any]:
    """Without the date order and the rows to keep, which find their own file."""
    keys = _other_keys(entries.get(OTHERS, ""))
    for field in (*MAIN, *FURTHER):
        if len(field.keys) == 1 and (text := entries.get(field, "").strip()):
            keys[field.keys[0]] = _number(field, text) if field.is_number else text
    return keys


def rows_wanted(entries: Entries) -> dict[str, list[str]] | None:
    text = entries.get(WHERE, "").strip()
    column, equals, value = (part.strip() for part in text.partition("="))
    if text and not (column and equals):
        cause = f"{quoted(text)} is not a column and a value"
        raise InputError(WHERE.label, cause, "Write it like Site=Depot.")
    return {column: [value]} if text else None


def with_fields(text: str) -> str:
    """A message with each scenario key in it written as its field, if it has one."""

    def spell(key: str, written: str) -> str:
        if key not in _FIELD_OF:
            return f"{key} = {written}"
        value = "" if written == "..." else f" = {json.loads(written)}"
        return f"“{_FIELD_OF[key].label}”{value}"

    text = re.sub(r"`(“[^`]+)`", r"\1", respell(text, spell))
    return _BARE_KEY.sub(lambda key: f"“{_FIELD_OF[key[0]].label}”", text)


def about_its_field(message: str) -> str:
    """As `with_fields`, for errors and warnings, whose lines may start with a key."""

    def label(key: re.Match[str]) -> str:
        return _ABOUT[key[0]].label if key[0] in _ABOUT else key[0]

    return with_fields(re.sub(r"(?m)^[a-z_.]+(?=: )", label, message))


def explained(error: InputError) -> str:
    text = about_its_field(str(error) if error.where else capitalised(str(error)))
    return f"{text} {WHERE_KEYS_GO}" if _KEY_IN_TEXT.search(text) else text


def asks_for_further_fields(message: str) -> bool:
    labels = (field.label for field in (*FURTHER, OTHERS))
    return any(f"“{label}”" in message or message.startswith(f"{label}:") for label in labels)


def _number(field: Field, text: str) -> float:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        remedy = "Write digits alone, with a point for decimals."
        raise InputError(field.label, f"{quoted(text)} is not a number", remedy) from None


def _other_keys(text: str) -> dict[str, Any]:
    keys = {}
    for line in filter(str.strip, text.splitlines()):
        key, equals, written = (part.strip() for part in line.partition("="))
        value = parse_value(written)
        if not (key and equals):
            cause = f"{quoted(line)} is not a key and a value"
            raise InputError(OTHERS.label, cause, "Write it like drivers.responsive = 0.5.")
        if key in _FIELD_OF:
            cause = f"{quoted(key)} has a field of its own"
            raise InputError(OTHERS.label, cause, f"Give it in “{_FIELD_OF[key].label}”.")
        # A table could name a file too, and the page is no way to read the server's files.
        if _NAMING_A_FILE & {*key.split(".")} or isinstance(value, dict | list):
            cause = f"{quoted(line)} gives a file, a table or a list"
            remedy = "The page takes single values. For the rest, use `gridgames price`."
            raise InputError(OTHERS.label, cause, remedy)
        keys[key] = value
    return keys
