"""Errors that the command line prints without a traceback."""

import difflib
from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """Bad input: where it is (a key, a file, a row), what is wrong, and what to do about it."""

    def __init__(self, where: str, cause: str, remedy: str = "") -> None:
        super().__init__(where, cause, remedy)
        self.where = where
        """The key, file or row at fault."""
        self.cause = cause
        """What is wrong there."""
        self.remedy = remedy
        """What to do about it."""

    def __str__(self) -> str:
        problem = f"{self.where}: {self.cause}" if self.where else self.cause
        return f"{problem.removesuffix('.')}. {self.remedy}".rstrip()


class InfeasibleError(InputError):
    """Every value is valid alone, but the scenario's rules cannot all hold."""


class SolverError(ArithmeticError):
    """A solver gave up, or ran out of time with nothing to show. The input may well be sound."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    known = list(choices)
    nearest = difflib.get_close_matches(word, known, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from {abridge(known, most=25)}."


def abridge(items: Sequence[str], most: int = 6) -> str:
    """A list short enough for a message: 'a, b, c and 4 more'."""
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
