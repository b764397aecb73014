"""The tutorial's commands give the output that it shows, and the reference lists what there is."""

import re
import shutil

from gridgames.environment.files.formats import limits
from gridgames.environment.sources import LogSource, SeriesFile
from support.manual import DOCS, blocks, check_console

EXAMPLE = DOCS / "examples/own-files"
REFERENCE = (DOCS / "files.md").read_text("utf-8")


def test_the_tutorials_commands(gridgames, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    check_console("own-files.md", gridgames)


def test_the_tutorial_quotes_its_files():
    files = [file.read_text("utf-8") for file in EXAMPLE.glob("*.*")]
    for block in blocks("own-files.md", "text") + blocks("own-files.md", "toml"):
        assert any(text.startswith(block) for text in files)


def test_the_reference_has_every_key_and_limit():
    for key in LogSource.model_fields | SeriesFile.model_fields:
        assert re.search(rf"^\| [^|]*`{key}`", REFERENCE, re.MULTILINE)
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.of} | {limit.most:,} |" in (DOCS / "formats.md").read_text("utf-8")
