"""The tutorial's commands give the output that it shows, and the reference lists what there is."""

import re
import shlex
import shutil
from pathlib import Path

from gridgames.environment.files import limits
from gridgames.environment.sources import LogSource, SeriesFile

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = DOCS / "examples/own-files"
TUTORIAL, REFERENCE = ((DOCS / name).read_text("utf-8") for name in ("own-files.md", "files.md"))


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def test_the_tutorials_commands(gridgames, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    steps = "".join(blocks("console")).replace("\\\n", "").split("$ gridgames ")[1:]
    assert steps
    for step in steps:
        command, *shown = step.splitlines()
        done = gridgames(*shlex.split(command))
        assert done.status == (2 if shown[0].startswith("error") else 0)
        printed = [" ".join(line.split()) for line in (done.out + done.err).splitlines()]
        for line in shown:
            pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
            assert any(re.fullmatch(pattern, it) for it in printed), (command, line, printed)


def test_the_tutorial_quotes_its_files():
    files = [file.read_text("utf-8") for file in EXAMPLE.glob("*.*")]
    for block in blocks("text") + blocks("toml"):
        assert any(text.startswith(block) for text in files)


def test_the_reference_has_every_key_and_limit():
    for key in LogSource.model_fields | SeriesFile.model_fields:
        assert re.search(rf"^\| [^|]*`{key}`", REFERENCE, re.MULTILINE)
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.of} | {limit.most:,} |" in REFERENCE
