"""Hands jobs to workers, a few at a time, so that memory does not grow with their number."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from gridgames.environment.errors import InputError
from gridgames.experiments.sweeps.jobs import Job
from gridgames.experiments.sweeps.processes import WorkerProcesses

JOBS_PER_WORKER = 2
"""One under way and one waiting, so that no worker idles while an answer is saved."""


class Pool(ABC):
    def perform(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Any]]:
        """Each job's number with its task's value or a `Failure`, in the order of finishing."""
        waiting = iter(jobs)
        under_way: dict[Future[Any], Job] = {}
        while True:
            room = JOBS_PER_WORKER * max(self._workers(), 1) - len(under_way)
            for job in islice(waiting, max(room, 0)):
                under_way[self._submit(job)] = job
            if not under_way:
                return
            for future in wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done:
                job = under_way.pop(future)
                answer = self._answer(future, job)
                if isinstance(answer, InputError):
                    raise answer
                yield job.number, answer

    @abstractmethod
    def close(self) -> None:
        """Stop at once, also in the middle of a job."""

    @abstractmethod
    def _workers(self) -> int: ...

    @abstractmethod
    def _submit(self, job: Job) -> Future[Any]: ...

    def _answer(self, future: Future[Any], job: Job) -> Any:
        return future.result()


class LocalPool(Pool):
    def __init__(self, workers: int | None, jobs: int) -> None:
        """By default a worker per core, and never so many that they would swamp the machine."""
        if workers is not None and workers < 1:
            raise InputError("--workers", f"{workers} workers can do nothing", "Use at least 1.")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        cores = cores or 1
        self._count = max(min(workers or cores, 4 * cores, jobs), 1)
        self._processes = WorkerProcesses(start_now=self._count)
        self._threads = ThreadPoolExecutor(self._count)

    def close(self) -> None:
        self._processes.close()
        self._threads.shutdown(cancel_futures=True)

    def _workers(self) -> int:
        return self._count

    def _submit(self, job: Job) -> Future[Any]:
        return self._threads.submit(self._processes.perform, job.pack(), {})
