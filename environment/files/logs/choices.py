"""Chooses among the columns that may hold one thing, or says that none does."""

from collections.abc import Callable
from typing import TypeVar

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import Table
from gridgames.environment.files.lookup import listed
from gridgames.environment.files.notes import setting

Choice = TypeVar("Choice")


def best_of(choices: list[Choice], merit: Callable[[Choice], tuple[bool, ...]]) -> list[Choice]:
    merits = {choice: merit(choice) for choice in choices}
    return [choice for choice in choices if merits[choice] == max(merits.values())]


def no_column_for(table: Table, what: str, *keys: str) -> InputError:
    options = " or ".join(map(setting, keys))
    columns = listed(table.names, range(len(table.names)))
    return InputError("", f"no column says {what}", f"Give {options}, one of {columns}.")
