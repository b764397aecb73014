"""Follows a tutorial as its reader does: saves the files that it gives, and runs its scripts."""

import re
import runpy
from pathlib import Path

import pytest

from support.manual import DOCS

_FILE = r"(Save\s+\w+\s+as|Add\s+this\s+to\s+the\s+end\s+of)\s+`([\w.]+)`:\n\n```\w+\n(.*?)```"
_SCRIPT = r"```sh\npython ([\w.]+)\n```\n\n```text\n(.*?)```"


def _find(pattern, page):
    return re.findall(pattern, (DOCS / page).read_text("utf-8"), re.DOTALL)


def save_files(page, folder):
    """Returns their text by name."""
    files = {}
    for action, name, text in _find(_FILE, page):
        files[name] = text if action.startswith("Save") else f"{files[name]}\n\n{text}"
        Path(folder, name).write_text(files[name], "utf-8")
    return files


def check_scripts(page, capsys):
    """Each `python FILE` prints the text under it, where … stands for any text."""
    files, scripts = save_files(page, Path.cwd()), _find(_SCRIPT, page)
    assert scripts
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path.cwd())
        for name, shown in scripts:
            runpy.run_path(name, run_name="__main__")
            printed = capsys.readouterr().out
            assert re.fullmatch(".*".join(map(re.escape, shown.split("…"))), printed), printed
    return files
