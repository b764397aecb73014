"""The pages on the models state what the code gives.

The tables of papers.md, and the metrics that only the papers' runs report, are checked in
tests/experiments/studies, which plays those runs anyway.
"""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gridgames.agents.party import MOST_MEMBER_AGENTS
from gridgames.environment import horizon
from gridgames.environment.evs import fleet_builder, plugged_slots, pooled_fleet
from gridgames.experiments import load_run, run
from gridgames.experiments.studies.reproduction import Reproduction
from gridgames.mechanisms.building_response import participants
from gridgames.mechanisms.core.update_rules.registry import RULES
from gridgames.mechanisms.load_price.game import MOST_TURNS
from gridgames.mechanisms.network_game import game as network_game
from gridgames.mechanisms.posted_price.marketplace import MOST_SPLITTING_EVS
from gridgames.mechanisms.posted_price.solvers.leader import MOST_PAIRS
from gridgames.mechanisms.retail_pricing import game as retail_game
from gridgames.mechanisms.retail_pricing.pooling import MOST_SINGLE_CELLS
from gridgames.mechanisms.time_of_use import settings, site
from gridgames.mechanisms.time_of_use.solvers.layouts import MOST_STEPS
from support.manual import DOCS, blocks, check_console
from support.model_pages import check_paper, undocumented


def text_of(page):
    return " ".join((DOCS / "models" / page).read_text("utf-8").split())


def example(page, folder):
    (file := folder / "example.toml").write_text(blocks(f"models/{page}", "toml")[0], "utf-8")
    return file


@pytest.mark.parametrize("page", ["retail-pricing.md", "building-response.md"])
def test_a_games_commands_print_what_is_shown_and_all_results_are_named(gridgames, tmp_path, page):
    check_console(f"models/{page}", gridgames)
    folders = [file.parent for file in tmp_path.rglob("contents.json")]
    assert folders
    for result in map(load_run, folders):
        assert undocumented(page, result.metrics, result.tables) == set()


@pytest.mark.parametrize("page", ["update-rules.md", "certificate.md"])
def test_the_other_commands_print_what_is_shown(gridgames, page):
    check_console(f"models/{page}", gridgames)


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize("page", ["update-rules.md", "certificate.md", "retail-pricing.md"])
def test_the_python_examples_run(page, monkeypatch):
    monkeypatch.setattr(RULES, "registered", dict(RULES.registered))
    (code,) = blocks(f"models/{page}", "python")
    exec(code, {})


def test_all_results_of_a_price_list_are_named():
    result = run("garage", {"tariff.existing.band": [{"hours": "22:00-06:00", "price": 0.19}]})
    assert undocumented("time-of-use.md", result.metrics, result.tables) == set()


def test_drivers_who_pass_up_savings_end_as_the_page_says():
    names = {}
    exec(blocks("models/time-of-use.md", "python")[0], names)
    result = names["result"]
    assert (result.status, result.summary()["cause"]) == ("not-converged", "own-agents")
    assert result.certificate.scope == "local"
    assert np.isnan(result.metrics["saving_bound"])


def test_the_cast_keeps_its_limit(tmp_path):
    result = run(example("casts.md", tmp_path))
    assert result.status == "equilibrium"
    assert result.metrics["peak_kw"] <= 25 < result.metrics["market_price_peak_kw"]


def test_the_feeder_is_priced_and_all_results_are_named(gridgames, tmp_path):
    assert gridgames("init", "baran-wu").status == 0
    result = run(example("feeders.md", tmp_path))
    assert result.status == "equilibrium"
    assert result.tables["binding_limits"]["limit"].tolist() == ["line 2-19"]
    results = result.metrics, result.tables
    missing = undocumented("feeders.md", *results, prefixes=["market_price_", "on_arrival_"])
    assert missing & undocumented("casts.md", *results) == set()


