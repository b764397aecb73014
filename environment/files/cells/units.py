"""Units as people write them, and their worth in kW, kWh and currency per kWh."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from gridgames.environment.files.synonyms import means

PRICE_LEVEL = {
    **dict.fromkeys(["EUR", "USD", "GBP", "CHF", "CAD", "AUD", "NZD", "SGD", "BGN"], 1),
    **dict.fromkeys(["PLN", "RON", "BRL", "ILS"], 5),
    **dict.fromkeys(["NOK", "SEK", "DKK", "CNY", "HKD"], 10),
    **dict.fromkeys(["CZK", "MXN", "ZAR", "TRY", "UAH"], 25),
    **dict.fromkeys(["JPY", "INR", "ISK", "RSD"], 100),
    "HUF": 400,
    "KRW": 1000,
}
"""Roughly what a euro is worth. It judges magnitudes, and never converts a price."""

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD")
_BEFORE_DOLLAR_SIGN = {
    "USD": "us",
    "CAD": "ca|c",
    "AUD": "au|a",
    "NZD": "nz",
    "SGD": "s",
    "HKD": "hk",
    "MXN": "mx",
    "BRL": "r",
}
_MONEY: dict[str, tuple[str, float, tuple[str, ...]]] = {
    **{code.lower(): (code, 1, (code,)) for code in PRICE_LEVEL},
    "€|euros?": ("EUR", 1, ("EUR",)),
    "£": ("GBP", 1, ("GBP",)),
    **{rf"(?:{sign})\$": (code, 1, (code,)) for code, sign in _BEFORE_DOLLAR_SIGN.items()},
    r"\$": ("$", 1, _DOLLARS),
    "kr": ("kr", 1, ("NOK", "SEK", "DKK", "ISK")),
    "zł": ("PLN", 1, ("PLN",)),
    "kč": ("CZK", 1, ("CZK",)),
    "yuan|rmb|元": ("CNY", 1, ("CNY",)),
    "¥|yen|円": ("¥", 1, ("JPY", "CNY")),
    "c€|€ ?c(?:t|ent)?|euro? ?c(?:t|ents?)|snt": ("ct", 0.01, ("EUR",)),
    "c|cts?|cents?|centimes?|céntimos?": ("ct", 0.01, ("EUR", *_DOLLARS, "CHF")),
    "¢": ("¢", 0.01, _DOLLARS),
    "p|pence|gbx": ("p", 0.01, ("GBP",)),
    "øre|ore|oere": ("øre", 0.01, ("NOK", "DKK", "SEK")),
    "öre": ("öre", 0.01, ("SEK",)),
    "rp|rappen": ("Rp", 0.01, ("CHF",)),
}
_PREFIX = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    """A series' measure; or `energy` or `irradiation`, which are amounts per slot."""
    factor: float = 1.0
    offset: float = 0.0
    currencies: tuple[str, ...] = ()
    """Those that a price may be in, the likeliest first; empty if it does not say."""


PER_UNIT = Unit("per unit", "plain")
_OTHERS = {
    r"kw ?/ ?m\^?2": Unit("kW/m2", "irradiance", 1e3),
    r"w ?/ ?m\^?2|w m-2": Unit("W/m2", "irradiance"),
    r"wh ?/ ?m\^?2": Unit("Wh/m2", "irradiation"),
    r"kwh ?/ ?m\^?2": Unit("kWh/m2", "irradiation", 1e3),
    r"mj ?/ ?m\^?2": Unit("MJ/m2", "irradiation", 1e6 / 3600),
    r"j ?/ ?cm\^?2": Unit("J/cm2", "irradiation", 1e4 / 3600),
    r"[°º] ?c|deg(?:rees?)? ?c|celsius": Unit("degC", "temperature"),
    r"[°º] ?f|deg(?:rees?)? ?f|fahrenheit": Unit("degF", "temperature", 5 / 9, -160 / 9),
    r"kelvin|^k$|(?<=[(\[])k(?=[)\]])": Unit("K", "temperature", 1, -273.15),
    r"m ?/ ?s|m s-1": Unit("m/s", "speed"),
    r"km ?/ ?h": Unit("km/h", "speed", 1 / 3.6),
    r"mph": Unit("mph", "speed", 0.44704),
    r"knots": Unit("knots", "speed", 1852 / 3600),
    r"per unit|p\.u\.?|pu|kw ?/ ?kwp": PER_UNIT,
    r"%|percent": Unit("%", "plain", 0.01),
}
_WHOLE = r"(?<![^\W\d])(?:{})(?![^\W\d])"
_ANY_MONEY = "|".join(sorted(_MONEY, key=lambda pattern: "€" not in pattern))
_PER = r"(?:/|per|pro|par|por|pr\.?|je)"
_PRICE = re.compile(
    _WHOLE.format(rf"(?:({_ANY_MONEY})\.? ?{_PER}? ?|(?:{_PER}|(?<=/)) ?)([kmg]?)wh")
)
_ENERGY_OR_POWER = re.compile(_WHOLE.format(r"([kmg]?)w(h(?:/h)?)?"))
_MULTIPLES = {"百万": 1_000_000, "万": 10_000, "千": 1000}
# '100 kW' alone is a rating, as in 'Charger (100 kW)'.
_MULTIPLIER = re.compile(
    r"(?<![\w.,])(?:(?P<part>0[.,]0{0,5}1)|[x×*] ?(?P<times>10{1,6}))"
    r" ?(?P<unit>[^\d.,)\]][^)\]]{0,16})"
)
_SPELLED_OUT = re.compile(
    r"\b(kilo|mega|giga|) ?watts?[ -]?(hours?|stunden?|uur|uren|heures?|timm?[ae]r?)?\b"
)


