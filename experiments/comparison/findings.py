"""What a comparison of mechanisms found, as tables and in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from gridgames.environment.errors import InputError, SolverError
from gridgames.experiments.comparison.sketches import sketches_of
from gridgames.experiments.presentation.card import TextTable, card, chosen
from gridgames.mechanisms.core import rounding
from gridgames.mechanisms.core.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Refusal = InputError | SolverError
CENTS_BELOW = 1000
OF_FEEDER = ("max_loading", "min_voltage_pu", "max_voltage_pu", "losses_kwh", "slots_beyond_limits")


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. A notebook shows its table and its verdict."""

    title: str
    """The scenario's title."""
    currency: str
    """The scenario's currency."""
    names: tuple[str, ...]
    """The names of all mechanisms that were tried, in order."""
    results: Mapping[str, Result]
    """The `Result` of each mechanism that gave one, by its name."""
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
    def heading(self) -> str:
        return self.title or "Mechanisms compared"

    @property
    def winners(self) -> list[str]:
        """The equilibria that keep the limits and cost at most 0.1% more than the cheapest."""
        costs = self._within_limits().set_index("mechanism")["total_cost"]
        return list(costs.index[costs <= costs.min() + 1e-3 * abs(costs.min())])

    @property
    def verdict(self) -> str:
        """The finding, in plain words."""
        table, kept = self.table[self.table["status"] == "equilibrium"], self._within_limits()
        sentences = ["No mechanism reached an equilibrium within the limits."]
        if len(kept):
            lowest = kept["total_cost"].min()
            best = kept[kept["mechanism"].isin(self.winners)]
            who, have = " and ".join(best["mechanism"]), "has" if len(best) == 1 else "have"
            within = " within the limits" * (len(kept) < len(table))
            sentences = [f"{who} {have} the lowest total cost{within}, {self.money(lowest)}."]
            sentences += [
                f"{row.mechanism} costs {self.money(row.total_cost - lowest)} more."
                for row in kept.drop(best.index).itertuples()
            ]
        sentences += [
            f"{row.mechanism} breaks a limit by {rounding.power(row.overload_kw)}."
            for row in table[table["overload_kw"] > 0].itertuples()
        ]
        sentences += [
            f"{name} takes the feeder {result.headline['Feeder']}."
            for name, result in self.results.items()
            if result.metrics.get("slots_beyond_limits")
        ]
        return " ".join(sentences)

    def money(self, amount: float) -> str:
        return rounding.money(amount, self.currency)

    def finding_rows(self) -> dict[str, str]:
        """The verdict, and then what was proven under each mechanism."""
        proofs = [f"{name}: {result.verdict}" for name, result in self.results.items()]
        return {"Finding": self.verdict, "Certificates": "\n".join(proofs)}

    def text_table(self) -> TextTable:
        """The main columns of `table`, rounded. Money has cents while all of it is small."""
        money = "z,.2f" if self.table["total_cost"].abs().max() < CENTS_BELOW else "z,.0f"
        heads = {
            "total_cost": (f"total cost ({self.currency})", money),
            "above_least": ("above the least", money),
            "participants_cost": ("participants pay", money),
            "peak_kw": ("peak (kW)", ",.1f"),
            "overload_kw": ("overload (kW)", ",.1f"),
        }
        if self.has_feeder:
            del heads["participants_cost"], heads["peak_kw"]
            heads["overload_kw"] = "over market limit (kW)", ",.1f"
            heads["max_loading"] = "loading", ",.1%"
            heads["min_voltage_pu"] = "least voltage", ".3f"
        # Beside the least cost within the limits, that of ignoring them would mislead.
        table = self.table.copy()
        table.loc[self._beyond_limits(), "above_least"] = math.nan
        rows = [
            [row["mechanism"], row["status"]]
            + ["" if math.isnan(row[k]) else format(row[k], form) for k, (_, form) in heads.items()]
            for row in table.to_dict("records")
        ]
        return TextTable(["mechanism", "status", *(head for head, _ in heads.values())], rows, 2)

    def plot(self, name: str | None = None) -> "Figure":
        """Who gains under each mechanism (`gains`), or their prices and draws (`day`)."""
        from gridgames.experiments.figures.drawing import figure_of

        return figure_of(chosen(sketches_of(self), name))

    def _repr_html_(self) -> str:
        warnings = [f"{n}: {text}" for n, it in self.results.items() for text in it.warnings]
        warnings += [f"{name} gave no result. {why}" for name, why in self.refusals.items()]
        return card(self.heading, self.finding_rows(), warnings, self.text_table())

    def __repr__(self) -> str:
        return f"Comparison({self.verdict})"

    def _within_limits(self) -> pd.DataFrame:
        return self.table[(self.table["status"] == "equilibrium") & ~self._beyond_limits()]

    def _beyond_limits(self) -> pd.Series:
        of_feeder = self.table["slots_beyond_limits"] if self.has_feeder else 0
        return (self.table["overload_kw"] > 0) | (of_feeder > 0)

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
