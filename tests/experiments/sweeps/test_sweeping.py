import json

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock

from gridgames.environment import InputError
from gridgames.experiments import load_scenario, load_sweep, run, sweep, verify
from gridgames.experiments.sweeps import sweeping
from support.dice import DICE, write_prices

pytestmark = pytest.mark.usefixtures("inline")


@pytest.fixture
def unplotted(monkeypatch):
    monkeypatch.setattr("gridgames.experiments.sweeps.plot.plot_sweep", lambda *_: b"")


def test_a_row_per_run_in_the_order_of_the_grid():
    table = sweep(DICE, {"x": np.array([3, 2]), "seed": range(2)}, overrides={"price": 0.5})
    assert list(table.columns[:5]) == ["x", "seed", "status", "bill", "throw"]
    assert table[["x", "seed", "bill"]].to_numpy().tolist() == [
        [3, 0, 1.5],
        [3, 1, 1.5],
        [2, 0, 1.0],
        [2, 1, 1.0],
    ]
    alone = [run(load_scenario(DICE, {"seed": seed})).metrics["throw"] for seed in range(2)]
    assert table["throw"].tolist() == alone * 2
    assert alone[0] != alone[1]


def test_the_command_meets_an_independent_solver(gridgames, tmp_path):
    vary = ["--vary", "storage.capacity_kwh=6000,10000", "--vary", "tariff.mean=0.5,5"]
    done = gridgames("sweep", "xiong2022", *vary, "--out", "out")
    assert done.status == 0
    assert "2 equilibrium, 2 infeasible" in done.out
    table = pd.read_csv(tmp_path / "out/sweep.csv")
    assert table["operator_profit"][::2].tolist() == pytest.approx([2771.6107, 3980.4996], abs=1e-3)
    assert table["cause"][1::2].str.contains("tariff.mean").all()
    assert (tmp_path / "out/sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_with_no_result_fails(gridgames, tmp_path):
    (tmp_path / "dice.toml").write_text('fault = "raise"\nmechanism.name = "dice"')
    done = gridgames("sweep", "dice.toml", "--vary", "title='$x_{',=1+1", "--out", "out")
    assert done.status == 2
    assert "ZeroDivisionError: by design" in done.err
    assert pd.read_csv(tmp_path / "out/sweep.csv")["title"].tolist() == ["$x_{", "'=1+1"]
    assert "Traceback" in json.loads((tmp_path / "out/runs/000001.json").read_text())["traceback"]


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"sed": [1]}, {}, "sed: unknown key. Did you mean 'seed'"),
        ({"x": [1, 2], "seed": [0, 1, -1]}, {}, "with x=1, seed=-1: seed"),
        ({"x": [1, 2], "price": [1, -1]}, {}, "with x=1, price=-1: price: it falls to -1"),
        ({"price.file": ["absent.csv"]}, {}, "there is no file"),
        ({"x": [1, 1.0]}, {}, "listed 2 times"),
        ({"x": []}, {}, "no values"),
        ({"x": 3}, {}, "not a list"),
        ({}, {}, "nothing is varied"),
        ({"diary": ["a"]}, {}, "both set and varied"),
        ({"x": range(1000), "seed": range(101)}, {}, "101,000 runs.*at most 100,000"),
        ({"x": range(10**12)}, {}, "at most 100,000"),
        ({"x": [1]}, {"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "either --workers or"),
    ],
)
def test_a_bad_grid_is_refused_before_the_first_run(vary, options, message, diary, tmp_path):
    with pytest.raises(InputError, match=message):
        sweep(DICE, vary, tmp_path / "out", overrides={"diary": str(diary.folder)}, **options)
    assert not diary.plays()
    assert not (tmp_path / "out").exists()


@pytest.mark.usefixtures("unplotted")
class TestFolder:
    @pytest.fixture
    def again(self, tmp_path, diary):
        """Repeats a finished sweep over a price file."""
        prices = write_prices(tmp_path / "prices.csv", 0.25)
        scenario = DICE | {"price": {"file": prices}, "diary": str(diary.folder)}

        def again(vary=None, **options):
            return sweep(scenario, vary or {"x": [1, 2]}, tmp_path / "out", **options)

        again()
        return again

    def test_only_missing_runs_are_played(self, again, diary, tmp_path):
        before = (tmp_path / "out/sweep.csv").read_bytes()
        (tmp_path / "out/runs/000002.json").unlink()
        assert load_sweep(tmp_path / "out")["bill"].tolist() == [0.25]
        write_prices(tmp_path / "prices.csv", 0.25)
        pd.testing.assert_frame_equal(again(), load_sweep(tmp_path / "out"))
        assert diary.plays() == {1: 1, 2: 2}
        assert (tmp_path / "out/sweep.csv").read_bytes() == before

    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"vary": {"x": [1, 3]}}, "the values of x changed"),
            ({"vary": {"seed": [1, 2]}}, "it varied x and not seed"),
            ({"overrides": {"seed": 5}}, "seed was not set and is 5"),
            ({"overrides": {"price.scale": 2}}, "price.scale was not set"),
        ],
    )
    def test_another_sweep_is_refused(self, again, change, message, tmp_path):
        with pytest.raises(InputError, match=message):
            again(**change)
        assert load_sweep(tmp_path / "out")["bill"].tolist() == [0.25, 0.5]

    def test_changed_data_need_force(self, again, tmp_path):
        write_prices(tmp_path / "prices.csv", 0.125)
        with pytest.raises(InputError, match=r"the content of prices\.csv changed"):
            again()
        assert again(force=True)["bill"].tolist() == [0.125, 0.25]

    def test_data_that_change_midway_stop_the_sweep(self, again, tmp_path):
        def meddle(text):
            if text.startswith("1 of"):
                write_prices(tmp_path / "prices.csv", 0.125)

        with pytest.raises(InputError, match="changed during the sweep"):
            again({"x": [1, 2, 3, 4]}, force=True, progress=meddle)
        table = load_sweep(tmp_path / "out")
        assert table["bill"].tolist() == [0.25 * table["x"].item()]

    def test_kept_runs_verify(self, again, tmp_path):
        again(keep_runs=True)
        (tmp_path / "prices.csv").unlink()
        assert verify(tmp_path / "out/runs/000002").passed

    @pytest.mark.parametrize(
        ("file", "content", "message"),
        [
            ("runs/000001.json", '{"status"', "this record is damaged"),
            ("sweep.json", "[]", "this file is damaged"),
            ("sweep.json", '{"format": 2}', "newer than this release"),
        ],
    )
    def test_damage_is_named(self, again, file, content, message, tmp_path):
        (tmp_path / "out" / file).write_text(content)
        with pytest.raises(InputError, match=message):
            again()

    def test_two_sweeps_cannot_share_a_folder(self, again, tmp_path):
        with FileLock(tmp_path / "out/.lock"), pytest.raises(InputError, match="another sweep"):
            again(force=True)
        assert len(load_sweep(tmp_path / "out")) == 2

    def test_even_force_spares_a_folder_of_the_user(self, tmp_path):
        (tmp_path / "thesis.tex").touch()
        with pytest.raises(InputError, match="something other than earlier results"):
            sweep(DICE, {"x": [1]}, tmp_path, force=True)


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setattr(sweeping, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"gridgames\[cluster\]"):
        sweep(DICE, {"x": [1]}, scheduler="tcp://127.0.0.1:1")
