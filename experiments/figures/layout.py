"""A quick layout for a grid of plots under a figure's headings."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from matplotlib.transforms import blended_transform_factory

PAD_IN = 0.08


class GridLayout(LayoutEngine):
    """Measures each label once. Matplotlib's layouts measure it twice, and `align_ylabels` once
    more for each panel, which together takes longer than the drawing.
    """

    _adjust_compatible = True
    _colorbar_gridspec = True

    def __init__(self, headings_in: float) -> None:
        super().__init__()
        self._headings_in = headings_in

    def execute(self, fig: Figure) -> None:
        cells = {axes: cell for axes in fig.axes if (cell := axes.get_subplotspec())}
        rows, columns = next(iter(cells.values())).get_topmost_subplotspec().get_geometry()[:2]
        # The room that labels need beside each column and row, in inches.
        (left, right), (above, below) = np.zeros((2, columns)), np.zeros((2, rows))
        for axes, cell in cells.items():
            outer = cell.get_topmost_subplotspec()
            place = outer.get_position(fig).transformed(fig.transFigure)
            taken = axes.get_tightbbox(for_layout_only=True) or place
            for needs, index, pixels in (
                (left, outer.colspan[0], place.x0 - taken.x0),
                (right, outer.colspan[-1], taken.x1 - place.x1),
                (above, outer.rowspan[0], taken.y1 - place.y1),
                (below, outer.rowspan[-1], place.y0 - taken.y0),
            ):
                needs[index] = max(needs[index], pixels / fig.dpi)
            if cell == outer and not outer.colspan[0]:
                edge = blended_transform_factory(fig.dpi_scale_trans, axes.transAxes)
                axes.yaxis.set_label_coords(PAD_IN, 0.5, edge)
                axes.yaxis.label.set_verticalalignment("top")
        above[0] += self._headings_in - PAD_IN
        start, end, wspace = _divide(fig.get_figwidth(), left, right)
        top, bottom, hspace = _divide(fig.get_figheight(), above, below)
        fig.subplots_adjust(start, 1 - bottom, end, 1 - top, wspace, hspace)


def _divide(length_in: float, before: np.ndarray, after: np.ndarray) -> tuple[float, float, float]:
    """Where the plots start and end, as shares of the length, and their gap as a share of one."""
    start_in, end_in = before[0] + PAD_IN, length_in - after[-1] - PAD_IN
    gap_in = (after[:-1] + before[1:]).max(initial=0) + PAD_IN
    plot_in = (end_in - start_in + gap_in) / len(before) - gap_in
    return start_in / length_in, end_in / length_in, gap_in / plot_in
