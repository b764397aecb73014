"""What a comparison of mechanisms found, as tables and in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from gridgames.environment.errors import InputError, SolverError
from gridgames.mechanisms.core.result import Result

Refusal = InputError | SolverError
OF_FEEDER = ("max_loading", "min_voltage_pu", "max_voltage_pu", "losses_kwh", "slots_beyond_limits")


@dataclass(frozen=True)
class Comparison:
    title: str
    currency: str
    names: tuple[str, ...]
    """Of all mechanisms that were tried, in order."""
    results: Mapping[str, Result]
    refusals: Mapping[str, Refusal]
    """Why each of the others gave no result."""
    least: Mapping[str, float]
    """For each result, the least total cost under the conditions that it kept."""

    @property
    def has_feeder(self) -> bool:
        return any("feeder" in result.scenario for result in self.results.values())

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per mechanism."""
        columns = ["mechanism", "status", "total_cost", "peak_kw", "overload_kw"]
        columns += ["least_total_cost", "above_least", "participants_cost", "operator_gain"]
        columns += ["rounds", "max_regret", "scope", "cause", *OF_FEEDER * self.has_feeder]
        return pd.DataFrame(map(self._row, self.names), columns=columns)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """A row per participant: its cost under each mechanism, and alone at the outside market."""
        tables = {name: result.tables["participants"] for name, result in self.results.items()}
        costs = {"name": next(iter(tables.values()))["name"]}
        if "bargaining" in tables:
            costs["alone"] = tables["bargaining"]["cost_alone"]
        return pd.DataFrame(costs | {name: table["cost"] for name, table in tables.items()})

    @property
    def verdict(self) -> str:
        table = self.table[self.table["status"] == "equilibrium"]
        beyond = table["slots_beyond_limits"] if self.has_feeder else 0
        kept = table[(table["overload_kw"] == 0) & (beyond == 0)]
        sentences = ["No mechanism reached an equilibrium within the limits."]
        if len(kept):
            lowest = kept["total_cost"].min()
            best = kept[kept["total_cost"] <= lowest + 1e-3 * abs(lowest)]
            who, have = " and ".join(best["mechanism"]), "has" if len(best) == 1 else "have"
            within = " within the limits" * (len(kept) < len(table))
            sentences = [f"{who} {have} the lowest total cost{within}, {self.money(lowest)}."]
            sentences += [
                f"{row.mechanism} costs {self.money(row.total_cost - lowest)} more."
                for row in kept.drop(best.index).itertuples()
            ]
        sentences += [
            f"{row.mechanism} breaks a limit by {row.overload_kw:,.1f} kW."
            for row in table[table["overload_kw"] > 0].itertuples()
        ]
        sentences += [
            f"{name} takes the feeder {result.headline['Feeder']}."
            for name, result in self.results.items()
            if result.metrics.get("slots_beyond_limits")
        ]
        return " ".join(sentences)

    def money(self, amount: float) -> str:
        return f"{amount:z,.2f} {self.currency}"

    def _row(self, name: str) -> dict[str, object]:
        if name in self.refusals:
            refusal = self.refusals[name]
            status = "bad-input" if isinstance(refusal, InputError) else "not-converged"
            return {"mechanism": name, "status": status, "scope": "", "cause": str(refusal)}
        result, least = self.results[name], self.least.get(name, math.nan)
        metrics = result.metrics
        return {
            "mechanism": name,
            "status": result.status,
            **{key: metrics[key] for key in ("total_cost", "peak_kw", "overload_kw")},
            **{key: metrics[key] for key in OF_FEEDER if key in metrics},
            "least_total_cost": least,
            "above_least": metrics["total_cost"] - least,
            "participants_cost": result.tables["participants"]["cost"].sum(),
            "operator_gain": metrics.get("operator_profit", metrics.get("operator_surplus", 0.0)),
            "rounds": len(result.convergence),
            "max_regret": result.certificate.max_regret,
            "scope": result.certificate.scope,
            "cause": result.ending.cause or "",
        }
