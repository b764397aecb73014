"""From the record of each run to the table with a row per run."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from gridgames.experiments.sweeps.jobs import Failure

AFTER_METRICS = ("max_regret", "scope", "rounds", "messages", "cause", "warnings", "run")
TEXT = ("scope", "cause", "warnings")
FAILED = ("infeasible", "bad-input", "crashed")
WARNINGS_APART = " | "


class Row(NamedTuple):
    status: str
    metrics: dict[str, float]
    details: dict[str, Any]

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Row":
        """A record is a run's `summary.json`, or the fields of a `Failure`."""
        if record["status"] in FAILED:
            return cls(record["status"], {}, {"cause": str(record["cause"])})
        details = {
            "max_regret": _number(record["certificate"]["max_regret"]),
            "scope": record["certificate"]["scope"],
            "rounds": record["rounds"],
            "messages": record["messages"],
            "cause": record["verdict"] if record["status"] == "not-converged" else "",
            "warnings": WARNINGS_APART.join(record["warnings"]),
        }
        metrics = {name: _number(value) for name, value in record["metrics"].items()}
        return cls(record["status"], metrics, details)


def record_of(answer: Failure | Mapping[str, Any]) -> Mapping[str, Any]:
    return answer._asdict() if isinstance(answer, Failure) else answer["summary"]


def tabulate(vary: Mapping[str, Sequence[Any]], rows: Mapping[int, Row]) -> pd.DataFrame:
    """In the order of the grid, whatever the order in which the runs finished."""
    taken = {*vary, "status", *AFTER_METRICS}
    metrics: dict[str, str] = {}
    lines = []
    for number, point in enumerate(product(*vary.values()), 1):
        if (row := rows.get(number)) is None:
            continue
        line = {**dict(zip(vary, point, strict=True)), "status": row.status, "run": number}
        for name, value in row.metrics.items():
            line[metrics.setdefault(name, f"metrics.{name}" if name in taken else name)] = value
        lines.append(dict.fromkeys(TEXT, "") | row.details | line)
    columns = dict.fromkeys([*vary, "status", *metrics.values(), *AFTER_METRICS])
    table = pd.DataFrame(lines, columns=list(columns))
    return table.astype({name: "Int64" for name in ("rounds", "messages") if name not in vary})


def varied_keys(table: pd.DataFrame) -> list[str]:
    return list(table.columns[: table.columns.get_loc("status")])


def metric_names(table: pd.DataFrame) -> list[str]:
    after_status = table.columns[table.columns.get_loc("status") + 1 :]
    return [name for name in after_status if name not in AFTER_METRICS]


def _number(value: Any) -> float:
    """JSON holds no NaN or infinity, so both are NaN here, whether or not the row was resumed."""
    return math.nan if value is None or not math.isfinite(value) else value
