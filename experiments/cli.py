"""The `gridgames` command: its sub-commands, and how failures become exit statuses."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, NoReturn

import typer

from gridgames.experiments.commands.compare import compare
from gridgames.experiments.commands.converge import converge
from gridgames.experiments.commands.dashboard import dashboard
from gridgames.experiments.commands.init import init
from gridgames.experiments.commands.inspect import inspect
from gridgames.experiments.commands.listing import list_all
from gridgames.experiments.commands.options import BAD_INPUT, NOT_CONVERGED
from gridgames.experiments.commands.price import price
from gridgames.experiments.commands.report import report
from gridgames.experiments.commands.reproduce import reproduce
from gridgames.experiments.commands.run import run
from gridgames.experiments.commands.schema import schema
from gridgames.experiments.commands.sweep import sweep
from gridgames.experiments.commands.verify import verify

app = typer.Typer(
    help="Pricing games in power grids: post a price, see what everyone does, and whether anyone "
    "can do better.\n\nStart with: gridgames list",
    epilog="Exit status: 0 done, 1 a failed verify, 2 bad or infeasible input, 3 not converged, "
    "130 interrupted.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
COMMANDS: dict[str, Callable[..., None]] = {
    "list": list_all,
    "run": run,
    "init": init,
    "price": price,
    "compare": compare,
    "converge": converge,
    "sweep": sweep,
    "inspect": inspect,
    "verify": verify,
    "report": report,
    "reproduce": reproduce,
    "dashboard": dashboard,
    "schema": schema,
}
for _name, _command in COMMANDS.items():
    # Left to itself, the overview cuts each description off at the end of its line.
    _first_sentence = (_command.__doc__ or "").partition("\n")[0]
    app.command(_name, short_help=_first_sentence)(_command)
_signals_heard: list[int] = []


def _show_version(asked: bool) -> None:
    if asked:
        from gridgames import __version__

        print(f"gridgames {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        _collect_garbage_rarely()
        # Our matrices are small. More threads only spin, on the core that the painter needs.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name from a file may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    with _stopped_by_signals():
        try:
            app(arguments, prog_name="gridgames")
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            remedy = "Check the path, its permissions and free space."
            _fail(f"{place}{error.strerror or error}. {remedy}")
        except MemoryError:
            _fail(f"there is not enough memory{_memory_limit()}. Use fewer agents or longer slots.")
        except (ValueError, ArithmeticError) as error:
            from gridgames.environment.errors import InputError, SolverError

            if not isinstance(error, InputError | SolverError):
                raise
            _fail(str(error), BAD_INPUT if isinstance(error, InputError) else NOT_CONVERGED)


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    """Unwinding lets a run that is told to stop remove its half-written folder.

    A library may turn the exception into an error of its own, so the signal decides the status.
    """

    def stop(number: int, frame: object) -> NoReturn:
        _signals_heard.append(number)
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)

    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, stop) for number in numbers}
    _signals_heard.clear()
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
        if _signals_heard:
            sys.exit(128 + _signals_heard[0])


def _memory_limit() -> str:
    if sys.platform == "win32":
        return ""
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return "" if limit == resource.RLIM_INFINITY else f" within the limit of {limit / 2**30:.3g} GB"


def _collect_garbage_rarely() -> None:
    """Imports make half a million lasting objects; searching them took a third of a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _fail(message: str, status: int = BAD_INPUT) -> NoReturn:
    from gridgames.experiments.terminal import complain

    if not _signals_heard:
        complain(message)
    sys.exit(status)
