"""From a scenario file, or a bundled name, to validated settings."""

import codecs
import os
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from gridgames.environment.errors import InputError, suggest
from gridgames.environment.validation import explain as explain
from gridgames.experiments.scenarios.bundled import bundled_file, bundled_names
from gridgames.experiments.scenarios.overrides import apply_overrides, plain_value
from gridgames.mechanisms.core.registry import find_mechanism, mechanism_names
from gridgames.mechanisms.core.scenario import SCENARIO_FORMAT, Scenario

MOST_BYTES = 50_000_000
MOST_PROBLEMS_SHOWN = 5
DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")

ScenarioSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Scenario
"""A bundled scenario's name, the path of a TOML file or a run folder, a dictionary of the same form
as such a file, or a `Scenario`."""


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Validate a bundled name, a TOML file, a table or a scenario, changed by dotted keys."""
    return scenario_loader(source)(overrides or {})


def scenario_loader(source: ScenarioSource) -> Callable[[Mapping[str, Any]], Scenario]:
    """Reads the source once, and gives a function from overrides to the changed scenario."""
    label, folders = "", [Path.cwd()]
    if isinstance(source, Scenario):
        table = source.model_dump(exclude_unset=True)
    elif isinstance(source, Mapping):
        table = plain_value(source)
    elif not isinstance(source, str | os.PathLike):
        cause = f"a {type(source).__name__} is no scenario"
        raise InputError("scenario", cause, "Give a bundled name, a TOML file or a dictionary.")
    else:
        label, path = os.fspath(source), scenario_file(source)
        table = read_toml(path)
        folders = [path.absolute().parent]

    def load(overrides: Mapping[str, Any]) -> Scenario:
        try:
            changes = {key: _from_here(key, value, folders[0]) for key, value in overrides.items()}
            return _validate(apply_overrides(table, changes), folders)
        except InputError as error:
            where = ": ".join(part for part in (label, error.where) if part)
            raise type(error)(where, error.cause, error.remedy) from None

    return load


def scenario_file(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    if path.is_file():
        return path
    if (path / "scenario.toml").is_file() and not _is_bundled(source):
        return path / "scenario.toml"
    if path.suffix == ".toml" or len(path.parts) > 1:
        raise InputError(str(path), "there is no such scenario file", "Check the path.")
    return bundled_file(str(source))


def read_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MOST_BYTES:
        cause = f"a scenario file may have at most {MOST_BYTES // 10**6} MB"
        raise InputError(str(path), cause, "Move long series into data files.")
    if path.suffix.lower() in DATA_SUFFIXES:
        remedy = "To price a charging log, give `gridgames price --sessions LOG --prices PRICES`."
        raise InputError(str(path), "this is a data file, and not a scenario", remedy)
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            str(path), f"line {line} is not UTF-8", "Save the file as UTF-8."
        ) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Mend that line; `gridgames init` writes a working example."
        raise InputError(str(path), f"this is not valid TOML: {error}", remedy) from None


def _is_bundled(source: str | os.PathLike[str]) -> bool:
    return os.fspath(source) in bundled_names()


def _from_here(key: str, value: Any, folder: Path) -> Any:
    """A file named in an override may also be relative to the working directory."""
    if isinstance(value, Mapping):
        return {name: _from_here(name, item, folder) for name, item in value.items()}
    if key.rpartition(".")[2] in ("file", "lines", "buses") and isinstance(value, str | Path):
        return value if (folder / value).is_file() else Path(value).expanduser().absolute()
    return value


def _validate(table: dict[str, Any], folders: list[Path]) -> Scenario:
    version = table.get("format", SCENARIO_FORMAT)
    if isinstance(version, int) and version > SCENARIO_FORMAT:
        cause = f"format {version} is newer than this release, which reads {SCENARIO_FORMAT}"
        raise InputError("format", cause, "Upgrade gridgames.")
    section = table.get("mechanism")
    name = section.get("name") if isinstance(section, dict) else None
    if not isinstance(name, str):
        raise InputError("mechanism.name", "no game is named", suggest("", mechanism_names()))
    try:
        return find_mechanism(name).Settings.model_validate(table, context={"folders": folders})
    except ValidationError as error:
        # Where one value is refused by every member of a union, say so once.
        problems = {problem.where: problem for problem in map(explain, error.errors())}
        first, *others = list(problems.values())[:MOST_PROBLEMS_SHOWN]
        remedy = "\n".join([first.remedy, *map(str, others)])
        raise type(first)(first.where, first.cause, remedy) from None
