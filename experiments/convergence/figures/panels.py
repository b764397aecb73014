"""A grid with a panel for each rule, laid out by hand: an automatic layout takes twice as long."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.experiments.figures.style import WIDTH_IN, axes_at, literal, new_figure

LEFT_IN, RIGHT_IN, GAP_IN = 0.85, 0.12, 0.16
TITLE_IN, TICKS_IN = 0.42, 0.24


class Panels:
    """Draw inside `with paper_style():`."""

    def __init__(
        self,
        title: str,
        subtitle: str,
        count: int,
        height_in: float = 1.2,
        legend_rows: int = 1,
        left_in: float = LEFT_IN,
    ) -> None:
        self.columns = min(count, 4 if count > 6 else 3)
        rows, row_in = math.ceil(count / self.columns), TITLE_IN + height_in + TICKS_IN
        self._foot_in = 0.1 + 0.2 * legend_rows
        self._plots_in = rows * row_in
        self.figure: Figure = new_figure(
            title, subtitle, self._plots_in + self._foot_in + 0.22, layout=None
        )
        self.width_in = (WIDTH_IN - left_in - RIGHT_IN + GAP_IN) / self.columns - GAP_IN
        self.axes: list[Axes] = []
        for place in range(count):
            row, column = divmod(place, self.columns)
            left = left_in + column * (self.width_in + GAP_IN)
            bottom = self._foot_in + 0.22 + (rows - 1 - row) * row_in + TICKS_IN
            axes = axes_at(self.figure, left, bottom, self.width_in, height_in)
            axes.tick_params(labelleft=not column, labelsize=8)
            self.axes.append(axes)

    def name(self, axes: Axes, *lines: str) -> None:
        letters = int(14.5 * (self.width_in + GAP_IN))
        axes.set_title("\n".join(literal(line, letters) for line in lines), size=8.5, pad=4)

    def finish(self, across: str, up: str, legend: Sequence[Artist], legend_columns: int) -> None:
        """The two axes' labels and the legend, once for all panels."""
        figure, height_in = self.figure, self.figure.get_size_inches()[1]
        figure.text(0.55, (self._foot_in + 0.08) / height_in, literal(across, 90), ha="center")
        middle = (self._foot_in + 0.22 + self._plots_in / 2) / height_in
        label = literal(up, int(14 * self._plots_in))
        figure.text(0.008, middle, label, rotation=90, va="center")
        figure.legend(handles=legend, loc="lower center", ncols=legend_columns, borderaxespad=0.1)
