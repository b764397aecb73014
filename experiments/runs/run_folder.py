"""Saves a result as a folder that stands alone, and opens it again."""

import json
import math
import os
import re
import shutil
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import tomli_w
from numpy.typing import NDArray
from pydantic import TypeAdapter

from gridgames.environment.errors import InputError, abridge, suggest
from gridgames.experiments.scenarios.loading import read_toml
from gridgames.experiments.scenarios.overrides import map_leaves
from gridgames.experiments.storage.atomic import atomic_folder, new_folder_name
from gridgames.experiments.storage.manifest import (
    ARRAY_FILES,
    CONTENTS,
    CORE_TABLES,
    FIGURE_FORMATS,
    FRAMES,
    SCENARIO,
    SUMMARY,
    checksum,
    run_files,
)
from gridgames.experiments.storage.strict_json import to_json
from gridgames.experiments.storage.tables import read_table, text_columns, write_table
from gridgames.mechanisms.core.agent_classes import PlayedBy
from gridgames.mechanisms.core.audit import Check
from gridgames.mechanisms.core.certificate import FINDINGS, Certificate, Regret
from gridgames.mechanisms.core.charts import Chart
from gridgames.mechanisms.core.result import FIRST_RELEASE, RUN_FORMAT, Ending, Result


class NewerFormatError(InputError):
    """The run may well be sound."""


def save_run(
    result: Result,
    folder: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    report: bool = True,
    figures: Collection[str] = (),
    warn: Callable[[str], None] = warnings.warn,
) -> Path:
    """Write a run folder, by default a new one under `runs/`. Only `force` replaces a run,
    and then only the files that gridgames wrote.

    `report` adds `report.html` and PNG figures; `figures` names further formats, 'svg' or 'pdf'.
    `warn` hears of a fault in drawing, which never costs the run's data, and of files set aside.
    """
    figures = [figures] if isinstance(figures, str) else figures
    if unknown := sorted(set(figures) - set(FIGURE_FORMATS)):
        cause = f"{unknown[0]!r} is not a format for figures"
        raise InputError("figures", cause, suggest(unknown[0], FIGURE_FORMATS))
    target = new_folder_name(file_stem(result.mechanism)) if folder is None else Path(folder)
    faults: list[str] = []
    with atomic_folder(target, run_files, force, last=CONTENTS, warn=warn) as draft:
        pending = None
        if report:
            with _sparing_the_data(faults):
                from gridgames.experiments.report.writing import PendingReport

                pending = PendingReport(result, figures)
        _write_data(result, draft)
        if pending:
            with _sparing_the_data(faults):
                faults += pending.write(draft)
    for fault in faults:
        warn(f"{fault}. The run's data are saved.")
    return target


def load_run(folder: str | os.PathLike[str]) -> Result:
    """Open a saved run. Its mechanism need not be installed."""
    path = Path(folder)
    if not (path / SUMMARY).is_file():
        cause = f"this is not a run folder: it has no {SUMMARY}"
        remedy = "Name the folder that `gridgames run` wrote."
        if inner := sorted(str(file.parent) for file in path.glob(f"*/{SUMMARY}")):
            remedy = f"Name one of the runs in it: {abridge(inner)}."
        raise InputError(str(path), cause, remedy)
    summary = read_summary(path)
    if isinstance(version := summary.get("format"), int) and version > RUN_FORMAT:
        cause = f"run format {version} is newer than this release, which reads {RUN_FORMAT}"
        raise NewerFormatError(str(path), cause, "Upgrade gridgames.")
    return _read(path, lambda _: _read_result(path, summary))


def read_summary(folder: Path) -> dict[str, Any]:
    return _read(folder / SUMMARY, _read_json)


def read_agents(folder: Path) -> dict[str, PlayedBy]:
    """The names of the classes that played. Nothing is imported."""

    def read(file: Path) -> dict[str, PlayedBy]:
        return {
            role: {
                "class": str(by["class"]),
                "own": bool(by["own"]),
                "overrides": [*map(str, by["overrides"])],
            }
            for role, by in _read_json(file).get("agents", {}).items()
        }

    return _read(folder / SUMMARY, read) if (folder / SUMMARY).is_file() else {}


def _write_data(result: Result, folder: Path) -> None:
    copies: dict[Path, str] = {}
    scenario = map_leaves(result.scenario, lambda leaf: _name_copy(leaf, copies))
    for source, name in copies.items():
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(source, folder / name)
    (folder / SCENARIO).write_text(tomli_w.dumps(scenario), encoding="utf-8")
    tables = _all_tables(result)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")
    for name in ARRAY_FILES:
        _write_arrays(getattr(result, name), folder / f"{name}.npz")
    if result.frames:
        _write_arrays(result.frames, folder / FRAMES)
    for name, document in result.documents.items():
        if f"{name}.json" in (SUMMARY, CONTENTS) or name != file_stem(name):
            raise ValueError(f"{result.mechanism} cannot call a document {name!r}")
        (folder / f"{name}.json").write_text(to_json(document) + "\n", encoding="utf-8")
    (folder / SUMMARY).write_text(to_json(result.summary()) + "\n", encoding="utf-8")
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    contents = {
        "inputs": list(copies.values()),
        "tables": {name: {"text": text_columns(table)} for name, table in tables.items()},
        **({"documents": list(result.documents)} if result.documents else {}),
        **({"frames": True} if result.frames else {}),
        "parties": dict(result.network.nodes(data=True)),
        "links": list(result.network.edges),
        "charts": [chart.model_dump() for chart in result.charts],
        "drawn": {},
        "sha256": {file.relative_to(folder).as_posix(): checksum(file) for file in files},
    }
    (folder / CONTENTS).write_text(to_json(contents) + "\n", encoding="utf-8")


