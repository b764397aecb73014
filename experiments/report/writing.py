"""Adds the figures and the report to a run folder."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gridgames.experiments.atomic import atomic_file
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.style import render
from gridgames.mechanisms.result import Result

FIGURES = "figures"


def write_report(result: Result, folder: Path, formats: Collection[str] = ()) -> list[str]:
    """Writes all that can be drawn, as PNG and in `formats`, and returns what went wrong."""
    faults: list[str] = []
    (folder / FIGURES).mkdir(exist_ok=True)
    for entry in catalogue(result):
        with _noting(faults, f"the figure {entry.name!r}"):
            figure = entry.draw()
            for ending in dict.fromkeys(["png", *formats]):
                _write(folder / FIGURES / f"{entry.name}.{ending}", render(figure, ending))
    return faults


@contextmanager
def _noting(faults: list[str], part: str) -> Iterator[None]:
    """A plug-in's faulty chart must cost no other figure."""
    try:
        yield
    except Exception as error:
        faults.append(f"{part} could not be made ({type(error).__name__}: {error})")


def _write(file: Path, content: bytes) -> None:
    with atomic_file(file) as draft:
        draft.write_bytes(content)
