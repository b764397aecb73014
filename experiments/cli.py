"""The `gridgames` command: its sub-commands, and how failures become exit statuses."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import typer

from gridgames.experiments.commands.converge import converge
from gridgames.experiments.commands.dashboard import dashboard
from gridgames.experiments.commands.init import init
from gridgames.experiments.commands.inspect import inspect
from gridgames.experiments.commands.listing import list_all
from gridgames.experiments.commands.options import BAD_INPUT
from gridgames.experiments.commands.price import price
from gridgames.experiments.commands.report import report
from gridgames.experiments.commands.reproduce import reproduce
from gridgames.experiments.commands.run import run
from gridgames.experiments.commands.sweep import sweep
from gridgames.experiments.commands.verify import verify

app = typer.Typer(
    help="Pricing games in power grids: post a price, see what everyone does, and whether anyone "
    "can do better.\n\nStart with: gridgames run xiong2022",
    epilog="Exit status: 0 done, 1 a failed verify, 2 bad or infeasible input, 3 not converged.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(list_all)
app.command()(init)
app.command()(run)
app.command()(price)
app.command()(inspect)
app.command()(verify)
app.command()(report)
app.command()(sweep)
app.command()(converge)
app.command()(reproduce)
app.command()(dashboard)


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        _collect_garbage_rarely()
        # Our matrices are small. More threads only spin, on the core that the painter needs.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name from a file may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Unwinding lets a run that is told to stop remove its half-written folder.
    earlier_handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(arguments, prog_name="gridgames")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}. Check the path, its permissions and free space.")
    except MemoryError:
        _fail("there is not enough memory. Use fewer agents or longer slots.")
    except ValueError as error:
        from gridgames.environment.errors import InputError

        if not isinstance(error, InputError):
            raise
        _fail(str(error))
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)


def _collect_garbage_rarely() -> None:
    """Imports make half a million lasting objects; searching them took a third of a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _fail(message: str) -> NoReturn:
    from gridgames.experiments.terminal import complain

    complain(message)
    sys.exit(BAD_INPUT)
