"""What a command prints is rounded, says what was proven, and ends with a command that works."""

import json
import re
import shlex
from pathlib import Path

import pytest
import tomli_w

from gridgames.experiments import load_run
from gridgames.experiments.presentation.headline import headline_rows
from gridgames.experiments.scenarios.bundled import BY_QUESTION, bundled_names
from gridgames.experiments.terminal import aligned
from support.casts import GENERAL, cast_of, play

EV = {"kind": "ev", "energy_kwh": 6000, "power_kw": 1000, "plugged": ["00:00-24:00"]}
CAST = cast_of(EV, {"kind": "load", "kw": 111.1}, price=[0.11, 0.22, 0.33, 0.44], limit_kw=500)
CAST["tariff"] = {"floor": 0.1, "cap": 0.5, "mean": 0.3}
SMALL = {
    "xiong2022": [],
    "garage": ["time.days=7"],
    "huang2024": ["tenants.count=3"],
    "lin2023-day-ahead": ["fleet.travel.count=20"],
    "lin2023-table4": ["fleet.travel.count=20", "mechanism.case=day-ahead"],
    "yu2020-cycling": [],
}


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def next_command(done):
    *_, purpose, line = done.out.splitlines()
    program, *words = shlex.split(line)
    assert (purpose.split()[0], program) == ("Next", "gridgames")
    return words


def check(rows):
    amount = r"\d (kW|EUR|CNY)"
    assert re.search(amount, next(iter(rows.values())))
    assert list(rows).index("Certificate") > list(rows).index("Status") > 1
    text = " ".join(rows.values())
    assert not re.findall(rf"\d{{4}} (?:kW|EUR|CNY)|\d{{3}}\.\d*{amount}|\.\d{{4}}%", text)
    assert not re.findall(r"\b(global|price-taking|[Uu]nguided)\b", " ".join([*rows, text]))


@pytest.mark.parametrize("name", SMALL)
def test_a_game_opens_with_money_or_power_and_its_json_keeps_the_digits(gridgames, name):
    done = gridgames("run", name, *sets(*SMALL[name]), "--no-report", "--json", "--out", "run")
    result = load_run("run")
    check(headline_rows(result))
    metrics = json.loads(done.out)["metrics"]
    assert any(value != round(value, 4) for value in metrics.values())


@pytest.mark.parametrize("name", GENERAL)
def test_so_does_a_general_mechanism(name):
    check(headline_rows(play(CAST, name)))


def test_every_scenario_answers_one_question(gridgames):
    assert sorted(name for names in BY_QUESTION.values() for name in names) == bundled_names()
    lines = gridgames("list").out.splitlines()
    assert lines[lines.index("Which prices keep a feeder within its limits?") + 1].split()[0] == (
        "baran-wu"
    )


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize(
    ("first", "verbs"),
    [
        (["run", "xiong2022"], ["init"]),
        (["run", "xiong2022", *sets("tariff.mean=0.48")], ["sweep", "run"]),
        (["run", "my cast.toml", *sets("mechanism.name=bargaining")], ["compare", "verify"]),
        (["run", "garage", *sets("time.days=3", "tariff.shortest_h=7")], ["run"]),
        (["run", "yu2020-cycling", *sets("mechanism.max_rounds=4")], ["run"]),
        (["converge", "yu2020-cycling", "--rule", "damped", "--starts", "0"], ["run"]),
    ],
)
def test_the_next_command_works(gridgames, first, verbs):
    Path("my cast.toml").write_text(tomli_w.dumps(CAST))
    words = first
    for verb in [None, *verbs]:
        if verb:
            assert words[0] == verb
        done = gridgames(*words, *["--no-report"] * (words[0] in ("run", "compare")))
        assert done.status == 0 or (verb is None and done.status == 3), done.err
        if verb != verbs[-1]:
            words = next_command(done)


def test_a_cycle_points_to_a_study_of_every_rule(gridgames):
    changes = sets("mechanism.rule=simultaneous", "seed=2")
    done = gridgames("run", "yu2020-cycling", *changes, "--no-report")
    assert next_command(done) == ["converge", "yu2020-cycling", *sets("seed=2")]


def test_a_price_list_points_to_its_own_files_though_its_folder_has_a_bundled_name(gridgames):
    gridgames("init", "garage")
    files = "--sessions", "garage-sessions.csv", "--prices", "garage-prices.csv"
    done = gridgames("price", *files, "--bands", "2", "--days", "7", "--out", "city", "--no-report")
    assert next_command(done) == ["run", "city/scenario.toml", *sets("tariff.bands=3")]


def test_a_terminal_wraps_sentences_under_themselves_but_never_a_command():
    command = "gridgames run " + "--set a=1 " * 8
    lines = [a + b for a, b in aligned({"Saving": "much " * 20, "Next": f"Do:\n{command}"}, 50)]
    assert [len(line) <= 50 for line in lines] == [True] * 4 + [False]
    assert lines[1].startswith(" " * 10 + "much")
    assert lines[-1] == " " * 10 + command
