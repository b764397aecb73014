"""The pages on the models state what the code gives."""

import pytest

from gridgames.experiments.studies import PAPERS
from gridgames.experiments.studies.reproduction import Reproduction
from gridgames.mechanisms.core.update_rules.registry import RULES
from support.casts import play
from support.manual import blocks, check_console, generator


def test_every_paper_has_its_table_and_the_quickest_is_current():
    papers = generator("papers")
    text = papers.PAGE.read_text("utf-8")
    for paper in PAPERS:
        assert f"<!-- table: {paper} -->\n| Figure |" in text
    xiong = Reproduction.of("xiong2022")
    assert papers.with_table(text, xiong) == text
    assert papers.summary_line(xiong) in text


def test_the_example_is_priced(gridgames, tmp_path):
    assert gridgames("init", "baran-wu").status == 0
    (tmp_path / "example.toml").write_text(blocks("models/feeders.md", "toml")[0])
    result = play(tmp_path / "example.toml")
    assert result.status == "equilibrium"
    assert result.tables["binding_limits"]["limit"].tolist() == ["line 2-19"]


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize(
    "page", ["models/update-rules.md", "models/certificate.md", "models/retail-pricing.md"]
)
def test_the_examples_run(gridgames, page, monkeypatch):
    monkeypatch.setattr(RULES, "registered", dict(RULES.registered))
    if blocks(page, "console"):
        check_console(page, gridgames)
    for code in blocks(page, "python"):
        exec(code, {})
