"""Measures a column of Parquet by the headers of its pages, before any is unpacked.

The footer states sizes too, but PyArrow allocates by the headers, so only they can be trusted.
They are structs in Thrift's compact protocol.
"""

from dataclasses import dataclass
from typing import IO, Any

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import limits

_UNPACKED, _PACKED, _DATA, _DICTIONARY, _DATA_V2 = 2, 3, 5, 7, 8
"""Fields of a page's header. The last three are structs whose first field counts the values."""
_BOOLEANS, _INTEGERS, _BINARY, _STRUCT = (1, 2), (4, 5, 6), 8, 12


@dataclass(frozen=True)
class Pages:
    unpacked: int
    largest: int


def damaged(why: str) -> InputError:
    cause = f"it is a damaged Parquet file: {why}"
    return InputError("", cause, "Download or write it again.")


def measure_pages(file: IO[bytes], chunk: Any, rows: int) -> Pages:
    """`chunk` is the footer's entry for one column in a group of so many `rows`."""
    first = chunk.data_page_offset
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < first:
        first = chunk.dictionary_page_offset
    values = unpacked = largest = 0
    file.seek(first)
    while values < rows and file.tell() < first + chunk.total_compressed_size:
        header = _struct(file, depth=1)
        size, packed = _count(header, _UNPACKED), _count(header, _PACKED)
        limits.PARQUET_PAGE.check(largest := max(largest, size, packed))
        limits.BYTES.check(unpacked := unpacked + size)
        if _count(header.get(_DICTIONARY), 1) > size:
            raise damaged("a dictionary claims more entries than it has bytes")
        values += _count(header.get(_DATA), 1) + _count(header.get(_DATA_V2), 1)
        limits.LINES.check(values)
        file.seek(packed, 1)
    if not values == rows == chunk.num_values:
        raise damaged(f"its footer gives {rows:,} rows to pages that hold {values:,}")
    return Pages(unpacked, largest)


def _count(struct: Any, key: int) -> int:
    count = struct.get(key, 0) if isinstance(struct, dict) else 0
    if not isinstance(count, int) or count < 0:
        raise damaged("a page has no size")
    return count


def _struct(file: IO[bytes], depth: int) -> dict[int, Any]:
    limits.NESTING.check(depth)
    fields: dict[int, Any] = {}
    key = 0
    while head := _byte(file):
        key, kind = key + (head >> 4) if head >> 4 else _signed(file), head & 15
        if kind in _INTEGERS:
            fields[key] = _signed(file)
        elif kind == _STRUCT:
            fields[key] = _struct(file, depth + 1)
        elif kind == _BINARY:
            file.seek(_unsigned(file), 1)
        elif kind not in _BOOLEANS or key > 100:
            raise damaged("a page's header cannot be read")
    return fields


def _byte(file: IO[bytes]) -> int:
    if not (read := file.read(1)):
        raise damaged("it ends within a page")
    return read[0]


def _unsigned(file: IO[bytes]) -> int:
    number = 0
    for shift in range(0, 56, 7):
        number |= ((byte := _byte(file)) & 127) << shift
        if byte < 128:
            return number
    raise damaged("a page's header cannot be read")


def _signed(file: IO[bytes]) -> int:
    number = _unsigned(file)
    return (number >> 1) ^ -(number & 1)