def test_the_network_game_runs_on_files(gridgames, tmp_path):
    hours = pd.date_range("2024-06-03", periods=24, freq="h", name="time")
    columns = {"load": 100, "forecast": 120, "actual": 90}
    pd.DataFrame(columns, hours).to_csv(tmp_path / "feeder.csv")
    stays = [f"2024-06-{day} 18:00,2024-06-{day + 1} 06:00,12" for day in (13, 14, 15)]
    (tmp_path / "sessions.csv").write_text("\n".join(["start,end,kWh", *stays]))
    file = example("network-game.md", tmp_path)
    done = gridgames("run", file, "--json", "--no-report", "--set", "time.slot_minutes=180")
    assert done.status == 0, done.err
    metrics = json.loads(done.out)["metrics"]
    assert metrics["purchase_kwh"] == pytest.approx(24 * 10 + metrics["ev_energy_kwh"])


def test_the_microgrids_trade_on_files(tmp_path):
    hours = pd.date_range("2024-06-03", periods=6 * 24, freq="h", name="time")
    columns = {"school load": 5, "school pv": 30, "terrace load": 10}
    pd.DataFrame(columns, hours).to_csv(tmp_path / "meters.csv")
    result = run(example("microgrid-trading.md", tmp_path), {"time.slot_minutes": 360})
    assert result.status == "equilibrium"
    assert result.metrics["total_cost"] < result.metrics["static_cost"]


def million(number):
    return f"{number / 1e6:g} million"


LIMITS = {
    "casts.md": [
        f"at most {MOST_TURNS:,} EVs",
        f"more than {MOST_PAIRS:,} inequalities",
        f"at most {MOST_SPLITTING_EVS} rows",
    ],
    "time-of-use.md": [
        f"{settings.MOST_DAYS:,} days and {site.MOST_SLOTS:,} slots",
        f"{million(plugged_slots.MOST_CELLS)} slots together",
        f"{MOST_STEPS[2]:,} steps with two bands, and {MOST_STEPS[3]} with three",
    ],
    "retail-pricing.md": [
        f"more than {million(MOST_SINGLE_CELLS)} EVs × slots",
        f"| Slots | {horizon.MOST_SOLVED_SLOTS:,}",
        f"one EV | {million(fleet_builder.MOST_EV_SLOTS)}",
        f"as cohorts | {million(pooled_fleet.MOST_EVS)}",
        f"plugged slots × slots | {million(retail_game.MOST_WINDOW_SLOTS)}",
        f"`settlement.days` × slots | {million(retail_game.MOST_SETTLED_SLOTS)}",
    ],
    "network-game.md": [
        f"at most {network_game.MOST_SLOTS:,} slots",
        f"{MOST_MEMBER_AGENTS:,} EVs can book",
        f"at most {horizon.MOST_SOLVED_SLOTS:,} slots",
    ],
    "building-response.md": [
        f"{horizon.MOST_SOLVED_SLOTS:,} slots, {million(participants.MOST_TENANT_SLOTS)} tenants",
        f"{million(participants.MOST_STAY_SLOTS)} stays",
    ],
    "microgrid-trading.md": [f"at most {horizon.MOST_SOLVED_SLOTS:,} slots"],
}


@pytest.mark.parametrize("page", LIMITS)
def test_the_limits_are_those_of_the_code(page):
    assert [limit for limit in LIMITS[page] if limit not in text_of(page)] == []


def test_xiongs_table_is_current_and_a_changed_figure_would_be_noticed():
    xiong = Reproduction.of("xiong2022")
    check_paper(xiong)
    *matched, as_printed = xiong.figures

    def moved_by(factor):
        figure = replace(as_printed, ours=factor * as_printed.ours)
        return xiong._replace(figures=[*matched, figure])

    check_paper(moved_by(1.001), share=0.005)
    for factor, share in (1.001, 0), (1.01, 0.005):
        with pytest.raises(AssertionError, match="Profit with Tables 1 and 4"):
            check_paper(moved_by(factor), share)
