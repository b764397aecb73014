"""The tables inside pandapower's JSON. The modules and classes that it names are only text here."""

import json
import math
from dataclasses import dataclass
from typing import Any

from gridgames.environment.errors import InputError
from gridgames.environment.files.feeders.draft import key_of
from gridgames.environment.files.notes import printable, quoted

_SAVE_AGAIN = "Open the network in pandapower 2 or later, and save it again with to_json."


@dataclass(frozen=True)
class Element:
    """A row of a table."""

    table: str
    index: str
    cells: dict[str, Any]

    @property
    def label(self) -> str:
        name = self.text("name")
        own = f" {quoted(name)}" if name and name != self.index else ""
        return printable(f"{self.table} {self.index}") + own

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", default=True)

    def text(self, column: str) -> str:
        value = self._stated(column)
        return "" if value is None else key_of(value)

    def flag(self, column: str, *, default: bool = False) -> bool:
        value = self._stated(column)
        if value not in (None, 0, 1):
            cause = f"{self.label} has {quoted(value)} for {column}"
            raise InputError("", cause, "Give true or false.")
        return default if value is None else bool(value)

    def number(self, column: str, default: float | None = None) -> float:
        value = self._stated(column)
        if value is None and default is not None:
            return default
        if column not in self.cells:
            cause = f"the table {quoted(self.table)} has no column {column}"
            raise InputError("", cause, _SAVE_AGAIN)
        # An infinite limit is none, which only a column with a default can be.
        if isinstance(value, int | float) and abs(value) < 1e100:
            return float(value)
        if value in (math.inf, -math.inf) and default is not None and math.isnan(default):
            return default
        shown = "no value" if value is None else quoted(value)
        raise InputError("", f"{self.label} has {shown} for {column}", "Give a number.")

    def positive(self, column: str, default: float | None = None) -> float:
        if not (value := self.number(column, default)) > 0:
            cause = f"{self.label} has {value:g} for {column}"
            raise InputError("", cause, "Give a positive number.")
        return value

    def _stated(self, column: str) -> Any:
        value = self.cells.get(column)
        return None if isinstance(value, float) and math.isnan(value) else value


@dataclass(frozen=True)
class Net:
    tables: dict[str, list[Element]]
    values: Element
    """All else at the top of the file, such as `f_hz`."""
    options: Element

    def __getitem__(self, table: str) -> list[Element]:
        return self.tables.get(table, [])


def net_in(document: Any) -> Net:
    content = unwrapped(document)
    if not isinstance(content, dict) or not _is_frame(content.get("bus")):
        raise InputError("", "it has no table of buses as pandapower 2 and 3 write it", _SAVE_AGAIN)
    frames = {name: it for name, it in content.items() if _is_frame(it)}
    values = {name: unwrapped(it) for name, it in content.items() if name not in frames}
    options = values.get("user_pf_options")
    return Net(
        {name: _elements(name, it) for name, it in frames.items() if not name.startswith("res_")},
        Element("the network", "", values | {"name": None}),
        Element("user_pf_options", "", options if isinstance(options, dict) else {}),
    )


def unwrapped(value: Any) -> Any:
    """pandapower wraps a value with the name of its class, often as JSON within a string."""
    value = value["_object"] if isinstance(value, dict) and "_object" in value else value
    if isinstance(value, str):
        try:
            return json.loads(value)
        except (ValueError, RecursionError):
            return value
    return value


def _is_frame(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def _elements(name: str, frame: dict[str, Any]) -> list[Element]:
    content = unwrapped(frame)
    try:
        if frame["_class"] == "GeoDataFrame":
            features = content["features"]
            rows = [(it["id"], {**it["properties"], "geo": it["geometry"]}) for it in features]
        elif frame.get("orient", "split") == "split" and "data" in content:
            columns = list(map(str, content["columns"]))
            cells = (dict(zip(columns, row, strict=True)) for row in content["data"])
            rows = list(zip(content["index"], cells, strict=True))
        else:
            index = dict.fromkeys(at for column in content.values() for at in column)
            rows = [(at, {key: column[at] for key, column in content.items()}) for at in index]
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("", f"the table {quoted(name)} is damaged", _SAVE_AGAIN) from None
    elements = [Element(name, key_of(at), cells) for at, cells in rows]
    # Some files list their rows as 0, 1, 10, 11, 2.
    return sorted(elements, key=lambda element: (len(element.index), element.index))
