"""What a notebook shows of a result, a comparison, a sweep or a study."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from markupsafe import Markup

from gridgames.environment.errors import InputError, suggest

DrawingT = TypeVar("DrawingT")


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int
    """So many stand on the left. The others hold numbers."""


def card(
    title: str,
    rows: Mapping[str, str],
    warnings: Iterable[str] = (),
    table: TextTable | None = None,
    frame: Markup | None = None,
) -> str:
    """HTML in which all text is escaped. `frame` is HTML already."""
    from gridgames.experiments.report.page import template

    lines = [*rows.items(), *(("Warning", text) for text in warnings)]
    page = template(Path(__file__).with_name("card.html"))
    return page.render(title=title, rows=lines, table=table, frame=frame or "")


def chosen(figures: Mapping[str, DrawingT], name: str | None) -> DrawingT:
    """The figure of that name, or else the first."""
    if name is None:
        return next(iter(figures.values()))
    if name not in figures:
        raise InputError("plot", f"there is no figure called {name!r}", suggest(name, figures))
    return figures[name]
