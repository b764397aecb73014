"""`gridgames reproduce`."""

from collections import Counter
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
    from gridgames.experiments.studies.reproduction import Reproduction

    records = []
    for name in PAPERS if paper is None else [paper]:
        with terminal.progress_display() as progress:
            progress(f"playing {name}")
            reproduction = Reproduction.of(name)
        records += reproduction.records()
        if not as_json:
            _print_paper(reproduction)
    if as_json:
        print(to_json(records))
    else:
        verdicts = Counter(record["verdict"] for record in records)
        tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common())
        terminal.say(f"{len(records)} figures. {tally.capitalize()}.")


def _print_paper(reproduction: "Reproduction") -> None:
    from gridgames.experiments.studies.reproduction import HEADER
    from gridgames.experiments.terminal import say, say_table

    lines = [HEADER, *reproduction.rows()]
    width = max(len(line[-1]) for line in lines)
    header, *rows = ([*line[:-1], line[-1].ljust(width)] for line in lines)
    say(reproduction.paper, "bold")
    say_table(header, rows)
    for note, number in reproduction.notes.items():
        say(f"  ({number}) {note}")
    say()
