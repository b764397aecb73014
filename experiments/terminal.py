"""Output for people. Results go to standard output; progress and problems to standard error."""

import re
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

QUIET_SECONDS = 2.0
"""Where standard error is not a terminal, progress is a line at most this often."""
LEAST_ROOM = 30
"""In a narrow terminal, text wraps at no fewer letters than this."""

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: str, style: str = "") -> Text:
    """Text from a user's file cannot carry markup or escape codes to the terminal."""
    return Text(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], text), style=style)


def say(text: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(plain(text, style))


def say_rows(rows: Mapping[str, str]) -> None:
    """Labelled lines, with the values aligned. In a terminal, long ones wrap under themselves."""
    console = Console(soft_wrap=True)
    for label, line in aligned(rows, console.width if console.is_terminal else None):
        console.print(plain(label, "dim"), plain(line), sep="")


def aligned(rows: Mapping[str, str], columns: int | None = None) -> Iterator[tuple[str, str]]:
    """Each line's margin and text. A line of a value that is a command is never broken."""
    width = max(map(len, rows), default=0)
    room = max(columns - width - 4, LEAST_ROOM) if columns else sys.maxsize
    for label, value in rows.items():
        for line in value.split("\n"):
            parts = [line]
            if len(line) > room and not line.startswith("gridgames "):
                parts = textwrap.wrap(line, room, break_long_words=False, break_on_hyphens=False)
            for part in parts:
                yield f"  {label:<{width}}  ", part
                label = ""


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Aligned columns that are never cut: the first `text_columns` left, the others right."""
    lines = [[plain(cell) for cell in line] for line in (header, *rows)]
    widths = [max(cell.cell_len for cell in column) for column in zip(*lines, strict=True)]
    console = Console(soft_wrap=True)
    for line in lines:
        for column, cell in enumerate(line):
            cell.align("left" if column < text_columns else "right", widths[column])
        console.print(Text("  ").join([Text(), *line]), style="dim" if line is lines[0] else "")


def warn(text: str) -> None:
    Console(stderr=True, soft_wrap=True).print(plain("warning:", "yellow"), plain(text))


def complain(text: str) -> None:
    Console(stderr=True, soft_wrap=True).print(plain("error:", "bold red"), plain(text))


@contextmanager
def progress_display() -> Iterator[Callable[[str], None]]:
    """Gives a function that shows what long work is doing."""
    if sys.stderr.isatty():
        with Console(stderr=True).status("reading the inputs") as status:
            yield lambda text: status.update(plain(text))
        return
    last_shown = time.monotonic()

    def show(text: str) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= QUIET_SECONDS:
            last_shown = time.monotonic()
            print(plain(text).plain, file=sys.stderr, flush=True)

    yield show
