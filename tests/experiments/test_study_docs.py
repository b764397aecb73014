"""The examples about sweeps and convergence run, and the generated pages are current."""

import runpy
import shutil
from types import SimpleNamespace

import pytest

from gridgames.experiments.studies import PAPERS
from gridgames.experiments.studies.reproduction import Reproduction
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.update_rules.registry import RULES
from support.manual import DOCS, blocks, check_console


def generator(name):
    return SimpleNamespace(**runpy.run_path(str(DOCS / "generate" / f"{name}.py")))


@pytest.mark.usefixtures("inline")
def test_the_examples(gridgames, tmp_path, monkeypatch):
    monkeypatch.setattr("gridgames.experiments.sweeps.plot.plot_sweep", lambda *_: b"")
    shutil.copytree(DOCS / "examples/own-files", tmp_path, dirs_exist_ok=True)
    check_console("sweeps.md", gridgames)
    for code in blocks("sweeps.md", "python"):
        exec(code, {})


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize("page", ["why-it-cycles.md", "convergence.md", "update-rules.md"])
def test_the_pages_on_convergence(gridgames, page, monkeypatch):
    monkeypatch.setattr(RULES, "registered", dict(RULES.registered))
    if blocks(page, "console"):
        check_console(page, gridgames)
    for code in blocks(page, "python"):
        exec(code, {})


def test_the_scenario_keys_are_current():
    keys = generator("scenario_keys")
    assert keys.PAGE.read_text("utf-8") == keys.page(), "Run docs/generate/scenario_keys.py."


def test_the_scenario_keys_state_the_real_defaults():
    text = (DOCS / "scenario-keys.md").read_text("utf-8")
    market = find_mechanism("retail-pricing").Settings.model_fields["market"].annotation
    for name, field in market.model_fields.items():
        row = next(line for line in text.splitlines() if line.startswith(f"| `market.{name}` "))
        assert ("*required*" in row) == field.is_required()
        assert field.is_required() or field.default is None or str(field.default) in row


def test_every_paper_has_its_table_and_the_quickest_is_current():
    papers = generator("papers")
    text = papers.PAGE.read_text("utf-8")
    for paper in PAPERS:
        assert f"<!-- table: {paper} -->\n| Figure |" in text
    xiong = Reproduction.of("xiong2022")
    assert papers.with_table(text, xiong) == text
    assert papers.summary_line(xiong) in text
