"""Worker processes that may die without harm to each other.

One death breaks a whole `ProcessPoolExecutor` and does not say which job caused it. Spawning also
runs the user's script again, and forking is unsafe once a solver has started threads.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gridgames.experiments.sweeps.jobs import Failure

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
"""Also with one worker, since the order of a sum, and so its last digit, follows the threads."""

Process = subprocess.Popen[bytes]


class WorkerProcesses:
    """Each thread that calls `perform` gets a process to itself for the length of the job."""

    def __init__(self, start_now: int = 0) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self._alive: set[Process] = set()
        self._idle = [self._start() for _ in range(start_now)]

    def perform(self, packed: bytes, copies: Mapping[str, str]) -> Any:
        """A job is blamed only if a fresh process dies of it too: the first may have been shot."""
        for fresh in (False, True):
            process = self._take(fresh)
            assert process.stdin is not None
            assert process.stdout is not None
            try:
                pickle.dump((packed, copies), process.stdin)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                exit_status = self._bury(process)
            else:
                self._idle.append(process)
                return answer
        return Failure("crashed", _death(exit_status))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            alive = list(self._alive)
        for process in alive:
            process.kill()
        for process in alive:
            self._bury(process)

    def _take(self, fresh: bool) -> Process:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the worker processes were closed")
            return self._idle.pop(0) if self._idle and not fresh else self._start()

    def _start(self) -> Process:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gridgames.experiments.sweeps.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **os.environ,
                **ONE_THREAD,
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
                "PYTHONUNBUFFERED": "1",
            },
        )
        self._alive.add(process)
        return process

    def _bury(self, process: Process) -> int:
        # A process that leaves in good order closes its pipes a moment before it ends.
        with suppress(subprocess.TimeoutExpired):
            process.wait(timeout=2)
        process.kill()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()
        with self._lock:
            self._alive.discard(process)
        return process.wait()


def _death(exit_status: int) -> str:
    if exit_status >= 0:
        return f"The run ended its worker process twice, with exit status {exit_status}."
    name = {int(known): known.name for known in signal.Signals}.get(-exit_status, "a signal")
    hint = " Too little memory is the usual cause." if name == "SIGKILL" else ""
    return f"The run's worker process was killed twice, by {name}.{hint}"
