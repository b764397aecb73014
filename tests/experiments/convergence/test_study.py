"""The map, the page, resuming, and the work that the runs share."""

import pandas as pd
import pytest

from gridgames.environment import InputError
from gridgames.experiments import converge, load_scenario, run
from gridgames.experiments.convergence import design, folder
from gridgames.experiments.convergence.cases import PATIENCE
from gridgames.mechanisms.retail_pricing.solvers.search import Search
from support.browser import DESKTOP, PHONE, visit
from support.relay import HOSTILE
from support.rules import oligopoly

pytestmark = pytest.mark.usefixtures("inline")
FEW = {"rules": ["simultaneous", "damped"], "dampings": [0.4], "starts": 1}


@pytest.fixture
def undrawn(monkeypatch):
    empty = folder.BEGINNINGS[folder.PAGE].decode()
    monkeypatch.setattr("gridgames.experiments.convergence.page.figures_of", lambda study: {})
    monkeypatch.setattr("gridgames.experiments.convergence.page.page", lambda *_: empty)


def test_the_map_follows_the_bound_on_damping(cournot, tmp_path):
    vary = {"mechanism.damping": [0.3, 0.55, 0.9], "costs": [[0.1] * n for n in (2, 4, 8)]}
    study = converge(
        oligopoly(cournot, 3), tmp_path / "out", rules=["damped", "in-turn"], vary=vary
    )
    damped = study.map.query("rule == 'damped'")
    bound = 4 / (damped["costs"].str.count(",") + 2)
    stable = damped["mechanism.damping"] < bound
    assert stable.sum() == 6
    assert (damped["status"] == "equilibrium").equals(stable)
    assert (damped["predicted_rate"] < 1).equals(stable)
    assert damped["largest_stable_damping"].tolist() == pytest.approx(bound.tolist())
    assert "The surest is in-turn, which settles at 9 of 9 points" in study.map_verdict
    assert len(pd.read_csv(tmp_path / "out/map.csv")) == 18
    assert (tmp_path / "out/map.png").read_bytes().startswith(b"\x89PNG")


