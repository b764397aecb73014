"""The table of a sweep, which also draws itself and shows itself in a notebook."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd
from markupsafe import Markup
from pandas.plotting import PlotAccessor

from gridgames.experiments.presentation.card import card
from gridgames.experiments.sweeps.rows import AFTER_METRICS


class SweepTable(pd.DataFrame):
    """A DataFrame with a row per run. Any selection from it is a plain DataFrame."""

    _metadata = ["_title", "_currency"]
    _title: str = "Sweep"
    _currency: str = ""

    @classmethod
    def of(cls, rows: pd.DataFrame, plan: Mapping[str, Any]) -> "SweepTable":
        table = cls(rows)
        table._title, table._currency = plan["title"], plan["currency"]
        return table

    @property
    def plot(self) -> "_Plots":
        """`plot()` gives the figure of `sweep.png`. With arguments, it is that of pandas."""
        return _Plots(self)

    def _is_whole(self) -> bool:
        return len(self) > 0 and {"status", *AFTER_METRICS} <= set(self.columns)

    def _repr_html_(self) -> str | None:
        frame = super()._repr_html_()
        if frame is None or not self._is_whole():
            return frame
        return card(self._title, {"Runs": runs_in_words(self)}, frame=Markup(frame))


class _Plots(PlotAccessor):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        table = self._parent
        if arguments or options or not table._is_whole():
            return super().__call__(*arguments, **options)
        from gridgames.experiments.figures.style import finished
        from gridgames.experiments.sweeps.plot import draw_sweep

        return finished(draw_sweep(table, table._title, table._currency))


def runs_in_words(table: pd.DataFrame) -> str:
    statuses = ", ".join(f"{count:,} {name}" for name, count in Counter(table["status"]).items())
    return f"{len(table):,}: {statuses}"