def _plain(text: str) -> str:
    """Lower case, with the words of kWhDelivered, energyKwh and price_eur_mwh set apart."""
    text = unicodedata.normalize("NFKC", text).replace("_", " ")
    text = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=Wh)(?=[A-Z])|(?<=[a-z]{3})(?=kWh?)|(?<=In)(?=[KMW])", " ", text
    )
    words = " ".join(text.lower().split())
    words = _SPELLED_OUT.sub(lambda found: f"{found[1][:1]}w{'h' * bool(found[2])}", words)
    # 'k Wh', 'MW-hr' and 'MWhe' are all met with.
    return re.sub(r"\b([kmg]) ?w(?:[ ·-]?(h)(?:r|e)?)?\b", r"\1w\2", words)


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit named anywhere in a header or a title, with any multiplier that it has."""
    plain = _plain(text[:300])
    for word, count in _MULTIPLES.items():
        plain = re.sub(rf"{word} ?(?=[kmg]?w)", f" ×{count} ", plain)
    unit = _unit_in(plain, text)
    found = _MULTIPLIER.search(plain)
    if unit is None or found is None or unit.offset or not _unit_in(found["unit"], ""):
        return unit
    times = float((found["part"] or found["times"]).replace(",", "."))
    name = f"{times:g} {unit.name}" if times < 1 else f"×{times:.0f} {unit.name}"
    return replace(unit, name=name, factor=unit.factor * times)


def _unit_in(plain: str, text: str) -> Unit | None:
    # In 'Energy/kWh' the stroke only parts the quantity from its unit.
    before, stroke, after = plain.rpartition("/")
    if stroke and means(before, "energy", "power") and not means(before, "price", "cost"):
        named = re.split(r"[(\[]", before)[-1]
        if means(named, "energy", "power") and not find_money(text) and not _unit_in(before, ""):
            plain = f"{before} {after}"
    if found := _PRICE.search(plain) or re.search(r"()/ ?([kmg]?)wh\b", plain):
        name, worth, currencies = _money(found[1] or "") or find_money(text) or ("", 1, ())
        per = _energy_or_power(found[2], "h")
        return Unit(f"{name}/{per.name}", "price", worth / per.factor, currencies=currencies)
    for pattern, unit in _OTHERS.items():
        if re.search(_WHOLE.format(pattern), plain):
            return unit
    if found := max(_ENERGY_OR_POWER.finditer(plain), key=_merit, default=None):
        return _energy_or_power(found[1], found[2])
    return None


def _merit(found: re.Match[str]) -> tuple[bool, bool, int]:
    """In 'Heat pump 5 kW (W)' the first unit is a rating's, and in 'Wind (W) MW' a direction."""
    before = found.string[: found.start()]
    is_rating = re.search(r"(?<![\w.])\d+([.,]\d+)? ?$", before) is not None
    return not is_rating, before.endswith(("(", "[")) and len(found[0]) > 1, len(found[0])


def find_money(text: str) -> tuple[str, float, tuple[str, ...]] | None:
    """A currency or its hundredth named in a text: its name, its worth and its currencies."""
    words = re.findall(r"\b[a-z]{1,2}\$|[€£$¢¥]|[^\W\d]{2,}(?!\w*\.\w)", _plain(text[:300]))
    return next(filter(None, map(_money, words)), None)


def is_unit(text: str) -> bool:
    """Whether a text is a unit and nothing else."""
    bare = _plain(text).strip("[]() ")
    patterns = [_PRICE.pattern, _ENERGY_OR_POWER.pattern, _ANY_MONEY, *_OTHERS]
    return any(re.fullmatch(pattern, bare) for pattern in patterns)


@lru_cache(maxsize=1024)
def _money(word: str) -> tuple[str, float, tuple[str, ...]] | None:
    return next((money for key, money in _MONEY.items() if re.fullmatch(key, word)), None)


def _energy_or_power(prefix: str, suffix: str) -> Unit:
    name = (prefix if prefix == "k" else prefix.upper()) + "W"
    if suffix == "h":
        return Unit(name + "h", "energy", _PREFIX[prefix])
    return Unit(name, "power", _PREFIX[prefix])
