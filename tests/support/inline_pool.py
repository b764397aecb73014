from concurrent.futures import Future

from gridgames.experiments.sweeps.jobs import perform
from gridgames.experiments.sweeps.pool import Pool


class InlinePool(Pool):
    """Plays in this process, which saves a test the seconds that a worker takes to start."""

    def __init__(self, workers, jobs):
        pass

    def close(self):
        pass

    def _workers(self):
        return 1

    def _submit(self, job):
        future = Future()
        future.set_result(perform(job.pack(), {}))
        return future
