"""What the columns of a table of buses or lines are called, and the units in their names."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from gridgames.environment.errors import InputError
from gridgames.environment.files.lookup import folded
from gridgames.environment.files.notes import quoted

Role = Literal["buses", "lines"]
KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
KVAR = {"var": 1e-3, "kvar": 1.0, "mvar": 1e3}
KVA = {"kva": 1.0, "mva": 1e3}
KV = {"v": 1e-3, "kv": 1.0}
KM = {"m": 1e-3, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
AMPERES = {"a": 1.0, "amps": 1.0, "amperes": 1.0, "ka": 1e3}
SIEMENS = {"s": 1.0, "siemens": 1.0, "us": 1e-6}
_IMPEDANCE = ("ohm", "ohmkm", "pu")
_BUS = "(?:bus|node)"
_ID = "(?:i|id|no|nr|num|number)?"

_NAMES: dict[Role, dict[str, tuple[str, Sequence[str] | Mapping[str, float]]]] = {
    "buses": {
        "bus": (f"{_BUS}(?:e?s)?{_ID}", ()),
        "id": ("id|number|no|index", ()),
        "name": (f"{_BUS}?(?:name|label)", ()),
        "kv": ("|vn|un|vnom|unom|base|vbase|(?:nominal|base|rated)?voltage|urated", KV),
        "p": ("|p[dl]?|p?load|loadp|p?demand|(?:active|real)(?:power|load)", (*KW, "pu")),
        "q": ("|q[dl]?|q?load|loadq|q?demand|reactive(?:power|load)", (*KVAR, *KW, "pu")),
        "pf": ("pf|powerfactor|cosphi|cosφ", ()),
        "pg": ("pg|p?gen|generation", (*KW, "pu")),
        "qg": ("qg|q?gen|generation", (*KVAR, "pu")),
        "capacitor": ("qc|capacitor|cap", (*KVAR, "pu")),
        "source": ("(?:is)?(?:source|slack)|tb", ()),
        "type": (f"{_BUS}?type", ()),
        "held": ("(?:source|slack)(?:voltage)?pu|vset(?:pu)?|vg", ()),
        "least": ("vmin|minvm|minvoltage", ("pu",)),
        "most": ("vmax|maxvm|maxvoltage", ("pu",)),
        "power_share": ("pct", ()),
        "current_share": ("ict", ()),
        "impedance_share": ("zct", ()),
        "closed": ("(?:in)?service|status", ()),
        "x": ("x|xcoord|lon|lng|longitude|east|easting", ()),
        "y": ("y|ycoord|lat|latitude|north|northing", ()),
    },
    "lines": {
        "from": (f"(?:from|start|sending(?:end)?){_BUS}?{_ID}|f{_BUS}|{_BUS}(?:from|1)", ()),
        "to": (f"(?:to|end|receiving(?:end)?){_BUS}?{_ID}|t{_BUS}|{_BUS}(?:to|2)", ()),
        "r": ("r1?|brr|resistance", _IMPEDANCE),
        "x": ("x1?|brx|reactance", _IMPEDANCE),
        "b": ("b1?|brb|susceptance", (*SIEMENS, "uskm", "pu")),
        "length": ("|length|len", KM),
        "kva": ("|rating|ratea|smax|sn|capacity|limit", KVA),
        "amperes": ("|imax|maxi|in|ampacity|rating|(?:max|rated)?current|capacity|limit", AMPERES),
        "closed": ("(?:is)?closed|(?:br)?status|(?:in)?service", ()),
        "open": ("(?:is|normally)?open", ()),
        "tap": ("tap|ratio|tapratio", ()),
        "shift": ("shift|angle", ("deg", "degree", "degrees")),
        "parallel": ("parallel", ()),
        "name": (f"(?:line|branch){_ID}|id|no|number|(?:line|branch)?name", ()),
    },
}
"""By meaning, a pattern for the name, and the units that may follow it. A unit alone may do."""
_UNBALANCED = re.compile(
    r"phases?|phasing|(?:[pq]d?|kw|kvar|load)(?:[abc]|l[123])(?:[km]?(?:w|var))?"
)
_SHUNT = re.compile(
    r"[gb]s|shunt.*|capacitance.*|conductance.*|c1?(?:[nu]?f(?:km)?)?|g1?(?:u?s(?:km)?)?"
)


class Header(NamedTuple):
    column: int
    unit: str


def _plain(name: str) -> str:
    text = folded(name).replace("ω", "ohm").replace("μ", "u").replace("ohms", "ohm")
    return re.sub(r"[\W_]|per(?=[\W_]*km)|\bin\b(?= \w)", "", text).replace("perunit", "pu")


def _meaning(name: str, role: Role) -> tuple[str, str] | None:
    plain = _plain(name)
    for meaning, (pattern, units) in _NAMES[role].items():
        found = re.fullmatch(f"(?:{pattern})({'|'.join(units)})?", plain)
        if plain and found and not (plain in ("pu", "v", "w", "m", "a") and units):
            return meaning, found[1] or ""
    return None


def is_shunt(name: str) -> bool:
    """Whether a column that is not read looks as if it would change the power flow."""
    return _SHUNT.fullmatch(_plain(name)) is not None


def role_of(names: Sequence[str]) -> Role | None:
    meanings = {role: {(_meaning(name, role) or ("",))[0] for name in names} for role in _NAMES}
    if meanings["lines"] >= {"from", "to", "r"}:
        return "lines"
    electrical = meanings["buses"] & {"kv", "p", "q", "source"}
    phased = any(_UNBALANCED.fullmatch(_plain(name)) for name in names)
    if "bus" in meanings["buses"] and (electrical or phased):
        return "buses"
    return "buses" if meanings["buses"] & {"id", "name"} and len(electrical) > 1 else None


def find_headers(names: Sequence[str], role: Role) -> dict[str, Header]:
    headers: dict[str, Header] = {}
    for column, name in enumerate(names):
        if _UNBALANCED.fullmatch(_plain(name)):
            cause = f"the column {quoted(name)} is by phase, and unbalanced grids are not supported"
            raise InputError("", cause, "Give a balanced equivalent, with the phases added up.")
        if found := _meaning(name, role):
            meaning, unit = found
            if meaning in headers and meaning != "name":
                both = f"{quoted(names[headers[meaning].column])} and {quoted(name)}"
                raise InputError("", f"the columns {both} mean the same", "Remove or rename one.")
            headers.setdefault(meaning, Header(column, unit))
    return headers
