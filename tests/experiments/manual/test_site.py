"""The manual builds as a site, with no broken link and nothing from another host."""

import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pytest
import yaml

from support.manual import DOCS

CONFIGURATION = DOCS.parent / ".mkdocs.yml"
PARTS = {"Tutorials": "tutorials", "How-to": "how-to", "Models": "models", "Reference": "reference"}


def build(configuration, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "-f", configuration, "-d", site]
    return subprocess.run(command, capture_output=True, text=True, check=False)


class Fetched(HTMLParser):
    """The addresses that a browser fetches on opening a page."""

    def __init__(self, page):
        super().__init__()
        self.addresses = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        keys = ("src",) if tag == "a" else ("src", "href")
        self.addresses += [value for key, value in attributes if key in keys]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    done = build(CONFIGURATION, folder)
    assert done.returncode == 0, done.stderr
    return folder


def test_the_site_has_every_page_and_none_of_the_scripts(site):
    pages = {file.relative_to(DOCS).with_suffix(".html") for file in DOCS.glob("*/*.md")}
    assert pages
    assert pages <= {file.relative_to(site) for file in site.rglob("*.html")}
    assert [*site.glob("generate/*"), *site.glob("images/*.py")] == []


def test_the_site_fetches_only_its_own_files(site):
    for page in [site / "index.html", *site.glob("*/*.html")]:
        addresses = Fetched(page.read_text("utf-8")).addresses
        assert addresses
        assert [it for it in addresses if not (page.parent / it).is_file()] == [], page


def test_no_table_or_list_is_left_as_text(site):
    """GitHub forgives a missing blank line before one, and MkDocs does not."""
    for page in site.rglob("*.html"):
        text = re.search(r"<article.*</article>", page.read_text("utf-8"), re.DOTALL)[0]
        text = re.sub(r"<pre.*?</pre>", "", text, flags=re.DOTALL)
        assert re.findall(r"^ *(?:\|---|```|[-*] |\d\. ).*", text, re.MULTILINE) == [], page


def test_each_part_of_the_navigation_is_one_folder():
    _, *parts = yaml.safe_load(CONFIGURATION.read_text("utf-8"))["nav"]
    found = {name: {it.split("/")[0] for it in part[name]} for part in parts for name in part}
    assert list(found.items()) == [(name, {folder}) for name, folder in PARTS.items()]


def test_a_broken_link_a_broken_anchor_and_a_stray_page_fail_the_build(tmp_path):
    settings = yaml.safe_load(CONFIGURATION.read_text("utf-8")) | {"nav": ["index.md"]}
    (tmp_path / "mkdocs.yml").write_text(yaml.safe_dump(settings))
    (docs := tmp_path / "docs").mkdir()
    shutil.copy(DOCS / "site.css", docs)
    (docs / "index.md").write_text("[a](gone.md) [b](stray.md#nowhere) [c](folder)")
    (docs / "stray.md").write_text("# Stray")
    done = build(tmp_path / "mkdocs.yml", tmp_path / "site")
    assert done.returncode != 0
    warnings = done.stderr.split("WARNING")[1:]
    for fault in ("'gone.md'", "'#nowhere'", "'folder'", "- stray.md"):
        assert any(fault in warning.partition("INFO")[0] for warning in warnings), done.stderr
