"""The how-to pages' examples run, and print what they show."""

import shlex
from pathlib import Path

import pytest

from gridgames.experiments.convergence import cases, trial
from gridgames.experiments.convergence.stability import jumps, spectrum
from gridgames.experiments.figures import roster, tabular
from gridgames.experiments.figures.feeder import limits, prices
from gridgames.experiments.report import feeder, replay
from gridgames.experiments.sweeps import axes
from support.manual import DOCS, blocks, check_console


def check_python(page, capsys):
    for code in blocks(page, "python"):
        exec(code, {})
    assert capsys.readouterr().out == "".join(blocks(page, "text"))


@pytest.mark.usefixtures("inline")
def test_the_sweeps(gridgames, monkeypatch, capsys):
    monkeypatch.setattr("gridgames.experiments.sweeps.plot.plot_sweep", lambda *_: b"")
    check_console("how-to/sweeps.md", gridgames)
    check_python("how-to/sweeps.md", capsys)


@pytest.mark.usefixtures("inline")
def test_the_convergence_study(capsys):
    check_python("how-to/convergence.md", capsys)


def test_the_figures_are_exported(gridgames, capsys):
    for line in "".join(blocks("how-to/figures.md", "sh")).splitlines():
        assert gridgames(*shlex.split(line)[1:]).status == 0
    check_python("how-to/figures.md", capsys)
    for file in ("tariff.pdf", "first/figures/network.pdf", "first/figures/rounds.pdf"):
        assert Path(file).read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("page", "phrase"),
    [
        ("sweeps", f"at most {axes.MOST_RUNS:,} runs"),
        ("convergence", f"in circles for {cases.PATIENCE} rounds"),
        ("convergence", f"plays only {cases.LEARNER_ROUNDS} from one start"),
        ("convergence", f"up to {trial.MOST_FURTHER_ROUNDS} more rounds"),
        ("convergence", f"up to {spectrum.MOST_DENSE} strategies"),
        ("convergence", f"moves by {jumps.JUMP:.0%} of its size"),
        ("figures", f"{limits.NEAR_RATING:.1%} of a rating, or within {limits.NEAR_PU} pu"),
        ("figures", f"| {roster.MOST_OF_A_KIND} agents of a kind"),
        ("figures", f"| {tabular.MOST_ROWS} rows"),
        ("figures", f"| {tabular.MOST_ROWS} buses or {prices.MOST_COLUMNS} slots"),
        ("figures", f"| {feeder.MOST_NUMBERS:,} numbers"),
        ("figures", f"| {replay.MOST_FRAMES} rounds, or {replay.MOST_NUMBERS:,} numbers"),
    ],
)
def test_a_page_quotes_the_limit_of_the_code(page, phrase):
    assert phrase in " ".join((DOCS / f"how-to/{page}.md").read_text("utf-8").split())