@contextmanager
def _sparing_the_data(faults: list[str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        faults.append(f"the report could not be made ({type(error).__name__}: {error})")


def _all_tables(result: Result) -> dict[str, pd.DataFrame]:
    for name in result.tables:
        if name in CORE_TABLES or name != file_stem(name):
            raise ValueError(f"{result.mechanism} cannot call a table {name!r}")
    messages = result.messages.copy()
    for column in ("values", "terms"):
        messages[column] = [to_json(cell, indent=None) for cell in messages[column]]
    return {
        "series": result.series.reset_index(),
        "rounds": result.rounds,
        "convergence": result.convergence,
        "messages": messages,
        "regrets": pd.DataFrame(result.certificate.regrets, columns=Regret._fields),
        **result.tables,
    }


def _read_result(folder: Path, summary: dict[str, Any]) -> Result:
    contents = _read(folder / CONTENTS, _read_json)
    tables = {
        name: _read(_inside(folder, f"{name}.csv"), read_table, layout["text"])
        for name, layout in contents["tables"].items()
    }
    series, rounds, convergence, messages, regrets = (tables.pop(name) for name in CORE_TABLES)
    messages["values"] = [np.array(json.loads(cell), dtype=float) for cell in messages["values"]]
    messages["terms"] = [_map_terms(json.loads(cell)) for cell in messages["terms"]]
    network = nx.Graph()
    network.add_nodes_from(contents["parties"].items())
    network.add_edges_from(contents["links"])
    inputs = {name: _inside(folder, name).absolute() for name in contents["inputs"]}
    scenario = _read(folder / SCENARIO, read_toml)
    result = Result(
        scenario=map_leaves(scenario, lambda leaf: inputs.get(leaf, leaf)),
        ending=Ending(*(summary[key] for key in ("status", "best_round", "cause", "period"))),
        certificate=_read_certificate(summary["certificate"], regrets),
        metrics={k: math.nan if v is None else v + 0 for k, v in summary["metrics"].items()},
        series=series.set_index("time").astype(float),
        rounds=rounds,
        convergence=convergence,
        messages=messages,
        network=network,
        tables=tables,
        readings=summary["readings"],
        headline=summary["headline"],
        charts=tuple(TypeAdapter(list[Chart]).validate_python(contents["charts"])),
        assumptions=tuple(summary["assumptions"]),
        warnings=tuple(summary["warnings"]),
        agents=read_agents(folder),
        documents={
            name: _read(_inside(folder, f"{name}.json"), _read_json)
            for name in contents.get("documents", ())
        },
        frames=_read(folder / FRAMES, _read_arrays) if contents.get("frames") else {},
        version=str(summary.get("version", FIRST_RELEASE)),
        **{name: _read(folder / f"{name}.npz", _read_arrays) for name in ARRAY_FILES},
    )
    result.summary()  # Fails here, with a clear message, if a part is missing.
    return result


def _read_certificate(saved: dict[str, Any], regrets: pd.DataFrame) -> Certificate:
    return Certificate(
        max_regret=float(saved["max_regret"]),
        worst_agent=saved["worst_agent"],
        scope=saved["scope"],
        tolerance=float(saved["tolerance"]),
        checks=tuple(Check(c["name"], c["violation"], c["allowed"]) for c in saved["checks"]),
        notes=tuple(saved["notes"]),
        regrets=tuple(Regret(*row) for row in regrets.itertuples(index=False)),
        **{name: saved.get(name) for name in FINDINGS},
    )


def _read(path: Path, reader: Callable[..., Any], *arguments: Any) -> Any:
    remedy = "Restore the run folder from a copy, or run its scenario again."
    try:
        return reader(path, *arguments)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(str(path), "the run is incomplete: this file is missing", remedy) from None
    except (ValueError, LookupError, TypeError, AttributeError, EOFError, zipfile.error) as error:
        cause = f"the run is damaged ({type(error).__name__}: {error})"
        raise InputError(str(path), cause, remedy) from None


def _read_json(file: Path) -> dict[str, Any]:
    return {**json.loads(file.read_text(encoding="utf-8-sig"))}


def _write_arrays(arrays: Mapping[str, NDArray[Any]], file: Path) -> None:
    """As `numpy.savez`, but any name is allowed, and equal arrays give an equal file."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def _read_arrays(file: Path) -> dict[str, NDArray[Any]]:
    with np.load(file, allow_pickle=False) as archive:
        return dict(archive)


def _map_terms(terms: dict[str, Any]) -> dict[str, NDArray[Any]]:
    return {name: np.asarray(term) for name, term in terms.items()}


def _name_copy(leaf: Any, copies: dict[Path, str]) -> Any:
    if not isinstance(leaf, Path):
        return leaf
    name = re.sub(r"^\d+-", "", file_stem(leaf.name))[-80:]
    return copies.setdefault(leaf, f"inputs/{len(copies) + 1}-{name}")


def file_stem(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", "_", text)


def _inside(folder: Path, name: str) -> Path:
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise InputError(str(folder), f"the run is damaged: {name!r} lies outside it")
    return folder / name
