"""The how-to pages' examples run, and print what they show."""

import shlex
from pathlib import Path

import pytest

from support.manual import blocks, check_console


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
