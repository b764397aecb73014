"""A pool on Dask distributed. Data files go out and answers come back, so no disk is shared.

A Dask worker plays each job in a child process, as the local pool does. A run that kills its
process therefore costs the cluster no worker, and gives the same row.
"""

import asyncio
import hashlib
import logging
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import distributed

from gridgames.environment.errors import InputError
from gridgames.experiments.sweeps.jobs import Failure, Job
from gridgames.experiments.sweeps.pool import Pool
from gridgames.experiments.sweeps.processes import WorkerProcesses

CONNECT_SECONDS = 4
RECOUNT_SECONDS = 1.0
INSTALL = "Install the same release of gridgames on the scheduler and on every worker."


class Outpost(distributed.WorkerPlugin):
    """A sweep's data files and processes on each Dask worker, also on one that joins later."""

    def __init__(self, files: Iterable[Path]) -> None:
        self.release = version("gridgames")
        self._contents = {str(file): (file.name, file.read_bytes()) for file in files}

    def setup(self, worker: Any) -> None:
        self._folder = Path(tempfile.mkdtemp("-gridgames", dir=worker.local_directory)).resolve()
        self.copies = {}
        for number, (original, (name, content)) in enumerate(self._contents.items()):
            copy = self._folder / str(number) / name
            copy.parent.mkdir()
            copy.write_bytes(content)
            self.copies[original] = str(copy)
        self._contents = {}
        self.processes = WorkerProcesses()

    def teardown(self, worker: Any) -> None:
        self.processes.close()
        shutil.rmtree(self._folder, ignore_errors=True)


def _perform_at_outpost(name: str, packed: bytes) -> Any:
    worker = distributed.get_worker()
    outpost = worker.plugins[name]
    if (release := version("gridgames")) != outpost.release:
        cause = f"this worker has gridgames {release}, and the sweep needs {outpost.release}"
        return InputError(worker.address, cause, INSTALL)
    try:
        return outpost.processes.perform(packed, outpost.copies)
    except ChildProcessError:
        raise distributed.Reschedule from None  # This worker is shutting down.


async def _require_scheduler(address: str) -> None:
    """Dask's own timeout leaves out the handshake, so it waits for ever on a silent server."""
    security = distributed.Security().get_connection_args("client")
    async with (
        asyncio.timeout(CONNECT_SECONDS),
        distributed.rpc(address, connection_args=security) as server,
    ):
        if (await server.identity())["type"] in ("Worker", "Nanny"):
            raise ConnectionError("that is a worker's address")


class ClusterPool(Pool):
    def __init__(
        self, address: str, files: Iterable[Path], identity: str, progress: Callable[[str], None]
    ) -> None:
        """A sweep that comes back with the same `identity` clears what it left when killed."""
        self._where = f"--scheduler {address}"
        self._name = f"gridgames-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
        self._progress = progress
        self._threads, self._counted_at = 0, float("-inf")
        outpost = Outpost(files)
        self._client = self._connect(address)
        self._executor = self._client.get_executor(pure=False)
        try:
            self._client.register_plugin(outpost, name=self._name)
        except Exception as error:
            self.close()
            cause = f"the workers cannot be set up ({type(error).__name__}: {error})"
            raise InputError(self._where, cause, INSTALL) from None

    def close(self) -> None:
        with _quiet(), suppress(Exception):  # A scheduler that is gone needs no tidying.
            try:
                if self._client.status == "running":
                    self._executor.shutdown(wait=False)
                    self._client.unregister_worker_plugin(self._name)
            finally:
                self._client.close()

    def _connect(self, address: str) -> Any:
        remedy = "Start `dask scheduler`, and give the address that it prints: tcp://HOST:PORT."
        host, _, port = address.rpartition("//")[2].rpartition(":")
        if not host or not port.isdecimal():
            raise InputError(self._where, "this address lacks a host or a port", remedy)
        try:
            # In a thread, since a notebook's own has an event loop running.
            with _quiet(), ThreadPoolExecutor(1) as thread:
                thread.submit(asyncio.run, _require_scheduler(address)).result()
                return distributed.Client(address, set_as_default=False)
        except Exception as error:
            why = str(error) or f"no answer in {CONNECT_SECONDS:g} s"
            cause = f"no Dask scheduler can be reached there ({why})"
            raise InputError(self._where, cause, remedy) from None

    def _workers(self) -> int:
        if time.monotonic() - self._counted_at >= RECOUNT_SECONDS:
            with self._connected():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
            if not self._threads:
                self._progress("waiting for a worker to join the scheduler")
        return self._threads

    def _submit(self, job: Job) -> Future[Any]:
        packed = job.pack()
        with self._connected():
            return self._executor.submit(_perform_at_outpost, self._name, packed)

    def _answer(self, future: Future[Any], job: Job) -> Any:
        # Dask blames every job that a lost worker held, so a job is given a second life.
        with self._connected():
            with suppress(distributed.KilledWorker):
                return future.result()
            with suppress(distributed.KilledWorker):
                return self._submit(job).result()
        return Failure("crashed", "Every Dask worker that took this run was lost.")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """A fault of the cluster is no fault of a run: it stops the sweep, and makes no row."""
        again = "The finished runs are saved: run the same command again to go on."
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except InputError:
            raise
        except (OSError, CancelledError):
            raise InputError(self._where, "the connection was lost", again) from None
        except Exception as error:
            cause = f"the cluster failed ({type(error).__name__}: {error})"
            raise InputError(self._where, cause, f"{INSTALL} {again}") from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for what we report in a sentence."""
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
