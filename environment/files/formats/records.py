"""JSON and JSON Lines: finds the table inside, wherever it is nested."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import Kind, kind_of
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.encodings import find_encoding
from gridgames.environment.files.formats.grid import Block, Grid, cell_text, in_blocks
from gridgames.environment.files.formats.ocpi import holds_ocpi, ocpi_stays, unpaged
from gridgames.environment.files.formats.stay_record import is_one_stay
from gridgames.environment.files.lookup import choose
from gridgames.environment.files.notes import Notes, printable, quoted, setting
from gridgames.environment.sources import FileOptions

_SPACE = re.compile(r"\s*")


@dataclass(frozen=True)
class _Found:
    path: str
    rows: list[Any]
    """Records, or lists of values."""
    names: list[Any] | None = None
    lone: bool = False
    """Set for the record of one stay. A summary beside a list looks the same, so it comes last."""
    detail: bool = False
    """Set for a list within the record of one stay, which is read only if asked for."""


def looks_like_json(head: str) -> bool:
    return re.match(r'\s*(\{\s*["}\']|\[\s*[\[{"\]]|\[[-\d.,\s]+\]?\s*$)', head) is not None


def check_json_size(content: Content) -> None:
    values = 0
    for block in content.blocks(limits.JSON_BYTES):
        values += block.count(b",") + block.count(b"[") + block.count(b"{")
        limits.JSON_VALUES.check(values)


def open_json(path: Path, notes: Notes) -> Any:
    """A JSON file that is no table."""
    content = Content.of(path)
    check_json_size(content)
    return _document(content, find_encoding(content, None, notes))


def json_grid(content: Content, encoding: str, options: FileOptions, notes: Notes) -> Grid:
    document = unpaged(_document(content, encoding))
    remarks: list[str] = []
    tables = sorted(_tables(document, "", remarks, depth=1), key=lambda table: table.lone)
    if not tables:
        raise InputError("", "the JSON holds no table", "Give a list with one record per row.")
    table = _pick(tables, options.sheet, notes)
    limits.LINES.check(len(table.rows))
    notes.place = "record"
    notes.read_as |= {"format": "json"} | ({"sheet": table.path} if table.path else {})
    if isinstance(table.rows[0], dict):
        records = [_flat(row, depth=2) if isinstance(row, dict) else {} for row in table.rows]
        if holds_ocpi(records):
            return replace(
                _of_records(ocpi_stays(records, options, notes), remarks), kind="sessions"
            )
        return _of_records(dict(enumerate(records, 1)), remarks)
    rows = [row if isinstance(row, list | tuple) else [] for row in table.rows]
    limits.COLUMNS.check(max(map(len, rows)))
    if header := table.names:
        return Grid(lambda: in_blocks([header, *rows], 0), header_row=0, remarks=remarks)
    return Grid(lambda: in_blocks(rows), remarks=remarks)


def _of_records(records: dict[int, dict[str, Any]], remarks: list[str]) -> Grid:
    """`records` are under their numbers in the file."""
    names = list(dict.fromkeys(chain.from_iterable(records.values())))
    limits.COLUMNS.check(len(names))
    numbers = np.array([0, *records])

    def blocks() -> Iterator[Block]:
        rows = chain([names], (map(record.get, names) for record in records.values()))
        return ((numbers[places], block) for places, block in in_blocks(rows, 0))

    return Grid(blocks, header_row=0, remarks=remarks)


def _document(content: Content, encoding: str) -> Any:
    with content.text(encoding) as text:
        return _parse(text.read())


def _parse(text: str) -> Any:
    """One document, or the list of several that follow each other."""
    decoder, documents, at = json.JSONDecoder(strict=False), [], 0
    try:
        while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except RecursionError:
        raise limits.NESTING.exceeded() from None
    except ValueError as error:
        remedy = "Mend it there, or export it again if it was cut short."
        raise InputError("", f"it is not valid JSON: {error}", remedy) from None
    return documents[0] if len(documents) == 1 else documents


def _pick(tables: list[_Found], wanted: str | int | None, notes: Notes) -> _Found:
    if wanted is not None:
        return tables[choose(wanted, [table.path for table in tables], "sheet")]
    longest = max(tables, key=lambda table: (not table.detail, len(table.rows)))
    if holds_ocpi(longest.rows):
        tables = [table for table in tables if not table.detail]
    rivals = [t for t in tables if t is not longest and 10 * len(t.rows) > len(longest.rows)]
    if rivals:
        read = f"list {quoted(longest.path)}" if longest.path else "outermost record"
        notes.warn(
            f"Only the {read} was read. "
            f"For {abridge([quoted(t.path) for t in rivals])}, give {setting('sheet')}."
        )
    return longest


def _tables(node: Any, path: str, remarks: list[str], depth: int) -> Iterator[_Found]:
    limits.NESTING.check(depth)
    if isinstance(node, list) and node and isinstance(node[0], dict | list):
        yield _Found(path, node)
        if len(node) == 1:
            inside = _tables(node[0], path, remarks, depth + 1)
            yield from (found for found in inside if not (found.lone and found.path == path))
    elif isinstance(node, dict) and node:
        is_stay = _is_stay(node)
        if table := None if is_stay else _table_in_keys(node, path):
            yield table
        for key, value in list(node.items())[:200]:
            inner = printable(f"{path}.{key}" if path else key)
            if isinstance(value, str):
                remarks.append(printable(f"{key}: {value[:200]}"))
            elif not table:
                for found in _tables(value, inner, remarks, depth + 1):
                    yield replace(found, detail=True) if is_stay else found
        if is_stay:
            yield _Found(path, [node], lone=True)


def _is_stay(node: Any) -> bool:
    return isinstance(node, dict) and (holds_ocpi([node]) or is_one_stay(node))


def _table_in_keys(node: dict[str, Any], path: str) -> _Found | None:
    """A table kept as names beside rows, as a list per column, or as a value per time."""
    names, rows = node.get("columns"), node.get("data")
    if isinstance(names, list) and isinstance(rows, list) and rows and isinstance(rows[0], list):
        if isinstance(index := node.get("index"), list):
            indexed = [[at, *row] for at, row in zip(index, rows, strict=False)]
            return _Found(path, indexed, ["index", *names])
        return _Found(path, rows, names)
    key = next(iter(node))
    if kind_of(key) is Kind.TIME or re.fullmatch(r"1\d{9}(000)?", key):
        values = (v if isinstance(v, dict) else {"value": v} for v in node.values())
        return _Found(path, [{"time": at} | v for at, v in zip(node, values, strict=True)])
    if records := _records_by_index(node):
        return _Found(path, records)
    lists = {
        key: value
        for key, value in node.items()
        if isinstance(value, list) and len(value) > 1 and not isinstance(value[0], dict | list)
    }
    if len(lists) > 1 and len(set(map(len, lists.values()))) == 1:
        return _Found(path, list(zip(*lists.values(), strict=True)), list(lists))
    return None


def _records_by_index(node: dict[str, Any]) -> list[dict[str, Any]]:
    """Records under their numbers; or columns with values under theirs, as pandas writes them."""
    if not all(isinstance(value, dict) and value for value in node.values()):
        return []
    if all(map(str.isdecimal, node)):
        return [{"index": index} | record for index, record in node.items()]
    indices = next(iter(node.values()))
    if kind_of(next(iter(indices))) is Kind.TEXT:
        return []
    limits.CELLS.check(len(indices) * len(node))
    return [{"index": at} | {key: column.get(at) for key, column in node.items()} for at in indices]


def _flat(record: dict[str, Any], depth: int) -> dict[str, Any]:
    """Nested objects as dotted names. Nested lists are details of a row, and stay unread."""
    limits.NESTING.check(depth)
    if dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{cell_text(key)}.{k}": v for k, v in _flat(value, depth + 1).items()}
        else:
            flat[key] = value
    return flat
