"""How a convergence study shows itself: in a terminal, in a notebook and as figures."""

import math
from typing import TYPE_CHECKING

from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.figures.wording import counted
from gridgames.experiments.presentation.card import TextTable, card, chosen

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ConvergenceStudy(Convergence):
    """What `converge` found. A notebook shows its table of rules and its findings."""

    def plot(self, name: str | None = None) -> "Figure":
        """The regrets by round (`convergence`), or else `paths`, `eigenvalues` or `map`."""
        from gridgames.experiments.convergence.page import FIGURES
        from gridgames.experiments.figures.style import finished

        if name is None or name in FIGURES:
            _, draw = chosen(FIGURES, name)
            if figure := draw(self):
                return finished(figure)
        drawn = {name: it for name, (_, draw) in FIGURES.items() if (it := draw(self))}
        return chosen(drawn, name)

    def _repr_html_(self) -> str:
        return card(self.title, finding_rows(self), self.all_warnings, rule_table(self))

    def __repr__(self) -> str:
        return f"ConvergenceStudy({counted(len(self.runs), 'run')}: {self.verdict})"


def finding_rows(study: Convergence) -> dict[str, str]:
    rows = {
        "Finding": study.verdict,
        "Why": study.stability["explanation"],
        "What to do": study.stability["advice"],
        "Left out": "; ".join(study.left_out.values()),
        "Map": study.map_verdict,
    }
    return {label: line for label, line in rows.items() if line}


def rule_table(study: Convergence) -> TextTable:
    def shown(value: float, form: str) -> str:
        return "" if math.isnan(value) else format(value, form)

    rows = [
        [
            rule.rule,
            f"{rule.settled} of {rule.starts}",
            rule.otherwise,
            shown(rule.rounds, "g"),
            shown(rule.messages, ",.0f"),
            shown(rule.predicted_rate, ".3f"),
            shown(rule.measured_rate, ".3f"),
            str(rule.equilibria or ""),
        ]
        for rule in study.rules.itertuples()
    ]
    header = ["rule", "starts settled", "otherwise", "rounds", "messages"]
    header += ["predicted rate", "measured", "equilibria"]
    return TextTable(header, rows, text_columns=3)
