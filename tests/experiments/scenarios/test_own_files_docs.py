"""The page's commands give the output that it shows."""

import tomllib

from gridgames.experiments.scenarios.bundled import FOLDER
from support.manual import blocks, check_console


def test_the_pages_commands(gridgames):
    gridgames("init", "depot")
    check_console("how-to/own-files.md", gridgames)


def test_the_page_quotes_its_scenario():
    (shown,) = blocks("how-to/own-files.md", "toml")
    assert tomllib.loads(shown) == tomllib.loads((FOLDER / "depot.toml").read_text("utf-8"))
