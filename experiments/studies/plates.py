"""Our versions of a paper's figures, sketched from tables, and the output of a study script."""

from collections.abc import Callable, Mapping
from itertools import cycle
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer
from numpy.typing import ArrayLike

from gridgames.experiments.figures.day import clock_of
from gridgames.experiments.figures.palette import COLOURS, REFERENCE
from gridgames.experiments.figures.sketches import (
    Band,
    BarSketch,
    Clock,
    Curve,
    DayPanel,
    DaySketch,
    LinePanel,
    LineSketch,
    Names,
    Sketch,
)
from gridgames.experiments.storage.atomic import atomic_file, new_folder_name
from gridgames.mechanisms import Result

FORMATS = ("pdf", "png")
PAPER = "The paper"
"""The label of published values, which are drawn in grey."""
Series = Mapping[str, ArrayLike]
"""By their labels in the legend."""
_HOURS = Clock("Clock time", 24, {hour: f"{hour % 24:02}:00" for hour in range(0, 25, 3)})


def panel(
    label: str,
    lines: Series | None = None,
    stack: Series | None = None,
    band: tuple[str, ArrayLike, ArrayLike] | None = None,
) -> DayPanel:
    curves = _curves({**(stack or {}), **(lines or {})})
    areas = len(stack or {})
    shaded = band and Band(band[0], np.asarray(band[1]), np.asarray(band[2]))
    return DayPanel(label, curves[areas:], curves[:areas], shaded)


class Plates:
    """The figures of one study. Each is named by the `numbers` of the paper's that it redraws."""

    def __init__(self, paper: str, source: str, caveat: str = "") -> None:
        self.paper, self._source, self._caveat = paper, source, caveat
        self.sketches: dict[str, Sketch] = {}

    def day(self, numbers: str, title: str, like: Result | None, *panels: DayPanel) -> None:
        """Over the slots of the result `like`, or else over the 24 hours from midnight."""
        clock = _HOURS if like is None else clock_of(like)
        self._add(numbers, DaySketch(title, self._after(numbers), clock, list(panels)))

    def bars(self, numbers: str, title: str, label: str, table: pd.DataFrame) -> None:
        """A group for each row, on an axis that is named like the index."""
        groups = Names(str(table.index.name or ""), dict(enumerate(map(str, table.index))))
        bars = _curves(dict(table.items()))
        self._add(numbers, BarSketch(title, self._after(numbers), label, groups, bars))

    def lines(self, numbers: str, title: str, panels: Mapping[str, pd.DataFrame]) -> None:
        """A panel for each table, with its columns over the index, which all must share."""
        index = next(iter(panels.values())).index
        drawn = [LinePanel(label, _curves(dict(table.items()))) for label, table in panels.items()]
        steps = index.to_numpy(float)
        self._add(numbers, LineSketch(title, self._after(numbers), str(index.name), steps, drawn))

    def save(self, folder: Path) -> None:
        from gridgames.experiments.figures.drawing import files_of

        for name, sketch in self.sketches.items():
            for ending, content in files_of(sketch, FORMATS, dpi=300).items():
                with atomic_file(folder / f"{name}.{ending}") as draft:
                    draft.write_bytes(content)

    def _add(self, numbers: str, sketch: Sketch) -> None:
        words = [word for word in numbers.lower().split() if word not in ("and", "to")]
        self.sketches["-".join([self.paper, *words])] = sketch

    def _after(self, numbers: str) -> str:
        return f"After {numbers} of {self._source}. {self._caveat}".strip()


def publish(tables: Mapping[str, pd.DataFrame], plates: Plates, out: Path | None) -> None:
    """Prints the tables, and saves the figures in `out` or in a new folder under `runs/`."""
    for title, table in tables.items():
        print(f"{title}\n{table.to_string(na_rep='', float_format=_number)}\n")
    folder = Path(out or new_folder_name(f"{plates.paper}-figures"))
    folder.mkdir(parents=True, exist_ok=True)
    plates.save(folder)
    print(f"{len(plates.sketches)} figures are saved in {folder}, as PDF and PNG.")


def run_as_script(main: Callable[[Path | None], None]) -> None:
    about = "Where to save the figures. Default: a new folder in runs/."

    def command(
        out: Annotated[
            Path | None, typer.Option(metavar="DIR", help=about, file_okay=False)
        ] = None,
    ) -> None:
        """Print the paper's tables, and draw its figures."""
        main(out)

    typer.run(command)


def _curves(series: Series) -> list[Curve]:
    colours = cycle(COLOURS)
    return [
        Curve(label, REFERENCE if label == PAPER else next(colours), np.asarray(values, float))
        for label, values in series.items()
    ]


def _number(value: float) -> str:
    return f"{value:z,.2f}" if abs(value) >= 10 else f"{value:z.4f}"
