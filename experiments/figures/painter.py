"""Draws on a second core. The painter is a process that imports Matplotlib while a game is played.

It only saves time: whatever it does not deliver, for any reason, is drawn in this process.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from gridgames.experiments.figures.sketches import Sketch

Files = dict[str, bytes]
"""A figure's content by format."""

_waiting: list[subprocess.Popen[bytes]] = []


@contextmanager
def standing_by(wanted: bool = True) -> Iterator[None]:
    """Starts a painter for the next `commission`. Enter it before any slow import."""
    with ExitStack() as stack:
        if wanted and _worthwhile():
            with suppress(OSError):
                _waiting.append(_start())
                stack.callback(_dismiss, _waiting[-1])
        yield


def commission(sketches: Sequence["Sketch"], formats: Sequence[str]) -> list[Callable[[], Files]]:
    """For each sketch, a function that gives its files or raises. Call them in their order."""
    answers = None
    if _waiting:
        painter = _waiting.pop()
        assert painter.stdin is not None
        with suppress(OSError), painter.stdin:
            pickle.dump((sketches, formats), painter.stdin)
        answers = painter.stdout
    return [partial(_collect, answers, sketch, formats) for sketch in sketches]


def _collect(answers: IO[bytes] | None, sketch: "Sketch", formats: Sequence[str]) -> Files:
    if answers and not answers.closed:
        try:
            return pickle.load(answers)
        except Exception:
            answers.close()
    from gridgames.experiments.figures.drawing import files_of

    return files_of(sketch, formats)


def _worthwhile() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1 and "matplotlib.figure" not in sys.modules


def _start() -> subprocess.Popen[bytes]:
    # -P: a user's own numpy.py or random.py in the working folder must not be imported.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )


def _dismiss(painter: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), painter:
        # If it is importing Matplotlib for the first time, a lock on the font cache must be freed.
        painter.terminate()
    _waiting.clear()


def _serve() -> None:
    """Ends at the first fault, and when its owner's end of the pipe closes."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    from concurrent.futures import ThreadPoolExecutor

    from gridgames.experiments.figures.drawing import begin_files, files_of
    from gridgames.experiments.figures.sketches import Clock, DayPanel, DaySketch

    def send(finish: Callable[[], Files]) -> None:
        try:
            answers.write(pickle.dumps(finish()))
            answers.flush()
        except BaseException:
            os._exit(1)  # A missing answer would pass each later one off as the one before.

    # The first figure loads fonts and codecs, and for that there is time to spare.
    panel = DayPanel("Power", [], [], None)
    files_of(DaySketch("Title", "Subtitle", Clock("Time", 1, {}), [panel]), ["png"])
    gc.collect(0)
    gc.freeze()
    sketches, formats = pickle.load(sys.stdin.buffer)
    # The owner now only waits, so a twin draws every other figure on its core.
    from_twin = None
    if sys.platform == "linux" and len(sketches) > 1:
        reading, writing = os.pipe()
        if os.fork():
            os.close(writing)
            from_twin = os.fdopen(reading, "rb")
        else:
            os.close(reading)
            os.dup2(writing, answers.fileno())
            sketches = sketches[1::2]
    with ThreadPoolExecutor(1) as sender:
        for number, sketch in enumerate(sketches):
            if from_twin and number % 2:
                sender.submit(send, partial(pickle.load, from_twin))
            else:
                gc.collect()  # The last figure holds its canvas in a cycle of references.
                sender.submit(send, begin_files(sketch, formats))
    if from_twin:
        os.wait()
    os._exit(0)


if __name__ == "__main__":
    _serve()
