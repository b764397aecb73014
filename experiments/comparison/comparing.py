"""Plays the mechanisms, finds what each could have reached, and saves it all."""

import math
import os
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from gridgames.environment.errors import InputError, SolverError
from gridgames.experiments.comparison.findings import Comparison, Refusal
from gridgames.experiments.comparison.variants import variants
from gridgames.experiments.runs.run_folder import file_stem, save_run
from gridgames.experiments.runs.running import run
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.experiments.storage.atomic import Written, atomic_folder, plain_files, require_free
from gridgames.experiments.storage.manifest import run_files
from gridgames.experiments.storage.tables import write_table
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.general.settings import CastScenario

TABLE, COSTS, PAGE = "compare.csv", "costs.csv", "compare.html"


def compare(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    agents: Agents | None = None,
    overrides: Mapping[str, Any] | None = None,
    force: bool = False,
    report: bool = True,
    progress: Callable[[str], None] | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Comparison:
    """Play a cast under every general mechanism whose sections are there.

    With `out`, each run is saved in a folder named after its mechanism, beside two tables and a
    page. `report` is for the single runs' own reports. `agents` is as in `run`.
    """
    if out is not None:
        require_free(Path(out), _comparison_files, force, (TABLE, COSTS, PAGE))
    cast, tables = variants(scenario, overrides or {})
    show = progress or (lambda text: None)
    results: dict[str, Result] = {}
    refusals: dict[str, Refusal] = {}
    for name, table in tables.items():
        try:
            settings = load_scenario(cast, {"mechanism": table})
            results[name] = run(settings, agents=agents, progress=_prefixed(name, show))
        except (InputError, SolverError) as error:
            refusals[name] = error
    if not results:
        raise next(iter(refusals.values()))
    least = _least_costs(cast, results, _prefixed("least total cost", show))
    found = Comparison(cast.title, cast.currency, tuple(tables), results, refusals, least)
    if out is not None:
        show("saving")
        _save(found, Path(out), force, report, warn)
    return found


def _least_costs(
    cast: CastScenario, results: Mapping[str, Result], show: Callable[[str], None]
) -> dict[str, float]:
    """Like with like: a result that breaks the market's limit, or the feeder's, is set against the
    least cost without it, and one in which sellers own devices against that with those."""

    @cache
    def least(limited: bool, unpriced: bool, with_sellers: bool) -> float:
        changes: dict[str, Any] = {} if limited else {"market.limit_kw": None}
        if with_sellers:
            owned = [
                {"name": f"{it.name} (seller)", "device": it.device, "bus": it.bus}
                for it in cast.seller
                if it.device
            ]
            changes["participant"] = [*cast.participant, *owned]
        result = None if changes else results.get("clearing-price")
        if (
            result is None
            or any(role["own"] for role in result.agents.values())
            or unpriced != (result.scenario["mechanism"].get("congestion_prices") is False)
        ):
            rules = {"name": "clearing-price", "congestion_prices": False if unpriced else None}
            try:
                result = run(load_scenario(cast, changes | {"mechanism": rules}), progress=show)
            except (InputError, SolverError):
                return math.nan
        return result.metrics["total_cost"] if result.status == "equilibrium" else math.nan

    return {
        name: least(
            cast.market.limit_kw is None or not result.metrics["overload_kw"],
            bool(result.metrics.get("slots_beyond_limits")),
            "sellers" in result.tables and any(seller.device for seller in cast.seller),
        )
        for name, result in results.items()
    }


def _save(
    found: Comparison, folder: Path, force: bool, report: bool, warn: Callable[[str], None]
) -> None:
    from gridgames.experiments.comparison.page import page

    with atomic_folder(folder, _comparison_files, force, last=TABLE, warn=warn) as draft:
        for name, result in found.results.items():
            save_run(result, draft / file_stem(name), report=report, warn=warn)
        write_table(found.table, draft / TABLE)
        write_table(found.costs, draft / COSTS)
        (draft / PAGE).write_text(page(found, report), "utf-8", "backslashreplace", "\n")


def _comparison_files(folder: Path) -> Written | None:
    """A comparison is known by the header of its table."""
    files = plain_files(folder, [TABLE, COSTS, PAGE])
    if TABLE not in files or not (folder / TABLE).read_bytes().startswith(b"mechanism,status,"):
        return None
    listed = (folder / TABLE).read_text("utf-8", "replace").splitlines()[1:]
    edited = []
    for name in {file_stem(line.partition(",")[0]) for line in listed} - {"", ".", ".."}:
        if not (folder / name).is_symlink() and (written := run_files(folder / name)):
            files += [f"{name}/{file}" for file in written.files]
            edited += [f"{name}/{file}" for file in written.edited]
    return Written(files, edited)


def _prefixed(prefix: str, show: Callable[[str], None]) -> Callable[[str], None]:
    return lambda text: show(f"{prefix}: {text}")
