"""Sweeps on a real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

from gridgames.environment import InputError
from gridgames.experiments import load_sweep, sweep
from support.dice import DICE, python_process, wait_until, write_prices

cluster = pytest.importorskip("gridgames.experiments.sweeps.cluster", reason="no extra `cluster`")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, its process, and the workers' by id."""
    card = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(name, *options):
            command = ["-m", "dask", name, *LOOPBACK, *options]
            return stack.enter_context(python_process(*command, cwd=tmp_path))

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        options = [address, "--nthreads", 1, "--no-nanny", "--local-directory"]
        workers = [start("worker", *options, tmp_path / "disks" / name) for name in "ab"]
        with cluster.distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
        yield address, scheduler, {worker.pid: worker for worker in workers}


@pytest.mark.usefixtures("inline")
def test_a_sweep_outlives_a_worker_and_resumes_after_the_scheduler(dask, diary, tmp_path):
    address, scheduler, workers = dask
    prices = write_prices(tmp_path / "prices.csv", 0.25)
    scenario = DICE | {"price": {"file": prices}, "diary": str(diary.folder)}
    vary, out = {"x": range(1, 13)}, tmp_path / "out"
    diary.hold(5)
    diary.hold(12)
    with ThreadPoolExecutor() as background:
        swept = background.submit(sweep, scenario, vary, out, scheduler=address)
        try:
            victim, _ = diary.await_play(5)
            assert victim in workers
            os.kill(victim, signal.SIGKILL)
            diary.release(5)
            wait_until(lambda: len(diary.entries(5)) == 2)
            diary.await_play(12)
            wait_until(lambda: len(load_sweep(out)) >= 10)
        finally:
            scheduler.kill()
        with pytest.raises(InputError, match="run the same command again"):
            swept.result()

    files_read = {line for entry in diary.entries() for line in entry.read_text().splitlines()}
    assert all(Path(file).is_relative_to(tmp_path / "disks") for file in files_read)
    from_cluster = load_sweep(out)
    assert 5 in from_cluster["x"].tolist()
    diary.release(12)
    pd.testing.assert_frame_equal(sweep(scenario, vary, out), sweep(scenario, vary))


@pytest.mark.parametrize("listens", [False, True], ids=["closed port", "silent server"])
def test_an_unreachable_scheduler(listens, monkeypatch, gridgames, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        options = ["--vary", "seed=1,2", "--out", "out", "--scheduler", address]
        done = gridgames("sweep", "xiong2022", *options)
    assert done.status == 2
    assert f"--scheduler {address}: no Dask scheduler can be reached" in done.err
    assert not (tmp_path / "out").exists()


def test_an_address_needs_a_port():
    with pytest.raises(InputError, match="lacks a host or a port"):
        sweep(DICE, {"x": [1]}, scheduler="tcp://127.0.0.1")
