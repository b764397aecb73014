"""The how-to pages' examples run."""

import pytest

from gridgames.mechanisms.core.update_rules.registry import RULES
from support.manual import blocks, check_console


@pytest.mark.usefixtures("inline")
def test_the_examples(gridgames, monkeypatch):
    monkeypatch.setattr("gridgames.experiments.sweeps.plot.plot_sweep", lambda *_: b"")
    gridgames("init", "depot")
    check_console("how-to/sweeps.md", gridgames)
    for code in blocks("how-to/sweeps.md", "python"):
        exec(code, {})


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize("page", ["how-to/convergence.md"])
def test_the_pages_on_convergence(gridgames, page, monkeypatch):
    monkeypatch.setattr(RULES, "registered", dict(RULES.registered))
    if blocks(page, "console"):
        check_console(page, gridgames)
    for code in blocks(page, "python"):
        exec(code, {})
