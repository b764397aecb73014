"""The tutorial's game as a package of its own, beside a broken one."""

import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from gridgames_cournot import Cournot
from hypothesis import given
from hypothesis import strategies as st

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import register_mechanism
from support.manual import DOCS, blocks, check_console
from support.tutorials import save_files

PAGE, PACKAGE = "tutorials/own-mechanism.md", DOCS / "examples/cournot"
COMMANDS = """
import contextlib, io, json, sys
from gridgames.experiments.cli import main
done = {}
for line in sys.argv[1:]:
    with contextlib.redirect_stdout(io.StringIO()) as out:
        with contextlib.redirect_stderr(io.StringIO()) as err:
            try:
                main(line.split())
            except SystemExit as stop:
                done[line] = stop.code, out.getvalue(), err.getvalue()
print(json.dumps(done))
"""
"""All in one process, since each would spend seconds on its imports."""


def cournot_price(choke_price, costs):
    """(choke price + Σ costs) ÷ (n + 1), over the n generators whose cost lies below it."""
    return min((choke_price + sum(sorted(costs)[:n])) / (n + 1) for n in range(len(costs) + 1))


def test_the_installed_package_gets_every_command(tmp_path):
    save_files(PAGE, tmp_path)
    site = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline]
    subprocess.run([*pip, "--target", site, tmp_path], check=True)
    (broken := site / "broken-1.dist-info").mkdir()
    (broken / "METADATA").write_text("Name: broken\nVersion: 1")
    (broken / "entry_points.txt").write_text("[gridgames.mechanisms]\nbroken = broken:Game")
    (site / "broken.py").write_text("import something_absent")
    tutorial = re.findall(r"^\$ gridgames (.*)", "".join(blocks(PAGE, "console")), re.M)
    commands = {
        line: f"{line} --workers 1" if line.startswith(("sweep", "converge")) else line
        for line in ["list", *tutorial]
    }
    refused = "run cournot.toml --set mechanism.name=broken"

    printed = subprocess.check_output(
        [sys.executable, "-c", COMMANDS, *commands.values(), refused],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
    )

    done = json.loads(printed)

    def replay(*words):
        status, out, err = done[commands[" ".join(words)]]
        return SimpleNamespace(status=status or 0, out=out, err=err)

    check_console(PAGE, replay)
    assert {line.split()[0] for line in commands} == {"list", "run", "verify", "sweep", "converge"}
    assert {line: status for line, (status, _, _) in done.items() if status} == {refused: 2}
    assert "Generators choose their output" in done["list"][1]
    for line in ("list", refused):
        assert "the plug-in 'broken' (broken:Game) is broken: ModuleNotFoundError" in done[line][2]
    prices = [cournot_price(choke, [0.1, 0.15, 0.2]) for choke in (0.6, 0.9, 1.2, 0.8)]
    summary = json.loads((tmp_path / "one/summary.json").read_text())
    assert summary["series"]["price"] == pytest.approx(np.repeat(prices, 6), rel=1e-3)
    assert "generator 3" in (tmp_path / "one/report.html").read_text()
    swept = pd.read_csv(tmp_path / "by-cost/sweep.csv")
    expected = np.mean(prices) + (swept["costs.2"] - 0.2) / 4
    assert swept["mean_price"].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert set(pd.read_csv(tmp_path / "study/convergence.csv")["equilibrium"].dropna()) == {1}


@given(st.floats(0.5, 2), st.lists(st.floats(0, 0.45), min_size=1, max_size=5))
def test_the_equilibrium_is_the_closed_form(choke_price, costs):
    register_mechanism("cournot", Cournot)
    play = {"name": "cournot", "rule": "in-turn", "tolerance": 1e-9}
    result = run(load_scenario({"mechanism": play, "choke_price": choke_price, "costs": costs}))
    price = cournot_price(choke_price, costs)
    assert result.status == "equilibrium"
    assert result.metrics["mean_price"] == pytest.approx(price, abs=1e-4)
    outputs_kw = np.maximum(price - np.array(costs), 0) / 0.001
    assert result.strategies["output_kw"][:, 0] == pytest.approx(outputs_kw, abs=0.1)


def test_the_tutorial_builds_the_example_in_under_100_lines(tmp_path):
    files = save_files(PAGE, tmp_path)
    assert files == {file.name: file.read_text() for file in PACKAGE.glob("*.*")}
    assert (files["gridgames_cournot.py"] + files["pyproject.toml"]).count("\n") < 100
