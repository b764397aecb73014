"""The README and the pages that a newcomer reads first do what they say."""

import re
from pathlib import Path

import pytest

from gridgames.experiments import load_run
from support.manual import DOCS, blocks, check_console
from support.model_pages import undocumented

README = (DOCS.parent / "README.md").read_text("utf-8")


def test_the_street_tutorial_and_the_readme(gridgames, inline):
    """They share their slowest command, so it is played once."""
    played = {}

    def once(*words):
        key = words[:2] if words[0] == "compare" else words
        if key not in played:
            played[key] = gridgames(*words)
        return played[key]

    check_console("tutorials/street.md", once, with_edits=True)
    check_console("../README.md", once)
    results = [load_run(file.parent) for file in Path("street").glob("*/contents.json")]
    assert len(results) == 4
    for result in results:
        assert undocumented("casts.md", result.metrics, result.tables) == set()


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize(
    "page", ["tutorials/first-game.md", "tutorials/price-list.md", "how-to/install.md"]
)
def test_commands_print_what_is_shown(gridgames, page):
    check_console(page, gridgames, with_edits=True)
    if "price-list" in page:
        assert gridgames("verify", "bands").status == 0


@pytest.mark.parametrize("page", ["../README.md", "how-to/python.md"])
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks(page, "python")), {})
    assert "Certificate" in capsys.readouterr().out
    assert [*tmp_path.glob("*.png"), *tmp_path.glob("*.pdf")]


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_links_from_outside_the_site_lead_somewhere(name):
    text = (DOCS.parent / name).read_text("utf-8")
    links = re.findall(r'(?:\]\(|src=")(?!https?:|#)([^)#"]+)#?([^)"]*)', text)
    assert links
    for file, anchor in links:
        assert (DOCS.parent / file).exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", (DOCS.parent / file).read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings
            ]


def test_the_index_lists_every_page():
    index = (DOCS / "index.md").read_text("utf-8")
    pages = [page.relative_to(DOCS).as_posix() for page in DOCS.glob("*/*.md")]
    assert [page for page in pages if f"]({page})" not in index] == []


def test_the_readmes_speeds_are_those_that_were_measured():
    said = " ".join(README.split())
    bands, fleet, gap = re.search(r"stays take (\S+ s).*EVs takes (\S+ s).*? (\S+%)", said).groups()
    measured = (DOCS / "reference/performance.md").read_text("utf-8")
    assert f"| 100,000 | {bands}," in measured
    assert re.search(rf"10,000,000 EVs \| {fleet},.* {gap} \|", measured)
