"""Flags that `inspect` and `price` share, and messages that speak of flags instead of keys."""

import json
import shlex
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"
    YEAR_FIRST = "year-first"


WhereOption = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="COLUMN=VALUE",
        help="Keep only the rows with this value, such as one site's. May be repeated.",
    ),
]


def require_file(path: Path, flag: str = "") -> None:
    from gridgames.environment.errors import InputError

    if not path.expanduser().is_file():
        cause = f"{path} is a folder" if path.is_dir() else f"there is no file {path}"
        raise InputError(flag, cause, "Check the path.")


def parse_where(conditions: list[str] | None) -> dict[str, list[str]] | None:
    """Values for the same column are alternatives; different columns must all fit."""
    from gridgames.environment.errors import InputError

    where: dict[str, list[str]] = {}
    for condition in conditions or []:
        column, equals, value = condition.partition("=")
        if not equals or not column.strip():
            raise InputError(
                f"--where {condition}", "this is not COLUMN=VALUE", "Write --where Site=Depot."
            )
        where.setdefault(column.strip(), []).append(value.strip())
    return where or None


def with_flags(text: str, flag_for: Callable[[str], str | None]) -> str:
    """A message with each scenario key in it written as its flag, or else as `--set`."""
    from gridgames.environment.files.notes import respell

    def spell(key: str, written: str) -> str:
        flag, value = flag_for(key), None if written == "..." else json.loads(written)
        if flag is None:
            return f"--set {key}=" + written.strip('"')
        if isinstance(value, bool):
            return flag if value else flag.replace("--", "--no-")
        return flag if value is None else f"{flag} {shlex.quote(str(value))}"

    return respell(text, spell)
