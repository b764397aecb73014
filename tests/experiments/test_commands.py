import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from gridgames import __version__
from gridgames.experiments import load_scenario
from gridgames.experiments.scenarios.bundled import bundled_names
from gridgames.experiments.scenarios.overrides import map_leaves


def test_a_run_ends_with_a_summary_and_a_folder(gridgames):
    done = gridgames("run", "xiong2022")
    [folder] = Path("runs").iterdir()
    assert done.status == 0
    for words in ("3,554 CNY", "flat tariff", "661 CNY", "equilibrium", "is proven", str(folder)):
        assert words in done.out
    names = {"summary.json", "tariff.csv", "schedules.csv", "messages.csv", "report.html"}
    assert names <= {file.name for file in folder.iterdir()}
    assert list(folder.rglob("*.png"))


def test_json_prints_the_summary_alone(gridgames):
    changes = ["--set", "fleet.group.0.count=80", "--set", "mechanism.solver=exact"]
    done = gridgames("run", "xiong2022", "--json", "--no-report", "--out", "run", *changes)
    summary = json.loads(done.out)
    assert summary == json.loads(Path("run/summary.json").read_text())
    assert (summary["format"], summary["rounds"], summary["messages"]) == (1, 2, 9)
    assert summary["metrics"]["evs"] == 110
    assert len(summary["series"]["price"]) == len(summary["series"]["ev_kw"]) == 24


@pytest.mark.parametrize("name", bundled_names())
def test_every_listed_scenario_can_be_copied_with_its_comments(gridgames, name):
    assert name in gridgames("list").out
    assert gridgames("init", name, "mine.toml").status == 0
    assert "# " in Path("mine.toml").read_text(encoding="utf-8")
    copy, original = (
        map_leaves(
            load_scenario(it).model_dump(), lambda x: x.read_bytes() if isinstance(x, Path) else x
        )
        for it in ("mine.toml", name)
    )
    assert copy == original
    assert gridgames("init", name, "mine.toml").status == 2


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("storage.capacity=1", "Did you mean 'capacity_kwh'"),
        ("storage.capacity_kwh=big", "storage.capacity_kwh: 'big'"),
        ("storage.capacity_kwh=true", "storage.capacity_kwh: True"),
        ("storage.power_kw=-1", "storage.power_kw: -1"),
        ("market.price.2=nan", "market.price.2: nan"),
        ("tariff.mean=inf", "tariff.mean: inf"),
        ("market.price.file=absent.csv", "absent.csv"),
        ("market.price=[1, 2, 3, 4, 5]", "market.price: 5 values"),
        ("fleet.group.7.count=1", "from 0 to 2"),
        ("fleet.group.0.plugged=['9-17']", "fleet.group.0.plugged"),
        ("mechanism.name=retail", "Did you mean 'retail-pricing'"),
        ("time.zone=Oslo", "time.zone"),
        ("time.slot_minutes=7", "do not divide a day"),
        ("format=2", "Upgrade gridgames"),
        ("seed", "key=value"),
    ],
)
def test_bad_input_exits_2_with_its_key_and_writes_nothing(gridgames, assignment, words):
    done = gridgames("run", "xiong2022", "--set", assignment)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("scenario", "words"),
    [("xiong2020", "Did you mean 'xiong2022'"), ("no.toml", "no such"), ("bad.toml", "line 2")],
)
def test_a_scenario_that_cannot_be_read_is_named(gridgames, scenario, words):
    Path("bad.toml").write_text("format = 1\nseed = = 2\n")
    done = gridgames("run", scenario)
    assert done.status == 2
    assert words in done.err


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, gridgames.experiments.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "mesa", "pydantic", "matplotlib"} & set(loaded)


def test_the_version_is_that_of_the_project(gridgames):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert __version__ == project["project"]["version"]
    assert gridgames("--version").out == f"gridgames {__version__}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("co", ["compare", "converge"]), ("run ci", ["city", "circle.toml"]), ("init ci", ["city"])],
)
def test_the_shell_completes_commands_and_scenarios(gridgames, monkeypatch, typed, offered):
    Path("circle.toml").touch()
    monkeypatch.setenv("_GRIDGAMES_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"gridgames {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert gridgames().out.split() == offered


def test_a_newcomers_slips_get_a_remedy(gridgames):
    gridgames("init", "garage")
    assert "gridgames price --sessions" in gridgames("run", "garage-sessions.csv").err
    swapped = "--sessions", "garage-prices.csv", "--prices", "garage-sessions.csv"
    assert "swapped?" in gridgames("price", *swapped).err
    gridgames("run", "xiong2022", "--no-report", "--out", "many/one")
    assert "runs in it: many/one." in gridgames("verify", "many").err
