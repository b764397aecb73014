"""A worker process: it answers the jobs on its standard input until its owner goes away."""

import os
import pickle
import signal
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the owner to handle.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a game reads or prints must stay out of the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()

    from gridgames.experiments.sweeps.jobs import perform

    while True:
        answer = pickle.dumps(perform(*waiting.get()))
        try:
            answers.write(answer)
            answers.flush()
        except OSError:
            os._exit(0)


def _listen(requests: BinaryIO, waiting: SimpleQueue[Any]) -> None:
    """The pipe closes when the owner dies, even by SIGKILL, and no orphan plays on."""
    try:
        while True:
            waiting.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
