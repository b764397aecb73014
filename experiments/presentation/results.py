"""How a `Result` shows itself. It finds this module by the entry point `gridgames.displays`."""

from typing import TYPE_CHECKING

from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.presentation.card import card, chosen
from gridgames.experiments.presentation.headline import headline_rows, title_of
from gridgames.experiments.terminal import aligned, plain
from gridgames.mechanisms.core.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def html(result: Result) -> str:
    figures = ", ".join(entry.name for entry in catalogue(result))
    rows = headline_rows(result) | {"Figures": f"plot(name) draws any of: {figures}"}
    return card(title_of(result), rows, result.warnings)


def text(result: Result) -> str:
    lines = [label + line for label, line in aligned(headline_rows(result))]
    warnings = [f"warning: {warning}" for warning in result.warnings]
    return plain("\n".join([title_of(result), *lines, *warnings])).plain


def plot(result: Result, name: str | None) -> "Figure":
    from gridgames.experiments.figures.drawing import figure_of

    return figure_of(chosen({entry.name: entry for entry in catalogue(result)}, name).sketch())
