"""`--force` replaces what gridgames wrote, and nothing else."""

import json
import shutil
from pathlib import Path

import pytest

from gridgames.experiments import load_run, load_sweep, save_run, verify

pytestmark = pytest.mark.usefixtures("inline")

RUN = "run", "xiong2022", "--no-report"
SWEEP = "sweep", "xiong2022", "--vary", "storage.capacity_kwh=6000,8000", "--keep-runs"
CONVERGE = "converge", "yu2020-cycling", "--starts", "0", "--set", "mechanism.rule=in-turn"
STORED = Path(__file__).parents[1] / "stored" / "format-1"


def plant(folder, *names):
    """Files of the user's, each with its own name as its content."""
    for name in names:
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(name)
    return lambda: all(Path(folder, name).read_text() == name for name in names)


def listing(folder):
    return sorted(file.relative_to(folder).as_posix() for file in Path(folder).rglob("*"))


@pytest.mark.parametrize("command", [RUN, SWEEP, CONVERGE], ids=lambda command: command[0])
@pytest.mark.parametrize("marker", ["contents.json", "sweep.json", "regret_by_round.csv"])
def test_a_file_with_a_markers_name_does_not_make_a_folder_ours(gridgames, command, marker):
    plant("book", "chapter.tex", "runs/monday.txt")
    Path("book", marker).write_text('{"tables": ["oak"], "sha256": {"chapter.tex": ""}}')
    before = listing("book")
    done = gridgames(*command, "--out", "book", "--force")
    assert (done.status, "chapter.tex" in done.err) == (2, True)
    assert listing("book") == before


@pytest.mark.parametrize("command", [RUN, SWEEP, CONVERGE], ids=lambda command: command[0])
def test_the_users_files_among_results_are_kept(gridgames, command):
    assert gridgames(*command, "--out", "out").status == 0
    names = "notes.md", "mine.csv", "inputs/3-mine.csv", "figures/tariff.png", ".partial-thesis"
    intact = plant("out", *names, "runs/monday.txt", "runs/000001/notes.md", "runs/000007.json")
    before = listing("out")
    assert gridgames(*command, "--out", "out", "--force").status == 0
    assert intact()
    assert listing("out") == before


def test_a_replaced_run_leaves_none_of_its_own_files(gridgames):
    gridgames("run", "xiong2022", "--out", "out", "--figures", "svg")
    gridgames("run", "yu2020-cycling", "--no-report", "--out", "fresh")
    gridgames("run", "yu2020-cycling", "--no-report", "--out", "out", "--force")
    assert listing("out") == listing("fresh")


def test_the_figures_of_an_earlier_release_are_recognised_by_its_report(gridgames):
    gridgames("run", "xiong2022", "--out", "out")
    contents = json.loads(Path("out/contents.json").read_text())
    del contents["drawn"]
    Path("out/contents.json").write_text(json.dumps(contents))
    shutil.copy("out/figures/tariff.png", "out/figures/for-my-talk.png")
    assert gridgames(*RUN, "--out", "out", "--force").status == 0
    assert listing("out/figures") == ["for-my-talk.png"]
    assert not Path("out/report.html").exists()


@pytest.mark.parametrize("name", ["report.html", "figures/tariff.png"])
@pytest.mark.parametrize(
    "command", [("run", "xiong2022", "--out", "out", "--force"), ("report", "out")]
)
def test_a_users_file_in_the_way_is_named_and_kept(gridgames, command, name):
    gridgames(*RUN, "--out", "out")
    intact, before = plant("out", name), listing("out")
    done = gridgames(*command)
    assert (done.status, name in done.err) == (2, True)
    assert intact()
    assert listing("out") == before


def test_a_users_table_in_a_sweeps_way_is_named_and_kept(gridgames):
    gridgames(*SWEEP, "--out", "out")
    intact = plant("out", "runs/000003.json")
    done = gridgames("sweep", "xiong2022", "--vary", "seed=1..3", "--out", "out", "--force")
    assert (done.status, "runs/000003.json" in done.err) == (2, True)
    assert intact()
    assert len(load_sweep("out")) == 2


def test_an_edited_scenario_is_played_and_kept(gridgames):
    gridgames(*RUN, "--out", "out")
    edited = Path("out/scenario.toml").read_text().replace("8000", "6000") + "# why I did this\n"
    Path("out/scenario.toml").write_text(edited)
    done = gridgames("run", "./out", "--no-report", "--out", "out", "--force")
    assert "scenario.toml.bak" in done.err
    assert Path("out/scenario.toml.bak").read_text() == edited
    assert load_run("out").scenario["storage"]["capacity_kwh"] == 6000


def test_init_keeps_the_file_that_it_replaces(gridgames):
    for text in ("first", "second"):
        Path("site.toml").write_text(text)
        assert gridgames("init", "xiong2022", "site.toml", "--force").status == 0
    assert [Path(f"site.toml.bak{n}").read_text() for n in ("", 2)] == ["first", "second"]


@pytest.mark.parametrize("command", [RUN, SWEEP, CONVERGE], ids=lambda command: command[0])
def test_the_folder_that_the_shell_stands_in_stays(gridgames, tmp_path, command):
    inode = tmp_path.stat().st_ino
    for more in ([], ["--force"]):
        assert gridgames(*command, "--out", ".", *more).status == 0
        assert (tmp_path.stat().st_ino, bool(listing("."))) == (inode, True)


def test_nothing_is_replaced_through_a_link_or_outside_the_folder(gridgames, tmp_path):
    shutil.copytree(STORED / "retail-pricing", "out")
    Path("out/inputs").rename("data")
    Path("out/inputs").symlink_to(tmp_path / "data")
    intact, before = plant(".", "thesis.csv"), listing("data")
    contents = json.loads(Path("out/contents.json").read_text())
    contents["sha256"]["../thesis.csv"] = ""
    Path("out/contents.json").write_text(json.dumps(contents))
    assert gridgames(*RUN, "--out", "out", "--force").status == 0
    assert intact()
    assert listing("data") == before


@pytest.mark.parametrize("moves", [1, 9, 20])
def test_an_interrupt_midway_through_the_exchange_restores_the_run(tmp_path, monkeypatch, moves):
    folder = shutil.copytree(STORED / "retail-pricing", tmp_path / "run")
    other, before = load_run(STORED / "microgrid-trading"), listing(folder)
    rename, done = Path.rename, []

    def interrupted(source, target):
        done.append(rename(source, target))
        if len(done) == moves:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        save_run(other, folder, force=True, report=False)
    assert listing(folder) == before
    assert verify(folder).passed
