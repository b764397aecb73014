"""A pandas column of any type as CSV cells. Only floats stand without quotes."""

import datetime as dt
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from gridgames.environment.utc_offsets import offset_text


def plain_column(column: pd.Series) -> pd.Series:
    """With a NumPy type or a zone where it can have one, and else as objects with None for gaps."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    numpy = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
    if numpy or isinstance(column.dtype, pd.DatetimeTZDtype):
        return column
    if column.dtype.kind == "f":
        return column.astype(
            column.dtype.numpy_dtype if hasattr(column.dtype, "numpy_dtype") else float
        )
    objects = column.astype(object).where(column.notna().to_numpy(), None)
    return objects.infer_objects() if pd.api.types.infer_dtype(objects) == "datetime" else objects


def cells_of(column: pd.Series) -> list[str]:
    if column.dtype.kind == "M":
        return _stamps(column)
    if column.dtype.kind == "f":
        values = column.to_numpy()
        # As text, a 32-bit 0.1 is still 0.1.
        texts = map(repr, values.tolist()) if values.itemsize == 8 else values.astype(str).tolist()
        return list(map(_number, texts))
    return list(map(_cell, column.tolist()))


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _stamps(column: pd.Series) -> list[str]:
    wall = column.dt.tz_localize(None).to_numpy().astype("M8[s]")
    known = ~np.isnat(wall)
    offsets = np.full(len(wall), "", dtype="U6")
    if column.dt.tz is not None:
        ahead = (wall - column.dt.tz_convert(None).to_numpy().astype("M8[s]"))[known]
        minutes, which = np.unique(ahead.astype(int) // 60, return_inverse=True)
        written = [offset_text(60 * it) for it in minutes.tolist()]
        offsets[known] = np.array(written, dtype="U6")[which]
    cells = zip(wall.astype(str).tolist(), offsets.tolist(), known.tolist(), strict=True)
    return [f'"{time}{offset}"' if is_known else "" for time, offset, is_known in cells]


def _number(text: str) -> str:
    """With a fourth decimal, the point of 1.234 cannot be taken for a thousands mark."""
    if text[-4:-3] == "." and "e" not in text:
        return text + "0"
    return "" if text == "nan" else text.removesuffix(".0")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return quote(value)
    if value is None or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating | Decimal):
        return _number(repr(float(value)))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" * (value.total_seconds() < 0)
        return quote(f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    # Whole numbers too, as a long ID does not fit in a float.
    return quote(str(value))
