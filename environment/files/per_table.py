"""Remembers what was found out about a table, for as long as the table lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from gridgames.environment.files.formats import Table

Found = TypeVar("Found")


def once_per_table(find: Callable[[Table], Found]) -> Callable[[Table], Found]:
    """For a search of all columns that is asked for again for each of them."""
    known: WeakKeyDictionary[Table, Found] = WeakKeyDictionary()

    @wraps(find)
    def remembered(table: Table) -> Found:
        if table not in known:
            known[table] = find(table)
        return known[table]

    return remembered