def test_a_point_that_cannot_be_played_is_marked_and_named():
    vary = {"tariff.mean": [0.5, 5]}
    study = converge("xiong2022", rules=["in-turn"], starts=0, vary=vary)
    assert study.map["status"].tolist() == ["not-converged", "infeasible"]
    assert "tariff.mean" in study.all_warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"mechanism.rule": ["damped"]}}, "cannot be varied here. Every rule"),
        ({"vary": {"mechanism.start": [1]}}, "Use --starts"),
        ({"vary": {"mechanism.solver": ["exact"]}}, "only where it is 'best-response'"),
        ({"vary": {"tarif.mean": [1]}}, "Did you mean 'tariff'"),
        ({"vary": {"mechanism.loss": [0, 2]}}, "mechanism.loss: 2 is not allowed"),
        ({"vary": {"seed": [1], "tariff.mean": [1], "title": ["a"]}}, "one or two keys"),
        ({"vary": {"seed": [1]}, "overrides": {"seed": 2}}, "both set and varied"),
        ({"vary": {"mechanism.damping": [1]}, "dampings": [0.5]}, "Leave out --damping"),
        ({"vary": {"mechanism.damping": [1]}, "rules": ["in-turn"]}, "no effect under in-turn"),
        ({"rules": []}, "no rule is named"),
        ({"starts": 1.5}, "whole number"),
        ({"rules": ["magic"]}, "no rule called 'magic'"),
        ({"rules": ["auto"], "overrides": {"mechanism.rule": "damped"}}, "Drop one"),
        ({"rules": ["auto"], "dampings": [0.5]}, "Add --rule damped"),
        ({"overrides": {"mechanism.solver": "exact"}}, "nothing to iterate with mechanism.solver"),
    ],
)
def test_refusals_leave_no_trace(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        converge("xiong2022", tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_rule_that_cannot_play_is_left_out_unless_it_was_asked_for():
    short = {"overrides": {"mechanism.max_rounds": 2}, "starts": 0}
    study = converge("energy-community", **short)
    assert list(study.left_out) == ["no-regret"]
    assert study.all_warnings == []
    with pytest.raises(InputError, match="under no-regret, the operator only follows a rule"):
        converge("energy-community", rules=["no-regret"], **short)


def interrupted(scenario, out, after, **options):
    def stop(text):
        if text.startswith(f"{after} of"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        converge(scenario, out, progress=stop, **options)


@pytest.mark.usefixtures("undrawn")
def test_an_interrupted_study_resumes_with_the_same_result(cournot, tmp_path):
    scenario, out, said = oligopoly(cournot, 3), tmp_path / "out", []
    interrupted(scenario, out, 3, **FEW)
    (out / "notes.txt").write_text("mine")
    max((out / "unfinished").glob("*.npz")).write_bytes(b"damaged")
    resumed, whole = converge(scenario, out, progress=said.append, **FEW), converge(scenario, **FEW)
    assert said[0] == "3 of 5 runs done, 2 from before"
    assert resumed.runs.equals(whole.runs)
    assert resumed.regrets.equals(whole.regrets)
    assert resumed.stability == whole.stability
    assert (out / "notes.txt").read_text() == "mine"
    assert not (out / "unfinished").exists()


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize(
    ("change", "message"),
    [({"starts": 2}, "other rules"), ({"overrides": {"seed": 3}}, "seed was not set and is 3")],
)
def test_another_study_is_not_mixed_into_an_unfinished_one(cournot, tmp_path, change, message):
    scenario, out = oligopoly(cournot, 3), tmp_path / "out"
    interrupted(scenario, out, 2, **FEW)
    with pytest.raises(InputError, match=f"cannot be resumed, because .*{message}"):
        converge(scenario, out, **FEW | change)
    anew = converge(scenario, out, force=True, **FEW | change)
    assert anew.runs.equals(converge(scenario, **FEW | change).runs)


@pytest.mark.usefixtures("undrawn")
def test_an_interrupted_replacement_keeps_the_earlier_study(cournot, tmp_path):
    out = tmp_path / "out"
    converge(oligopoly(cournot, 3), out, **FEW)
    earlier = (out / folder.TABLE).read_bytes()
    interrupted(oligopoly(cournot, 4), out, 2, force=True, **FEW)
    assert (out / folder.TABLE).read_bytes() == earlier


def test_a_file_of_the_users_is_never_replaced(cournot, tmp_path):
    converge(oligopoly(cournot, 3), tmp_path / "out", **FEW)
    (tmp_path / "out/stability.json").write_text("{}")
    with pytest.raises(InputError, match=r"did not write .*stability\.json"):
        converge(oligopoly(cournot, 3), tmp_path / "out", force=True, **FEW)


def test_the_command_says_how_to_resume(gridgames, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(design.Design, "title", property(stop))
    done = gridgames("converge", "yu2020-cycling", "--rule", "auto", "--starts", 0, "--out", "out")
    assert "repeat the command with --out out" in done.err


def test_the_bound_is_proven_once_for_all_runs(monkeypatch):
    searches, finish = [], Search.finish
    monkeypatch.setattr(Search, "finish", lambda *it: (searches.append(1), finish(*it)))
    study = converge("xiong2022", **FEW)
    assert len(searches) == 1
    assert study.runs["profit_bound"].tolist() == pytest.approx([3554.4551] * 4, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("xiong2022", {"mechanism.solver": "best-response"}),
        ("lin2023-day-ahead", {"fleet.travel.count": 4}),
        ("yu2020", {"time.days": 1}),
    ],
)
def test_a_run_by_itself_repeats_a_row(name, keys):
    row = converge(name, overrides=keys, **FEW).runs.iloc[-1]
    own = {"rule": "damped", "damping": 0.4, "start": 1, "patience": PATIENCE}
    result = run(load_scenario(name, keys | {f"mechanism.{k}": v for k, v in own.items()}))
    assert (result.status, len(result.convergence)) == (row["status"], row["rounds"])
    assert dict(row[list(result.metrics)]) == pytest.approx(dict(result.metrics))


def test_slow_rules_are_not_taken_for_other_equilibria():
    """The bookings have a strictly convex potential, and so one equilibrium."""
    rules = ["in-turn", "random-order", "anderson"]
    study = converge(
        "lin2023-day-ahead", overrides={"fleet.travel.count": 60}, rules=rules, starts=1
    )
    assert study.runs["equilibrium"].tolist() == [1] * 6


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE])
def test_the_page_is_offline_and_keeps_text_as_text(browser, tmp_path, viewport):
    keys = {"title": " ".join(HOSTILE), "microgrid.1.name": HOSTILE[0]}
    vary = {"microgrid.2.name": list(HOSTILE[1:3])}
    study = converge("yu2020-cycling", tmp_path / "out", overrides=keys, vary=vary, **FEW)
    with visit(browser, (tmp_path / "out" / folder.PAGE).as_uri(), viewport) as page:
        assert page.inner_text("h1").split() == study.title.split()
        assert page.inner_text("#verdict") == study.verdict
        assert " ".join(HOSTILE[0].split()) in page.inner_text("#finding")
        assert page.evaluate("[...document.images].map(it => it.naturalWidth > 0)") == [True] * 4
        assert "cycle of period 2" in page.inner_text("#starts")
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
