"""Every combination of the varied values, each validated as a scenario."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from gridgames.environment.errors import InfeasibleError, InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.stand_ins import is_pandas_like, is_stand_in
from gridgames.experiments.scenarios.loading import ScenarioSource, scenario_loader
from gridgames.experiments.scenarios.overrides import map_leaves, plain_value
from gridgames.experiments.sweeps.axes import MOST_RUNS, too_many_runs
from gridgames.experiments.sweeps.data_files import DataFiles
from gridgames.mechanisms.core.scenario import Scenario

SEED, DAY = "seed", "time.day"


class Grid:
    """Runs are numbered from 1, and the last key changes fastest."""

    def __init__(
        self,
        source: ScenarioSource,
        vary: Mapping[str, Iterable[Any]],
        overrides: Mapping[str, Any],
    ) -> None:
        self.axes = {key: _axis(key, values) for key, values in vary.items()}
        if not self.axes:
            raise InputError("--vary", "nothing is varied", "Add one, like --vary seed=1..20.")
        if both := [key for key in self.axes if key in overrides]:
            raise InputError(both[0], "this key is both set and varied", "Drop one of the two.")
        sizes = [len(values) for values in self.axes.values()]
        self.size = math.prod(sizes)
        if self.size > MOST_RUNS:
            product_text = " × ".join(f"{size:,}" for size in sizes)
            raise too_many_runs("--vary", f"{product_text} = {self.size:,}")
        self._load, self._overrides = scenario_loader(source), plain_value(overrides)
        self.files = DataFiles()
        self.infeasible: dict[int, InfeasibleError] = {}
        """The runs whose settings already contradict each other."""
        self._validate()

    @property
    def numbers(self) -> range:
        return range(1, self.size + 1)

    @property
    def first_feasible(self) -> Scenario:
        return self.scenario(next(n for n in self.numbers if n not in self.infeasible))

    def point(self, number: int) -> dict[str, Any]:
        rest, point = number - 1, {}
        for key, values in reversed(self.axes.items()):
            rest, index = divmod(rest, len(values))
            point[key] = values[index]
        return dict(reversed(point.items()))

    def scenario(self, number: int) -> Scenario:
        changes = self._overrides | self.point(number)
        # A whole table goes in before the keys inside it, which it would otherwise wipe out.
        return self._load(dict(sorted(changes.items(), key=lambda item: item[0].count("."))))

    def refusal(self, number: int, error: InputError) -> InputError:
        """The error of one run, as the reason to refuse the whole grid."""
        point = ", ".join(f"{key}={as_cell(value)}" for key, value in self.point(number).items())
        where = ": ".join(filter(None, [f"with {point}", error.where]))
        return type(error)(where, error.cause, error.remedy)

    def trials(self) -> Iterator[list[int]]:
        """For each varied value, runs that use it: if none of them can be set up, it is bad.

        Seeds are all alike. Real data have gaps, so one day that fails proves nothing.
        """
        strides, stride = {}, self.size
        for key, values in self.axes.items():
            stride //= len(values)
            strides[key] = [index * stride for index in range(len(values))]
        strides.pop(SEED, None)
        days = strides.pop(DAY, [0])
        for offset in sorted({0}.union(*strides.values())):
            runs = (1 + offset + day for day in days)
            if feasible := [number for number in runs if number not in self.infeasible]:
                yield feasible

    def _validate(self) -> None:
        for number in self.numbers:
            try:
                scenario = self.scenario(number)
                Horizon.of(scenario.time)
            except InfeasibleError as error:
                self.infeasible[number] = error.with_traceback(None)
            except InputError as error:
                raise self.refusal(number, error) from None
            else:
                map_leaves(scenario.model_dump(), self._note_file)
        if len(self.infeasible) == self.size:
            raise self.refusal(1, self.infeasible[1])

    def _note_file(self, leaf: Any) -> None:
        if isinstance(leaf, Path):
            self.files.add(leaf)


def as_cell(value: Any) -> bool | int | float | str:
    """A varied value as it stands in the table: a number as itself, anything else as text."""
    if isinstance(value, bool | int | float):
        return value
    if value is None or isinstance(value, list | Mapping):
        return json.dumps(value, default=_in_words, ensure_ascii=False)
    return _in_words(value)


def _in_words(value: Any) -> str:
    """The file that stands in for a DataFrame lies elsewhere when the sweep is resumed."""
    return value.name if is_stand_in(value) else str(value)


def _axis(key: str, values: Iterable[Any]) -> list[Any]:
    if is_pandas_like(values) and hasattr(values, "columns"):
        raise InputError(key, "a DataFrame is not a list of values", "Put it in a list.")
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(key, f"{values!r} is not a list of values", "Put it in a list.")
    axis = [plain_value(value, key) for value in islice(values, MOST_RUNS + 1)]
    if not axis:
        raise InputError(key, "there are no values to try", "Give at least one.")
    if len(axis) > MOST_RUNS:
        raise too_many_runs(key, f"over {MOST_RUNS:,}")
    cell, count = Counter(map(as_cell, axis)).most_common(1)[0]
    if count > 1:
        raise InputError(key, f"the value {cell} is listed {count} times", "List it once.")
    return axis
