"""The tutorials print what they show."""

import pandas as pd
import pytest

from support.manual import check_console
from support.tutorials import check_scripts


def test_the_tutorial_prices_the_feeder(gridgames):
    check_console("tutorials/hosting.md", gridgames)


def test_the_tutorial_counts_the_evs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    check_scripts("tutorials/hosting.md", capsys)


@pytest.mark.usefixtures("inline")
def test_the_tutorial_finds_why_games_cycle(gridgames):
    check_console("tutorials/why-it-cycles.md", gridgames)
    settled = pd.read_csv("slow/map.csv").query("status == 'equilibrium'")
    latest = settled.groupby("mechanism.damping")["mechanism.delay"].max()
    assert latest.to_dict() == {0.5: 2, 0.8: 0}
