import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from gridgames.experiments import load_run, run, save_run, verify
from gridgames.experiments.report import replay, writing
from gridgames.experiments.storage.strict_json import to_json
from gridgames.mechanisms import BarChart
from gridgames.mechanisms.core import message_log
from support.relay import play_relay

COURNOT = Path(__file__).parents[3] / "docs/examples/cournot/cournot.toml"


def test_run_writes_the_report_and_report_rebuilds_the_same(gridgames, cournot):
    done = gridgames("run", COURNOT, "--out", "run", "--figures", "pdf")
    assert (done.status, done.err.count("warning")) == (0, 0)
    assert "report.html" in done.out
    assert Path("run/figures/network.pdf").read_bytes().startswith(b"%PDF")
    first = Path("run/report.html").read_bytes()
    Path("run/report.html").unlink()
    assert gridgames("report", "run", "--figures", "svg").status == 0
    assert Path("run/report.html").read_bytes() == first
    endings = {file.suffix for file in Path("run/figures").glob("day.*")}
    assert endings == {".png", ".pdf", ".svg"}
    assert verify("run").passed


def test_no_report_skips_both(gridgames, cournot):
    assert gridgames("run", COURNOT, "--out", "run", "--no-report").status == 0
    assert not Path("run/report.html").exists()
    assert not Path("run/figures").exists()
    refused = gridgames("run", COURNOT, "--no-report", "--figures", "svg")
    assert refused.status == 2
    assert "--no-report" in refused.err


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"'svgs' is not a format.*Did you mean 'svg'"):
        save_run(play_relay(), tmp_path / "run", figures=["svgs"])


def test_a_faulty_chart_costs_only_itself(tmp_path):
    chart = BarChart(name="lost", title="", source="absent", label="", bars={})
    with pytest.warns(UserWarning, match="'lost' could not be made.*absent"):
        folder = save_run(replace(play_relay(), charts=(chart,)), tmp_path / "run")
    assert {file.stem for file in (folder / "figures").iterdir()} == {"day", "network", "rounds"}
    assert "could not be made" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_failed_report_leaves_a_whole_run(tmp_path, monkeypatch, cournot):
    monkeypatch.setattr(writing, "catalogue", lambda result: 1 / 0)
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        folder = save_run(run(cournot()), tmp_path / "run")
    assert verify(folder).passed


def make_newer(file):
    file.write_text(json.dumps({**json.loads(file.read_text()), "format": 99}))


def drop_last_row(file):
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:-1]))


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("summary.json", Path.unlink, "not a run folder"),
        ("summary.json", make_newer, "format 99 is newer"),
        ("messages.csv", Path.unlink, "messages.csv: the run is incomplete"),
        ("arrays.npz", lambda file: file.write_text("?"), "arrays.npz: the run is damaged"),
        ("rounds.csv", drop_last_row, "rounds.csv changed"),
    ],
)
def test_a_damaged_run_gets_a_clear_error(gridgames, name, damage, message):
    damage(save_run(play_relay(), "run", report=False) / name)
    done = gridgames("report", "run")
    assert done.status == 2
    assert message in done.err
    assert not Path("run/report.html").exists()


@given(st.integers(0, 1), st.integers(1, 10**6), st.integers(0, 200), st.data())
def test_a_thinned_replay_keeps_the_first_the_kept_and_the_last_round(first, last, most, data):
    kept = data.draw(st.integers(1, last))
    rounds = replay.chosen_rounds(first, last, kept, most)
    assert {first, kept, last} <= set(rounds) <= {r for r in rounds if first <= r <= last}
    assert rounds == sorted(set(rounds))
    assert len(rounds) <= max(most, 3)


def test_a_long_replay_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr(replay, "MOST_NUMBERS", 8 * 44 * 10)
    data = replay.replay_data(play_relay(rounds=60))
    assert len(data["frames"]) <= 10
    assert any("of 60 rounds" in note for note in data["notes"])
    assert len(data["regrets"][0]["shares"]) == 60


def test_a_saved_run_replays_as_the_live_one(tmp_path, monkeypatch):
    # A total in the log has an empty member, and 'NA' is a name: neither is a missing value.
    monkeypatch.setattr(message_log, "MOST_MESSAGES", 10)
    result = play_relay(depots=["NA", "null"])
    saved = load_run(save_run(result, tmp_path / "run", report=False))
    assert to_json(replay.replay_data(saved)) == to_json(replay.replay_data(result))
