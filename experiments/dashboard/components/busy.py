"""Shows what long work is doing, while a thread does it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import solara

from gridgames.experiments.dashboard.components.answer import Status
from gridgames.experiments.dashboard.view import View

QUIET_SECONDS = 0.5
"""Showing a line takes longer than many a step of the work that it tells of."""

Progress = Callable[[str], None]


class _AbandonedError(BaseException):
    """Ends work that no page waits for. No solver may take it for a fault of its own."""


@solara.component
def Busy(first: str, work: Callable[[Progress], None]) -> None:
    """The work starts when this appears. Once this is gone, it ends at its next progress."""
    doing, set_doing = solara.use_state(first)

    def run(abandoned: threading.Event) -> None:
        last_shown = time.monotonic()

        def progress(text: str) -> None:
            nonlocal last_shown
            if abandoned.is_set():
                raise _AbandonedError
            if time.monotonic() - last_shown >= QUIET_SECONDS:
                set_doing(text)
                last_shown = time.monotonic()

        with suppress(_AbandonedError):
            work(progress)

    if error := solara.use_thread(run, [], intrusive_cancel=False).error:
        raise error
    with solara.Div():
        Status(View("info", f"At work: {doing}."))
        solara.ProgressLinear(True)
