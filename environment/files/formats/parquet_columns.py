"""What a Parquet file's columns are, by its schema and by what pandas or Spark noted in it."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any
from zoneinfo import available_timezones

import numpy as np
import pyarrow as pa

from gridgames.environment.files.cells import Texts, zone_named_in
from gridgames.environment.files.formats import limits

_UNNAMED = re.compile(r"__index_level_\d+__|__null_dask_index__")


@dataclass(frozen=True)
class Column:
    name: str
    leaves: tuple[int, ...]
    """What must be read for it: an interval's two ends come only together."""
    field: int = 0
    is_index: bool = False
    pandas_type: str = ""
    zone: str | None = None
    """As noted beside the schema, which lacks it for fastparquet and for 96-bit timestamps."""

    def plain(self, array: Any) -> Any:
        """The values within the structs and pandas' own types that Arrow gives."""
        while isinstance(array, pa.ExtensionArray | pa.StructArray):
            is_struct = isinstance(array, pa.StructArray)
            array = array.flatten()[self.field] if is_struct else array.storage
        if self.pandas_type.startswith("period["):
            import pandas as pd

            counts = array.fill_null(np.iinfo(np.int64).min).to_numpy()
            periods = pd.PeriodIndex.from_ordinals(counts, freq=self.pandas_type[7:-1])
            return pa.array(periods.to_timestamp())
        if self.zone and pa.types.is_timestamp(array.type) and array.type.tz in (None, "UTC"):
            return array.cast(pa.timestamp(array.type.unit, self.zone))
        return array


def columns_of(footer: Any) -> list[Column]:
    """The index first. Lists are details of a row, and stay unread, as do blocks of bytes."""
    noted = footer.metadata or {}
    known = _noted_by_pandas(noted)
    by_spark = any(key.startswith(b"org.apache.spark") for key in noted)
    columns: list[Column] = []
    for at, leaf in enumerate(map(footer.schema.column, range(footer.num_columns))):
        limits.NESTING.check(leaf.max_definition_level)
        is_block = leaf.physical_type == "FIXED_LEN_BYTE_ARRAY" and leaf.length > 32
        if leaf.max_repetition_level or is_block:
            continue
        top, _, inner = leaf.path.rpartition(".")
        column = known.get(leaf.path) or known.get(top) or Column("", ())
        zone = column.zone or ("UTC" if by_spark and leaf.physical_type == "INT96" else None)
        column = replace(column, name=_UNNAMED.sub("index", leaf.path), leaves=(at,), zone=zone)
        if column.pandas_type.startswith("interval") and leaf.physical_type == "INT64":
            side = int(inner == "right")
            name = f"{_UNNAMED.sub('', top)} {('start', 'end')[side]}".strip()
            column = replace(column, name=name, leaves=(at - side, at - side + 1), field=side)
        columns.append(column)
    return sorted(columns, key=lambda column: not column.is_index)


def _noted_by_pandas(noted: dict[bytes, bytes]) -> dict[str, Column]:
    """Without these notes, the file is still a table."""
    try:
        stated = json.loads(noted[b"pandas"])
        return {
            str(it["field_name"]): Column(
                "",
                (),
                is_index=it["field_name"] in stated["index_columns"],
                pandas_type=str(it["numpy_type"]),
                zone=str((it["metadata"] or {}).get("timezone", "")),
            )
            for it in stated["columns"]
        }
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        return {}


def numbers_rows(column: Column, first: Texts) -> bool:
    """Whether it is only the row numbers that a filtered DataFrame keeps."""
    unnamed = column.is_index and column.name == "index"
    return unnamed and all(cell.isdecimal() and len(cell) < 8 for cell in first)


def shared_zone(types: dict[str, Any]) -> str | None:
    """The zone that the timestamps share, UTC aside, unless a name speaks against it."""
    stamps = {name: kind.tz for name, kind in types.items() if pa.types.is_timestamp(kind)}
    zones = set(stamps.values()) - {"UTC", "+00:00", "Etc/UTC"}
    if len(zones) != 1 or (zone := zones.pop()) is None or "UTC" in map(zone_named_in, stamps):
        return None
    if re.fullmatch(r"[-+](0\d|1[0-4]):[0-5]\d", zone):
        return f"UTC{zone}"
    return zone if zone in available_timezones() else None
