"""Sweeps on real worker processes, some of which die."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from gridgames.environment import InputError
from gridgames.experiments import load_sweep, sweep
from gridgames.experiments.sweeps import sweeping
from support.dice import DICE, python_process, wait_until
from support.inline_pool import InlinePool

COMMAND = "import support.dice as d, gridgames.experiments.cli as c; d.register(); c.main()"


def test_a_failing_run_becomes_a_row_and_the_rest_go_on():
    faults = ["infeasible", "raise", "print", "regret", "kill", ""]
    table = sweep(DICE, {"fault": faults}, workers=1).set_index("fault")
    assert table["status"].tolist() == [
        *("infeasible", "crashed", "equilibrium", "not-converged", "crashed", "equilibrium")
    ]
    assert table["bill"].notna().tolist() == [False, False, True, True, False, True]
    assert table["cause"]["infeasible"] == "x: nothing fits. Loosen it."
    assert table["cause"]["raise"] == "ZeroDivisionError: by design"
    assert "SIGKILL" in table["cause"]["kill"]
    assert "could still gain 100%" in table["cause"]["regret"]


def test_a_killed_sweep_resumes_to_the_same_rows(diary, tmp_path, monkeypatch):
    """One worker until the sweep is killed; then two, out of order, of which one is shot."""
    scenario, out = tmp_path / "dice.toml", tmp_path / "out"
    scenario.write_text(f"diary = '{diary.folder}'\nmechanism.name = 'dice'")
    arguments = ["sweep", scenario, "--vary", "x=1..8", "--out", out, "--workers", 1]
    diary.hold(4)
    with python_process("-c", COMMAND, *arguments, cwd=tmp_path) as owner:
        worker = psutil.Process(diary.await_play(4)[1])
        wait_until(lambda: len(load_sweep(out)) == 3)
        owner.send_signal(signal.SIGKILL)
    wait_until(lambda: _is_gone(worker))
    diary.entries(4)[0].unlink()

    with ThreadPoolExecutor() as background:
        resumed = background.submit(sweep, scenario, {"x": range(1, 9)}, out, workers=2)
        try:
            wait_until(lambda: resumed.done() or len(load_sweep(out)) == 7)
            os.kill(diary.await_play(4)[1], signal.SIGKILL)
        finally:
            diary.release(4)
        assert (resumed.result()["status"] == "equilibrium").all()
    assert diary.plays() == {1: 1, 2: 1, 3: 1, 4: 2, 5: 1, 6: 1, 7: 1, 8: 1}

    monkeypatch.setattr(sweeping, "LocalPool", InlinePool)
    sweep(scenario, {"x": range(1, 9)}, tmp_path / "straight")
    assert (out / "sweep.csv").read_bytes() == (tmp_path / "straight/sweep.csv").read_bytes()


def test_no_workers():
    with pytest.raises(InputError, match="0 workers"):
        sweep(DICE, {"x": [1]}, workers=0)


def _is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
