"""The tutorial, and a user's classes in saved runs, sweeps and convergence studies."""

import json
import re
import sys
from functools import cached_property

import pytest

from gridgames.agents import EV, BookingEV, Tenant
from gridgames.environment import InputError
from gridgames.experiments import converge, load_run, load_scenario, run, save_run, sweep, verify
from gridgames.experiments.storage.manifest import checksum
from support.manual import DOCS
from support.subclasses import STAGES, altered, stage
from support.tutorials import check_scripts

QUICK = STAGES[EV][1]


class Stubborn(EV):
    @cached_property
    def habit_kw(self):
        return self.on_arrival_kw

    def best_response(self, price):
        return self.habit_kw


@pytest.fixture
def folder(tmp_path):
    return save_run(run(stage(EV), agents={EV: Stubborn}), tmp_path / "run", report=False)


def edit_summary(folder, change):
    """As a forger would, with a fresh checksum."""
    summary, contents = (
        json.loads((folder / f"{n}.json").read_text()) for n in ("summary", "contents")
    )
    change(summary)
    (folder / "summary.json").write_text(json.dumps(summary))
    contents["sha256"]["summary.json"] = checksum(folder / "summary.json")
    (folder / "contents.json").write_text(json.dumps(contents))


def test_the_tutorial_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert len(check_scripts("tutorials/own-agents.md", capsys)["stubborn.py"].splitlines()) < 20


def test_the_architecture_names_real_files_and_the_real_price():
    page = (DOCS / "reference/architecture.md").read_text("utf-8")
    files = re.findall(r"`(\w+/[\w/]+\.(?:py|toml))`", page)
    assert len(files) > 20
    assert [file for file in files if not (DOCS.parent / file).is_file()] == []
    first = run(load_scenario("xiong2022")).series.iloc[0]
    followed = first[["market_price", "floor_price", "cap_price", "price"]].tolist()
    assert followed == pytest.approx([0.35, 0.28, 0.42, 0.396])


def test_a_saved_run_names_the_classes_that_played(folder):
    assert load_run(folder).agents == {
        "Retailer": {"class": "gridgames.agents.Retailer", "own": False, "overrides": []},
        "EV": {"class": f"{__name__}.Stubborn", "own": True, "overrides": ["best_response"]},
    }
    assert load_run(folder).headline["Own agents"] == "Stubborn as EV (best_response)"


def test_verify_checks_all_with_the_classes_and_refuses_others(folder):
    found = verify(folder, agents={EV: Stubborn})
    assert (found.problems, found.unchecked) == ((), ())
    with pytest.raises(InputError, match="Stubborn played the EV, not MyEV"):
        verify(folder, agents=altered(EV))
    impostor = type("Stubborn", (EV,), {"best_response": lambda ev, price: ev.cheapest_kw(price)})
    assert not verify(folder, agents={EV: impostor}).passed


def test_the_command_line_says_what_it_could_not_check(gridgames, folder):
    status, out, _ = gridgames("verify", folder)
    said = " ".join(out.split())
    assert status == 0
    assert "only in part" in said
    assert "is verified" not in said
    assert "the certificate and the status, which rest on Stubborn as EV" in said
    edit_summary(folder, lambda summary: summary["metrics"].update(operator_profit=9999))
    assert gridgames("verify", folder).status == 1


def test_a_run_folder_imports_nothing_and_replaying_it_warns(
    gridgames, folder, tmp_path, monkeypatch
):
    (tmp_path / "bystander.py").write_text("class Stubborn: ...")
    monkeypatch.syspath_prepend(tmp_path)
    edit_summary(
        folder, lambda summary: summary["agents"]["EV"].update({"class": "bystander.Stubborn"})
    )
    assert gridgames("verify", folder).status == 0
    assert "built-in agents" in " ".join(gridgames("run", folder, "--no-report").err.split())
    assert "bystander" not in sys.modules


def test_a_sweep_takes_the_classes_to_its_workers():
    vary = {"storage.capacity_kwh": [6000, 8000]}
    table = sweep("xiong2022", vary, agents={EV: Stubborn}, overrides=QUICK, workers=1)
    here = run(stage(EV), agents={EV: Stubborn}).metrics
    assert table["operator_profit"][1] == pytest.approx(here["operator_profit"])
    assert table["ev_peak_kw"].tolist() == [here["ev_peak_kw"]] * 2


@pytest.mark.usefixtures("inline")
def test_a_sweep_resumes_only_with_the_same_code(tmp_path):
    def play(share):
        def blend(ev, usual, price):
            return share * ev.on_arrival_kw + (1 - share) * usual

        agents = None if share is None else altered(EV, change=blend)
        return sweep("xiong2022", {"seed": [1]}, tmp_path / "s", agents=agents, overrides=QUICK)

    assert play(0.5).equals(play(0.5))
    for other in (0.25, None):
        with pytest.raises(InputError, match="cannot be resumed, because its agents were"):
            play(other)


@pytest.mark.usefixtures("inline")
def test_a_sweep_and_a_study_refuse_a_class_with_no_role():
    with pytest.raises(InputError, match="has no Tenant"):
        sweep("xiong2022", {"seed": [1, 2]}, agents=altered(Tenant))
    with pytest.raises(InputError, match="has no Tenant"):
        converge("yu2020-cycling", agents=altered(Tenant), starts=0)


@pytest.mark.usefixtures("inline")
def test_converge_plays_the_subclass():
    options = {"overrides": {"mechanism.rule": "in-turn"}, "starts": 0}
    stubborn = altered(BookingEV, change=lambda ev, usual: ev.on_arrival_kw)
    assert converge(stage(BookingEV), **options).runs["status"].tolist() == ["equilibrium"]
    study = converge(stage(BookingEV), agents=stubborn, **options)
    assert study.runs["status"].tolist() == ["not-converged"]
