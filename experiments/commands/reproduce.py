"""`gridgames reproduce`."""

from typing import TYPE_CHECKING, Annotated

import typer

from gridgames.experiments.commands.options import JsonOption
from gridgames.experiments.studies import PAPERS

if TYPE_CHECKING:
    from gridgames.experiments.studies.reproduction import Reproduction

PaperArgument = Annotated[
    str | None, typer.Argument(metavar="[PAPER]", help=f"{', '.join(PAPERS)}. Default: all.")
]


def reproduce(paper: PaperArgument = None, as_json: JsonOption = False) -> None:
    """Compute the papers' published figures, and show them beside ours."""
    from gridgames.experiments import terminal
    from gridgames.experiments.storage.strict_json import to_json
    from gridgames.experiments.studies.reproduction import Reproduction, reproduce_all

    with terminal.progress_display() as progress:
        progress(f"playing {paper or 'the papers'}")
        done = reproduce_all(progress) if paper is None else [Reproduction.of(paper)]
    if as_json:
        print(to_json([record for each in done for record in each.records()]))
        return
    width = max(len(each.paper) for each in done)
    for each in done:
        terminal.say(f"{each.paper:<{width}}  {each.summary}")
    for each in done:
        _print_paper(each)


def _print_paper(reproduction: "Reproduction") -> None:
    from gridgames.experiments.studies.reproduction import HEADER
    from gridgames.experiments.terminal import say, say_table

    lines = [HEADER, *reproduction.rows()]
    width = max(len(line[-1]) for line in lines)
    header, *rows = ([*line[:-1], line[-1].ljust(width)] for line in lines)
    say()
    say(reproduction.paper, "bold")
    say_table(header, rows)
    for note, number in reproduction.notes.items():
        say(f"  ({number}) {note}")
