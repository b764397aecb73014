"""Finds the examples in a page of the manual, and runs them."""

import re
import runpy
import shlex
from pathlib import Path
from types import SimpleNamespace

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def check_console(page, gridgames, with_edits=False):
    """Each `$ gridgames` command prints the lines under it, where … stands for any text.

    `with_edits` also adds to a scenario file what the page tells its reader to, when it does.
    """
    pattern = r"```console\n(.*?)```|to\s+the\s+end\s+of\s+`([\w.]+)`:\n\n```toml\n(.*?)```"
    parts = re.findall(pattern, (DOCS / page).read_text("utf-8"), re.DOTALL)
    assert any(console for console, _, _ in parts)
    for console, file, addition in parts:
        if file and with_edits:
            Path(file).write_text(f"{Path(file).read_text('utf-8')}\n{addition}", "utf-8")
        _check_commands(console, gridgames)


def _check_commands(console, gridgames):
    for step in console.replace("\\\n", "").split("$ gridgames ")[1:]:
        command, *shown = step.splitlines()
        done = gridgames(*shlex.split(command))
        unsettled = any("not-converged" in line or "No rule reached" in line for line in shown)
        assert done.status == (2 if shown[0].startswith("error") else 3 if unsettled else 0)
        printed = [" ".join(line.split()) for line in (done.out + done.err).splitlines()]
        for line in shown:
            pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
            assert any(re.fullmatch(pattern, it) for it in printed), (command, line, printed)


def generator(name):
    return SimpleNamespace(**runpy.run_path(str(DOCS / "generate" / f"{name}.py")))
