"""CSV tables in which text stays text, in a spreadsheet and on reading them back."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
"""A spreadsheet would run these as a formula. The guard itself is listed, to keep it reversible."""
# From 3.1 on, pandas reads every digit by default, and warns about the option.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def text_columns(table: pd.DataFrame) -> list[str]:
    return [name for name, kind in table.dtypes.items() if not pd.api.types.is_numeric_dtype(kind)]


def write_table(table: pd.DataFrame, path: Path) -> None:
    guarded = table.copy(deep=False)
    for name in text_columns(table):
        guarded[name] = table[name].map(_guard)
    # With both line-end characters in the terminator, either is quoted inside a cell.
    guarded.rename(columns=_guard).to_csv(path, index=False, lineterminator="\r\n")


def read_table(path: Path, text: Collection[str]) -> pd.DataFrame:
    """`text` names the columns that hold text, so that '007' and 'NA' come back as written."""
    numeric = set(pd.read_csv(path, nrows=0).columns) - set(map(_guard, text))
    table = pd.read_csv(
        path,
        keep_default_na=False,
        na_values={name: [""] for name in numeric},
        converters={_guard(name): _unguard for name in text},
        skip_blank_lines=False,
        index_col=False,
        **_EXACT_FLOATS,
    )
    return table.rename(columns=_unguard)


def _guard(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_GUARDED) else cell


def _unguard(cell: str) -> str:
    return cell.removeprefix("'")
