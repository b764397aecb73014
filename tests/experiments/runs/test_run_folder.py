import errno
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridgames.environment import InputError
from gridgames.experiments import load_run, load_scenario, run, save_run, verify
from gridgames.experiments.runs import run_folder


@pytest.fixture(scope="module")
def result():
    return run(load_scenario("liu2023", {"fleet.group.0.name": "=1+1", "settlement.days": 20}))


@pytest.fixture
def saved(result, tmp_path):
    return save_run(result, tmp_path / "run", report=False)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_saved_run_opens_as_it_was(result, saved):
    opened = load_run(saved)
    assert opened.summary() == result.summary()
    assert opened.certificate == result.certificate
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(opened.tables[name], table, check_dtype=False)
    assert "\n'=1+1," in (saved / "schedules.csv").read_text()


def test_a_run_verifies_after_it_has_moved_and_its_data_files_are_gone(gridgames):
    gridgames("init", "depot", "data/depot.toml")
    assert gridgames("run", "data/depot.toml", "--no-report", "--out", "run").status == 0
    shutil.rmtree("data")
    Path("elsewhere").mkdir()
    assert gridgames("verify", Path("run").rename("elsewhere/moved")).status == 0


@pytest.mark.parametrize(
    ("file", "column"),
    [("tariff.csv", "price"), ("schedules.csv", "02:00"), ("series.csv", "ev_kw")],
)
def test_verify_names_an_edited_cell(gridgames, saved, file, column):
    table = pd.read_csv(saved / file)
    table.loc[1, column] += 0.01
    table.to_csv(saved / file, index=False)
    done = gridgames("verify", saved)
    assert done.status == 1
    assert f"{file}: '{column}', value 2," in done.out


def _shift_charging_to_a_dearer_slot(strategies):
    strategies["schedule_kw"][1] = np.isin(range(24), [17, 18, 19]) * 5.25


def _raise_a_price(strategies):
    strategies["price"][0] += 0.01


def _invent_wind(strategies):
    strategies["wind_kw"][0] += 50
    strategies["purchase_kw"][0] -= 50


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (_shift_charging_to_a_dearer_slot, "regular hours can gain"),
        (_raise_a_price, "'tariff: mean' fails"),
        (_invent_wind, "'wind' fails"),
    ],
)
def test_the_certificate_itself_notices_edited_strategies(saved, edit, words):
    strategies = load_run(saved).strategies
    edit(strategies)
    np.savez(saved / "strategies.npz", **strategies)
    assert words in "\n".join(verify(saved).problems)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("name", ["run", "new"])
def test_a_failed_save_leaves_nothing_and_harms_nothing(result, saved, monkeypatch, failure, name):
    def fail(*_):
        raise failure

    before = contents(saved.parent)
    monkeypatch.setattr(run_folder, "_write_arrays", fail)
    with pytest.raises(type(failure)):
        save_run(result, saved.with_name(name), force=True)
    assert contents(saved.parent) == before
    assert list(saved.parent.iterdir()) == [saved]


def test_only_force_replaces_a_run_and_nothing_replaces_other_files(result, saved):
    with pytest.raises(InputError, match="--force"):
        save_run(result, saved)
    (saved / "summary.json").write_text("{}")
    assert verify(save_run(result, saved, force=True, report=False)).passed
    with pytest.raises(InputError, match="something other"):
        save_run(result, saved.parent, force=True)


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("summary.json", json.dumps({"format": 2}), "newer than this release"),
        ("summary.json", "{", "damaged"),
        ("strategies.npz", "junk", "damaged"),
        ("rounds.csv", None, "incomplete"),
    ],
)
def test_a_folder_that_cannot_be_opened_says_why(saved, file, text, words):
    (saved / file).unlink()
    if text:
        (saved / file).write_text(text)
    with pytest.raises(InputError, match=words):
        load_run(saved)
