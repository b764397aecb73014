"""Writes docs/reference/commands.md from the command line's own help.

python docs/generate/commands.py
"""

import inspect
import re
from enum import EnumType
from pathlib import Path
from typing import Any, get_args, get_type_hints

from typer.main import get_command

from gridgames.experiments.cli import app
from gridgames.experiments.commands.options import BAD_INPUT, FAILED_VERIFY, NOT_CONVERGED

PAGE = Path(__file__).parents[1] / "reference/commands.md"
INTRODUCTION = """\
# Commands

<!-- Written by `python docs/generate/commands.py`. Edit the commands' help instead. -->

This page lists every command with all its flags, as `gridgames COMMAND --help` does. Answers go to
standard output, and progress, warnings and errors to standard error.
"""
STATUSES = f"""\
## Exit statuses

| Status | Meaning |
|---|---|
| 0 | The command did its job. |
| {FAILED_VERIFY} | `verify` found that a saved run was changed, or that its results are wrong. |
| {BAD_INPUT} | The input is bad or infeasible, a file cannot be used, or memory ran out. \
The message gives the cause and a remedy. |
| {NOT_CONVERGED} | Play did [not converge](../models/certificate.md#status), and the best round \
was saved. Or a solver gave up with no result, although the input may be sound. |
| 130, 143 | The command was stopped by Ctrl-C, or by the signal `TERM`. |
"""
GUIDES = {
    "compare": "models/casts.md",
    "converge": "how-to/convergence.md",
    "dashboard": "how-to/dashboard.md",
    "inspect": "reference/files.md",
    "price": "tutorials/price-list.md",
    "report": "how-to/figures.md",
    "reproduce": "models/papers.md",
    "run": "reference/run-folder.md",
    "sweep": "how-to/sweeps.md",
    "verify": "models/certificate.md",
}
# A terminal has no markup, so help writes flags and KEY=VALUE plainly.
CODE = re.compile(r"`[^`]*`|(--set \S+=\S*(?<![.])|--[a-z][a-z-]*|[\w.]+=[^\s]*[^\s,.])")


def prose(text: str) -> str:
    marked = CODE.sub(lambda it: f"`{it[1]}`" if it[1] else it[0], " ".join(text.split()))
    return marked.replace("<", "&lt;")


def is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def placeholder(parameter: Any) -> str:
    """Typer's own placeholders change from one release to the next."""
    return (parameter.metavar or parameter.name.upper()).strip("[]")


def choices_in(annotation: Any) -> list[str]:
    if isinstance(annotation, EnumType):
        return [choice.value for choice in annotation]
    return [choice for part in get_args(annotation) for choice in choices_in(part)]


def spelling(parameter: Any, command: Any) -> str:
    if is_argument(parameter):
        return placeholder(parameter)
    flags = " / ".join([*parameter.opts, *parameter.secondary_opts])
    if parameter.is_flag:
        return flags
    choices = choices_in(get_type_hints(command.callback).get(parameter.name))
    return f"{flags} {'|'.join(choices) or placeholder(parameter)}"


def item(parameter: Any, command: Any) -> str:
    meaning = prose(parameter.help or "")
    if parameter.required and not is_argument(parameter):
        meaning += " Required."
    elif not parameter.required and parameter.default not in (None, False):
        meaning += f" Default: `{parameter.default}`."
    return f"- `{spelling(parameter, command)}`<br>{meaning}"


def items(command: Any) -> str:
    return "\n".join(item(it, command) for it in command.params if not it.hidden)


def paragraphs(command: Any) -> list[str]:
    return [prose(part) for part in inspect.cleandoc(command.help).split("\n\n")]


def section(name: str, command: Any) -> str:
    usage = [
        spelling(it, command) if it.required else f"[{spelling(it, command)}]"
        for it in command.params
        if it.required or is_argument(it)
    ]
    usage += ["[FLAGS]"] * (len(usage) < len(command.params))
    parts = [f"## `{name}`", f"```text\n{' '.join(['gridgames', name, *usage])}\n```"]
    parts += paragraphs(command)
    if guide := GUIDES.get(name):
        parts[-1] += f" [The manual](../{guide}) says more."
    return "\n\n".join(filter(None, [*parts, items(command)])) + "\n"


def page() -> str:
    root = get_command(app)
    rows = [f"| [`{name}`](#{name}) | {paragraphs(it)[0]} |" for name, it in root.commands.items()]
    parts = [INTRODUCTION, "\n".join(["| Command | What it does |", "|---|---|", *rows, ""])]
    if flags := items(root):
        parts.append(f"These flags take the place of a command:\n\n{flags}\n")
    parts += [section(name, command) for name, command in root.commands.items()]
    return "\n".join([*parts, STATUSES])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
