"""What earlier releases wrote still opens. Never regenerate these examples; add new ones."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from gridgames.experiments import load_run, load_sweep, sweep, verify

STORED = Path(__file__).parents[1] / "stored"
RUNS = sorted(file.parent for file in STORED.glob("*/*/summary.json"))


def test_there_is_an_example_of_each_of_the_five_games():
    assert len({load_run(folder).mechanism for folder in RUNS}) >= 5


@pytest.mark.parametrize("folder", RUNS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_run_opens_whole_and_verifies(folder):
    written, opened = json.loads((folder / "summary.json").read_text()), load_run(folder)
    assert opened.metrics == written["metrics"]
    for name, values in written["series"].items():
        np.testing.assert_array_equal(opened.series[name], np.array(values, dtype=float))
    assert verify(folder).problems == ()


def test_a_stored_sweep_opens_and_needs_no_run_again(tmp_path):
    folder = shutil.copytree(STORED / "format-1/sweep", tmp_path / "sweep")
    before = {file: file.stat().st_mtime_ns for file in (folder / "runs").iterdir()}
    table = load_sweep(folder)
    assert table["operator_profit"].tolist() == pytest.approx([2771.6107, 3554.4551], abs=1e-4)
    assert sweep("xiong2022", {"storage.capacity_kwh": [6000, 8000]}, folder).equals(table)
    assert {file: file.stat().st_mtime_ns for file in before} == before
