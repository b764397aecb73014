"""Parquet, by PyArrow: a column at a time, and each only once its pages are known to fit."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Texts
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.arrow_texts import arrow_texts
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.grid import SAMPLE_ROWS, Cells, Grid, by_columns
from gridgames.environment.files.formats.parquet_columns import (
    Column,
    columns_of,
    numbers_rows,
    shared_zone,
)
from gridgames.environment.files.formats.parquet_pages import damaged, measure_pages
from gridgames.environment.files.formats.typed import concatenated
from gridgames.environment.files.notes import Notes, printable

_BATCH_ROWS = 1 << 20
_BATCH_BYTES = 1 << 27


def parquet_grid(content: Content, notes: Notes) -> Grid:
    data = content.whole(limits.BYTES) if content.packing else None
    notes.place = "row"

    @contextmanager
    def opened() -> Iterator[_File]:
        with content.path.open("rb") if data is None else io.BytesIO(data) as stream:
            try:
                yield _File(stream)
            except MemoryError:
                raise
            except (pa.ArrowException, OSError, ValueError, IndexError) as error:
                raise damaged(printable(str(error))[:200]) from None

    with opened() as file:
        first = {column: file.texts(column, SAMPLE_ROWS) for column in columns_of(file.footer)}
        columns = [column for column, texts in first.items() if not numbers_rows(column, texts)]
        rows, zone = file.rows, shared_zone(file.types)
    if not (rows and columns):
        raise InputError("", "the Parquet file has no rows of plain values", "Export it again.")

    def load(wanted: list[int]) -> Cells:
        limits.CELLS.check(rows * len(wanted))
        with opened() as file:
            file.measure([columns[at] for at in wanted])
            return Cells(1 + np.arange(rows), {at: file.texts(columns[at], rows) for at in wanted})

    sample = Cells(
        1 + np.arange(min(rows, SAMPLE_ROWS)), dict(enumerate(map(first.__getitem__, columns)))
    )
    names = [column.name for column in columns]
    return replace(by_columns(names, sample, load), zone=zone)


class _File:
    def __init__(self, stream: IO[bytes]) -> None:
        stream.seek(max(stream.seek(0, io.SEEK_END) - 8, 0))
        if (tail := stream.read())[4:] != b"PAR1":
            raise damaged("its end is missing")
        limits.PARQUET_PAGE.check(int.from_bytes(tail[:4], "little"))
        self._stream = stream
        self._plain = pq.ParquetFile(stream, buffer_size=1 << 16, pre_buffer=False)
        self.footer = footer = self._plain.metadata
        limits.COLUMNS.check(footer.num_columns)
        self._groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
        self.rows: int = sum(group.num_rows for group in self._groups)
        limits.LINES.check(max(self.rows, footer.num_rows))
        if self.rows != footer.num_rows or any(group.num_rows < 0 for group in self._groups):
            raise damaged("its footer contradicts itself on the number of rows")
        leaves = map(footer.schema.column, range(footer.num_columns))
        # Text is read as a dictionary, so that a repeated value is held once.
        strings = [at for at, leaf in enumerate(leaves) if leaf.physical_type == "BYTE_ARRAY"]
        self._coded = pq.ParquetFile(
            stream, metadata=footer, read_dictionary=strings, buffer_size=1 << 16, pre_buffer=False
        )
        self._unpacked = self._text = 0
        self.types: dict[str, Any] = {}
        """Of the columns read so far."""

    def measure(self, columns: list[Column]) -> None:
        for column in columns:
            for group in self._groups:
                self._largest_page(group, column)
        self._unpacked = 0

    def _largest_page(self, group: Any, column: Column) -> int:
        if not group.num_rows:
            return 0
        pages = [
            measure_pages(self._stream, group.column(at), group.num_rows) for at in column.leaves
        ]
        self._unpacked += sum(it.unpacked for it in pages)
        limits.BYTES.check(self._unpacked)
        return max(it.largest for it in pages)

    def texts(self, column: Column, most: int) -> Texts:
        parts, count = [], 0
        for array in self._arrays(column, most):
            parts.append(part := arrow_texts(array.slice(0, most - count)))
            self._text += max(int((part.ends - part.starts).sum()), array.nbytes)
            limits.BYTES.check(self._text)
            if (count := count + len(part)) == most:
                break
        if count != min(most, self.rows):
            raise damaged(f"its footer gives {self.rows:,} rows to a column of {count:,}")
        return concatenated(parts)

    def _arrays(self, column: Column, most: int) -> Iterator[Any]:
        for at, group in enumerate(self._groups):
            if not (largest := self._largest_page(group, column)):
                continue
            encodings, size = group.column(column.leaves[0]).encodings, min(most, _BATCH_ROWS)
            by_deltas = any(name.endswith("BYTE_ARRAY") for name in encodings)
            if "DELTA_BYTE_ARRAY" in encodings or (
                by_deltas and "DICTIONARY" in "".join(encodings)
            ):
                # Each value may repeat the one before, and so be as long as a page.
                size = min(size, max(_BATCH_BYTES // largest, 1))
            reader = (self._plain if by_deltas else self._coded).reader
            for batch in reader.iter_batches(size, [at], list(column.leaves), use_threads=False):
                array = column.plain(batch.column(0))
                self.types[column.name] = array.type
                yield array
