"""What tells one of ENTSO-E's series from another, and a column's name for it."""

import re
from collections import defaultdict

from gridgames.environment.files.notes import printable

Traits = tuple[tuple[str, str], ...]
"""Fields and their values. The first two are what is measured, and its unit."""

_SEQUENCE = "classificationsequence_attributeinstancecomponent.position"
_UNITS = {"MAW": "MW", "MWH": "MWh", "KWT": "kW", "KWH": "kWh", "GWH": "GWh", "P1": "%"}
_SOURCES = {
    "B01": "Biomass",
    "B02": "Lignite",
    "B03": "Coal-derived gas",
    "B04": "Fossil gas",
    "B05": "Hard coal",
    "B06": "Fossil oil",
    "B07": "Oil shale",
    "B08": "Peat",
    "B09": "Geothermal",
    "B10": "Hydro pumped storage",
    "B11": "Hydro run-of-river",
    "B12": "Hydro reservoir",
    "B13": "Marine",
    "B14": "Nuclear",
    "B15": "Other renewable",
    "B16": "Solar",
    "B17": "Waste",
    "B18": "Wind offshore",
    "B19": "Wind onshore",
    "B20": "Other",
    "B25": "Storage",
}
_WORDS = {
    ("category", "A04"): "long A04",
    ("category", "A05"): "short A05",
    ("businesstype", "A60"): "minimum",
    ("businesstype", "A61"): "maximum",
    ("flowdirection.direction", "A01"): "up",
    ("flowdirection.direction", "A02"): "down",
    ("process.processtype", "A01"): "day-ahead",
    ("process.processtype", "A16"): "actual",
    ("contract_marketagreement.type", "A01"): "day-ahead",
    ("contract_marketagreement.type", "A07"): "intraday",
}
_OF_THE_DOCUMENT = re.compile(r"type|process\.processtype|.*domain\.mrid")
_NO_TRAIT = re.compile(r"mrid|curvetype|cancelledts|auction\.mrid|reason/.*|.*unit\.name")


def traits_of(document: dict[str, str], series: dict[str, str], tag: str) -> Traits:
    """Whatever is said of a series counts, so that two are never taken for one."""
    fields = {key: text for key, text in document.items() if _OF_THE_DOCUMENT.fullmatch(key)}
    fields |= {key: text for key, text in series.items() if not _NO_TRAIT.fullmatch(key)}
    # The main auction is numbered only on days and in areas that have a second.
    fields["sequence"] = fields.pop(_SEQUENCE, "1")
    return ("what", _what(fields, tag)), ("unit", _unit(series, tag)), *sorted(fields.items())


def _what(fields: dict[str, str], tag: str) -> str:
    if tag != "quantity":
        return re.sub(r"[._]", " ", tag.removesuffix(".amount"))
    feeds, draws = (f"{side}biddingzone_domain.mrid" in fields for side in ("in", "out"))
    if code := next((text for key, text in fields.items() if key.endswith("psrtype")), None):
        role = "consumption" if draws and not feeds else "generation"
        return f"{_SOURCES.get(code, '')} {role} {code}".strip()
    if fields.get("type") == "A65" or (draws and not feeds):
        return "load"
    return "generation" if feeds and not draws else "quantity"


def _unit(series: dict[str, str], tag: str) -> str:
    def named(pattern: str) -> str:
        code = next((text for key, text in series.items() if re.fullmatch(pattern, key)), "")
        return _UNITS.get(code.upper(), code)

    if tag.endswith("amount"):
        per = named(r"(energy)?price_measure(ment)?_unit\.name")
        return named(r"currency_unit\.name") + f"/{per}" * bool(per)
    return named(r"(quantity_)?measure(ment)?_unit\.name")


def names_of(columns: list[Traits]) -> list[str]:
    """Each names what it measures, and whatever sets it apart from others that measure that."""
    peers: dict[Traits, list[set[tuple[str, str]]]] = defaultdict(list)
    for traits in columns:
        peers[traits[:2]].append(set(traits))
    common = {key: set.intersection(*group) for key, group in peers.items()}
    names = []
    for traits in columns:
        (_, what), (_, unit) = traits[:2]
        apart = [_spelled(*trait) for trait in traits if trait not in common[traits[:2]]]
        names.append(printable(", ".join([what, *apart]) + f" ({unit})" * bool(unit)))
    return names


def _spelled(key: str, text: str) -> str:
    if key == "resolution" or key.endswith(("/name", "/mrid")):
        return text
    return _WORDS.get((key, text)) or f"{key.removesuffix('_domain.mrid')} {text}"
