"""The tutorial's commands give the output that it shows, and the reference lists what there is."""

import re

from gridgames.environment.files.formats import limits
from gridgames.environment.sources import LogSource, SeriesFile
from gridgames.experiments.scenarios.bundled import FOLDER
from support.manual import DOCS, blocks, check_console

REFERENCE = (DOCS / "reference/files.md").read_text("utf-8")


def test_the_tutorials_commands(gridgames):
    gridgames("init", "depot")
    check_console("how-to/own-files.md", gridgames)


def test_the_tutorial_quotes_its_files():
    files = [file.read_text("utf-8") for file in FOLDER.glob("depot*")]
    for block in blocks("how-to/own-files.md", "text") + blocks("how-to/own-files.md", "toml"):
        assert any(text.startswith(block) for text in files)


def test_the_reference_has_every_key_and_limit():
    for key in LogSource.model_fields | SeriesFile.model_fields:
        assert re.search(rf"^\| [^|]*`{key}`", REFERENCE, re.MULTILINE)
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.of} | {limit.most:,} |" in (DOCS / "reference/formats.md").read_text(
                "utf-8"
            )
