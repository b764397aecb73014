"""The tutorials print what they show."""

import pytest

from gridgames.mechanisms.core.update_rules.registry import RULES
from support.manual import blocks, check_console


def test_the_tutorials_commands(gridgames):
    check_console("tutorials/hosting.md", gridgames)


def test_the_tutorial_counts_the_evs(capsys):
    (code,), (shown,) = (
        blocks("tutorials/hosting.md", language) for language in ("python", "text")
    )
    exec(code, {})
    assert capsys.readouterr().out == shown


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize("page", ["tutorials/why-it-cycles.md"])
def test_the_pages_on_convergence(gridgames, page, monkeypatch):
    monkeypatch.setattr(RULES, "registered", dict(RULES.registered))
    if blocks(page, "console"):
        check_console(page, gridgames)
    for code in blocks(page, "python"):
        exec(code, {})
