"""The command that is most useful after this one."""

import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from gridgames.experiments.comparison.findings import Comparison
    from gridgames.experiments.convergence.findings import Convergence
    from gridgames.mechanisms import Result, Scenario

LONGER = 4
"""Play that ran into a limit is offered so many times as much."""


class Source(NamedTuple):
    """A scenario as the command line named it."""

    name: str
    assignments: Sequence[str] = ()

    @classmethod
    def saved_in(cls, folder: Path) -> "Source":
        """By its file, since the folder may have the name of a bundled scenario."""
        from gridgames.experiments.storage.manifest import SCENARIO

        return cls(_path(folder / SCENARIO))

    @property
    def is_example(self) -> bool:
        from gridgames.experiments.scenarios.bundled import bundled_names

        return (
            self.name in bundled_names() and not self.assignments and not Path(self.name).is_file()
        )

    def command(self, verb: str, *more: str, **changes: object) -> str:
        """`changes` replace any earlier `--set` of their keys. None only removes it."""
        kept = [it for it in self.assignments if it.partition("=")[0].strip() not in changes]
        kept += [
            f"{key}={str(value).lower() if isinstance(value, bool) else value}"
            for key, value in changes.items()
            if value is not None
        ]
        return command(verb, self.name, *(word for it in kept for word in ("--set", it)), *more)


def command(*words: str) -> str:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["gridgames", *words])


def step(purpose: str, line: str) -> dict[str, str]:
    """The command has a line of its own, so that it can be copied."""
    return {"Next": f"{purpose}:\n{line}"}


def after_run(
    scenario: "Scenario", result: "Result", source: Source, folder: Path
) -> dict[str, str]:
    from gridgames.mechanisms.general.settings import CastScenario

    if result.status == "not-converged":
        return _after_unsettled(result, source) or _verify(folder)
    if isinstance(scenario, CastScenario):
        line = source.command("compare", **{"mechanism.name": None})
        return step("To see who wins under other pricing rules", line)
    if source.is_example:
        return _copy_example(source)
    if result.mechanism == "time-of-use" and result.scenario["tariff"].get("bands") == 2:
        return step("To try a third price", source.command("run", **{"tariff.bands": 3}))
    return _sweep(scenario, source, folder) or _verify(folder)


def after_comparison(found: "Comparison", source: Source, folder: Path) -> dict[str, str]:
    from gridgames.experiments.runs.run_folder import file_stem

    if source.is_example:
        return _copy_example(source)
    name = next(iter([*found.winners, *found.results]))
    return _verify(folder / file_stem(name))


def after_study(study: "Convergence", source: Source) -> dict[str, str]:
    from gridgames.experiments.convergence.explanation import best_settings

    if best := best_settings(study.rules):
        return step("To play it under that rule, with a report", source.command("run", **best))
    return step("To replay its rounds in a report", source.command("run"))


def after_sweep(table: "pd.DataFrame", source: Source) -> dict[str, str]:
    """A run that did not settle needs a look first."""
    from gridgames.experiments.sweeps.rows import FAILED, varied_keys

    played = table[~table["status"].isin(FAILED)]
    unsettled = played[played["status"] == "not-converged"]
    if played.empty:
        return {}
    run = (unsettled if len(unsettled) else played).head(1).to_dict("records")[0]
    point = {key: run[key] for key in varied_keys(table)}
    if any(value == "null" or "{" in str(value) for value in point.values()):
        return {}  # The table holds these as JSON, which --set would not read.
    return step(f"To get the report of run {run['run']}", source.command("run", **point))


def _copy_example(source: Source) -> dict[str, str]:
    return step("To edit a copy of this example", command("init", source.name))


def _after_unsettled(result: "Result", source: Source) -> dict[str, str]:
    cause, settings = result.ending.cause, result.scenario["mechanism"]
    if cause in ("cycle", "stalled", "no-progress"):
        line = source.command("converge", **{"mechanism.rule": None})
        return step("To find out why, and what settles it", line)
    key = {"round-limit": "max_rounds", "time-limit": "time_limit_s"}.get(cause or "", "")
    if key not in settings:
        return {}
    longer = {f"mechanism.{key}": f"{LONGER * settings[key]:.12g}"}
    return step("To let it play longer", source.command("run", **longer))


def _sweep(scenario: "Scenario", source: Source, folder: Path) -> dict[str, str]:
    """Around the first of the game's main keys that can move a tenth either way."""
    from gridgames.environment.errors import InputError
    from gridgames.experiments.scenarios.loading import scenario_loader
    from gridgames.mechanisms.core.registry import find_mechanism

    for key in find_mechanism(scenario.mechanism.name).main_keys:
        value: object = scenario
        for part in key.split("."):
            value = getattr(value, part, None)
        if not isinstance(value, float) or not value:
            continue
        lower, higher = (float(f"{factor * value:.3g}") for factor in (0.9, 1.1))
        try:
            load = scenario_loader(scenario)
            load({key: lower}), load({key: higher})
        except InputError:
            continue
        vary, out = f"{key}={lower:.12g},{value:.12g},{higher:.12g}", f"{_path(folder)}-sweep"
        line = source.command("sweep", "--vary", vary, "--out", out, **{key: None})
        return step(f"To see how the answer moves with {key}", line)
    return {}


def _verify(folder: Path) -> dict[str, str]:
    return step("To check every number again", command("verify", _path(folder)))


def _path(path: Path) -> str:
    """A name that begins with a hyphen would be read as a flag."""
    return str(path.absolute() if not path.name or str(path).startswith("-") else path)
