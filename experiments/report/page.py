"""Fills the report's template. Everything that it needs is inside the one file."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from gridgames.experiments.figures import wording
from gridgames.experiments.storage.strict_json import to_json
from gridgames.experiments.terminal import plain
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.core.rounding import NONE_BELOW, SMALLEST_SHARE

MOST_REGRETS = 12
MOST_INPUT_ROWS = 300
MOST_LISTED_VALUES = 24
SCRIPTS = ("network.js", "curves.js", "replay.js")
FEEDER_SCRIPTS = ("feeder_scene.js", "feeder_map.js", "feeder.js")


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    png: bytes

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{b64encode(self.png).decode()}"


class Page:
    """All of the report that need not wait for the figures."""

    def __init__(self, result: Result, replay: Mapping[str, Any] | None) -> None:
        regrets = sorted(result.certificate.regrets, key=lambda row: -round(row.relative_regret, 9))
        self._warnings = result.warnings
        self._template = template(Path(__file__).with_name("report.html"))
        on_feeder = "feeder" in (replay or ())
        self._scripts = _scripts(FEEDER_SCRIPTS * on_feeder + SCRIPTS)
        self._values = {
            "result": result,
            "summary": result.summary(),
            "regrets": regrets[:MOST_REGRETS],
            "inputs": _sections(result.scenario),
            "readings": {key: dict(_rows("", value)) for key, value in result.readings.items()},
            "most_rows": MOST_INPUT_ROWS,
            "style": stylesheet() + (stylesheet("feeder.css") if on_feeder else ""),
            "on_feeder": on_feeder,
            # Without a '<', no text of the user's can end the script element that holds it.
            "replay": replay and Markup(to_json(replay, indent=None).replace("<", r"\u003c")),
            "replay_notes": replay["notes"] if replay else [],
        }

    def write(self, file: Path, pictures: Sequence[Picture], faults: Sequence[str]) -> None:
        warnings = [*self._warnings, *(f"{wording.capitalised(fault)}." for fault in faults)]
        parts = self._template.generate(
            self._values, pictures=pictures, warnings=warnings, scripts=map(_pieces, self._scripts)
        )
        with file.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as handle:
            handle.writelines(parts)


def template(file: Path) -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "amount": _amount,
        "capitalised": wording.capitalised,
        "counted": wording.counted,
        "share": _share,
    }
    return environment.from_string(file.read_text(encoding="utf-8"))


def stylesheet(name: str = "report.css") -> Markup:
    return Markup(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _scripts(names: Sequence[str]) -> list[Traversable]:
    own = (Path(__file__).parent / name for name in names)
    return [files("plotly") / "package_data" / "plotly.min.js", *own]


def _pieces(script: Traversable) -> Iterator[Markup]:
    """Plotly has 5 MB, and would take ten times that in memory if it were copied whole."""
    with script.open(encoding="utf-8") as handle:
        while piece := handle.read(1 << 16):
            yield Markup(piece)


def _sections(scenario: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """The scenario by its dotted keys, as `--set` takes them."""
    sections: dict[str, dict[str, str]] = {}
    for name, value in scenario.items():
        for key, text in _rows(name, value):
            sections.setdefault("general" if key == name else name, {})[key] = text
    return sections


def _rows(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _rows(f"{key}.{name}" if key else str(name), item)
    elif (text := _text(value)) != "":
        yield key, text


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        more = f" … ({len(value):,} values)" if len(value) > MOST_LISTED_VALUES else ""
        return ", ".join(map(_text, value[:MOST_LISTED_VALUES])) + more
    if isinstance(value, Path):
        # A report is passed around, and should not show its author's folders.
        return value.name
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else plain(str(value)).plain


def _amount(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 10 and value % 1 else wording.number(value)


def _share(share: float) -> str:
    if share < NONE_BELOW:
        return "0%"
    return (
        f"<{wording.percent(SMALLEST_SHARE)}" if share < SMALLEST_SHARE else wording.percent(share)
    )
