"""The look that all figures share. Draw and save inside `with paper_style():`."""

import io
import logging
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from PIL import Image

from gridgames.experiments.figures.layout import GridLayout
from gridgames.experiments.figures.palette import COLOURS, FAINT, GREY, INK
from gridgames.experiments.figures.wording import percent
from gridgames.experiments.terminal import plain

WIDTH_IN = 6.8
"""Two columns of a journal page."""
PRINT_DPI = 200
SCREEN_DPI = 100
DASHES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)))
"""Lines also differ in their dashes, for print in grey."""

_OTHER_SCRIPTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
)
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "text.color": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "savefig.dpi": PRINT_DPI,
    # Text stays text in vector files, and the same result gives the same file.
    "svg.fonttype": "none",
    "svg.hashsalt": "gridgames",
    "pdf.fonttype": 42,
}
_SAVING: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}
_DRAWING = threading.RLock()
"""Matplotlib's settings are global, and the dashboard draws from several threads."""


class _SelfShowing(Figure):
    """Jupyter draws a plain figure only once pyplot has been used."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        file = io.BytesIO()
        with paper_style():
            self.savefig(file, format="png")
        return file.getvalue(), {"width": round(SCREEN_DPI * self.get_figwidth())}


@contextmanager
def paper_style() -> Iterator[None]:
    """Our settings in place of the user's `matplotlibrc`, which is restored afterwards."""
    with _DRAWING, mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from")
        mpl.rcdefaults()
        mpl.rcParams.update({**_STYLE, "font.family": _fonts()})
        yield


def literal(text: str, width: int = 60, lines: int = 1) -> str:
    """A user's text as it was written, never as a formula, cut to `lines` of `width` letters."""
    rows = textwrap.wrap(plain(str(text)).plain, width)
    if len(rows) > lines:
        # Names that begin alike often end in the number that tells them apart.
        rest, kept = " ".join(rows[lines - 1 :]), max(width // 4, 1)
        rows[lines - 1 :] = [f"{rest[: width - kept - 1]}…{rest[-kept:]}"]
    return "\n".join(rows).replace("$", r"\$")


def new_figure(
    title: str,
    subtitle: str,
    height_in: float,
    width_in: float = WIDTH_IN,
    layout: Literal["constrained", "grid"] | None = "constrained",
) -> Figure:
    """An empty figure with its headings, unknown to pyplot. `height_in` is that of the plots.

    The `grid` layout takes a third of the time, but makes no room for a legend of the whole figure.
    """
    letters = int(11 * width_in)
    headings = [
        (literal(title, letters, 2), 0.2, {"size": 10.5, "weight": "bold"}),
        (literal(subtitle, letters * 4 // 3, 2), 0.17, {"size": 8.5, "color": GREY}),
    ]
    heights_in = [len(text.splitlines()) * line_in for text, line_in, _ in headings]
    total_in = height_in + sum(heights_in) + 0.12
    figure = _SelfShowing((width_in, total_in))
    FigureCanvasAgg(figure)
    if layout == "constrained":
        figure.set_layout_engine(layout, rect=(0, 0, 1, height_in / total_in))
    elif layout:
        figure.subplots_adjust(left=0.11, right=0.97)  # Legends are measured where they will be.
        figure.set_layout_engine(GridLayout(total_in - height_in))
    for (text, _, font), above_in in zip(headings, (0, heights_in[0]), strict=True):
        figure.text(0.06 / width_in, 1 - (0.07 + above_in) / total_in, text, font, va="top")
    return figure


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """In inches, on a figure without a layout."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def legend_above(axes: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Outside the plot, where it hides no data, in as many columns as fit."""
    labels, columns = _fit_legend(
        [label for _, label in entries], axes.figure.bbox.width / axes.figure.dpi
    )
    legend = axes.legend(
        [artist for artist, _ in entries],
        [""] * len(labels),  # Matplotlib 3.9 would drop a label that starts with an underscore.
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        borderaxespad=0.1,
        columnspacing=1.3,
        handletextpad=0.5,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def legend_rows(labels: Sequence[str], width_in: float) -> int:
    """How many `legend_above` will need."""
    return -(-len(labels) // _fit_legend(labels, width_in)[1])


def value_axis(axes: Axes, label: str, most_ticks: int = 5) -> None:
    """The vertical axis, with thousands set apart."""
    axes.set_ylabel(literal(label, 24, 2))
    axes.yaxis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(lambda value, _: tick_text(value))


def tick_text(value: float) -> str:
    return f"{round(value, 12) + 0.0:,.10g}".replace("-", "−")


def round_axis(axes: Axes, most_ticks: int = 8) -> None:
    axes.set_xlabel("Round")
    axes.xaxis.set_major_locator(
        MaxNLocator(most_ticks, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )


def regret_axis(axes: Axes, floor: float = 0.0, most_ticks: int = 8) -> None:
    """Relative regret in percent on a log scale. The caller clips its values to `floor`."""
    axes.set_yscale("log")
    axes.set_ylabel("Relative regret (%)")
    axes.yaxis.set_major_locator(LogLocator(numticks=most_ticks))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(
        FuncFormatter(
            lambda share, _: ("≤ " if share <= floor * 1.01 else "") + percent(share)[:-1]
        )
    )


def finished(figure: Figure) -> Figure:
    """For handing to a user: ticks take their style when first drawn, which is to be ours."""
    with paper_style():
        figure.draw_without_rendering()
    return figure


def render(figure: Figure, file_format: str = "png", dpi: float | None = None) -> bytes:
    """The content of a PNG, SVG or PDF file."""
    return begin_render(figure, file_format, dpi)()


def begin_render(figure: Figure, file_format: str, dpi: float | None) -> Callable[[], bytes]:
    """Draws now. What it returns compresses the pixels, which another thread can do meanwhile."""
    # The font subsetter reports every table that it drops from a PDF.
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    with paper_style():
        # At the resolution of the drawing, the layout's measurements of text serve it too.
        figure.set_dpi(dpi or PRINT_DPI)
        if engine := figure.get_layout_engine():
            # Laid out once, here, `savefig` need not draw everything twice.
            engine.execute(figure)
            figure.set_layout_engine(None)
        if file_format == "png":
            assert isinstance(figure.canvas, FigureCanvasAgg)
            figure.canvas.draw()
            return partial(_png_of, np.asarray(figure.canvas.buffer_rgba()), figure.dpi)
        file = io.BytesIO()
        figure.savefig(file, format=file_format, **_SAVING[file_format])
        return file.getvalue


def _png_of(pixels: np.ndarray, dpi: float) -> bytes:
    """Without the channel for transparency that `savefig` adds, it is smaller and quicker."""
    file = io.BytesIO()
    Image.fromarray(pixels).convert("RGB").save(file, "png", compress_level=3, dpi=(dpi, dpi))
    return file.getvalue()


def _fit_legend(labels: Sequence[str], width_in: float) -> tuple[list[str], int]:
    """The labels as drawn, and the most columns that fit. A key takes the room of 6 letters."""
    letters = int(13 * width_in)
    texts = [literal(label, letters - 8) for label in labels]
    lengths = np.array([len(text) + 6 for text in texts])
    for columns in range(len(texts), 1, -1):
        if sum(column.max() for column in np.array_split(lengths, columns)) <= letters:
            return texts, columns
    return texts, 1


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["sans-serif", *(name for name in _OTHER_SCRIPTS if name in installed)]
