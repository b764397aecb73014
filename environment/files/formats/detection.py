"""Tells a file's format by its first bytes, and which of the user's keys that format can obey."""

from pathlib import Path

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats.content import OLD_EXCEL, ZIP, Content
from gridgames.environment.files.formats.delimited import delimited_grid
from gridgames.environment.files.formats.encodings import find_encoding, wide_encoding
from gridgames.environment.files.formats.entsoe import entsoe_grid
from gridgames.environment.files.formats.epw import epw_grid, epw_separator
from gridgames.environment.files.formats.green_button import green_button_grid
from gridgames.environment.files.formats.grid import Grid
from gridgames.environment.files.formats.nem12 import nem12_grid, nem12_separator
from gridgames.environment.files.formats.records import check_json_size, json_grid, looks_like_json
from gridgames.environment.files.formats.workbook import workbook_grid
from gridgames.environment.files.formats.xml_elements import xml_format
from gridgames.environment.files.notes import Notes, not_applicable, setting
from gridgames.environment.sources import FileOptions

_FIXED = ("sheet", "header_row", "decimal", "date_order", "swap_dates", "stamps")
"""What a standard for series leaves no doubt about."""
_REFUSED_KEYS = {
    "parquet": ("Parquet", ("sheet", "header_row", "separator", "encoding")),
    "entsoe": ("ENTSO-E's XML", (*_FIXED, "separator")),
    "green-button": ("Green Button XML", (*_FIXED, "separator")),
    "nem12": ("NEM12", _FIXED),
    "epw": ("EPW", _FIXED),
}


def open_grid(path: Path, options: FileOptions, notes: Notes) -> Grid:
    content = Content.of(path)
    head = content.head()
    if not head:
        raise InputError("", "the file is empty", "Export it again.")
    if head.startswith((ZIP, OLD_EXCEL)):
        grid = workbook_grid(content, options, notes)
        keys = tuple(key for key in ("separator", "encoding") if key not in notes.read_as)
        _warn_of_keys(options, "a workbook", keys, notes)
        return grid
    if _is_parquet(head):
        _settle("parquet", options, notes)
        return _parquet_grid(content, notes)
    text = head.decode(wide_encoding(head) or "utf-8-sig", "ignore").removeprefix("\ufeff")
    if looks_like_json(text):
        check_json_size(content)
        grid = json_grid(content, find_encoding(content, options.encoding, notes), options, notes)
        unused = ("separator",) if grid.header_row is None else ("separator", "header_row")
        _warn_of_keys(options, "this JSON", unused, notes)
        return grid
    if name := xml_format(text):
        _settle(name, options, notes)
        return (entsoe_grid if name == "entsoe" else green_button_grid)(content, options, notes)
    content.check_lines()
    encoding = find_encoding(content, options.encoding, notes)
    for name, separator, read in (
        ("nem12", nem12_separator(text), nem12_grid),
        ("epw", epw_separator(text), epw_grid),
    ):
        if separator:
            _settle(name, options, notes)
            return read(content, encoding, options.separator or separator, options, notes)
    _warn_of_keys(options, "a text file", ("sheet",), notes)
    return delimited_grid(content, encoding, options.separator, notes)


def _is_parquet(head: bytes) -> bool:
    """A table of text may start with the name PAR1, but has no control characters."""
    return head.startswith(b"PAR1") and any(byte < 9 or 13 < byte < 32 for byte in head[:64])


def _parquet_grid(content: Content, notes: Notes) -> Grid:
    try:
        from gridgames.environment.files.formats.parquet import parquet_grid
    except ImportError as error:
        cause = f"it is a Parquet file, and PyArrow cannot be imported ({error})"
        remedy = "Install the extra `parquet`: pip install 'gridgames[parquet]'. Or export CSV."
        raise InputError("", cause, remedy) from None
    return parquet_grid(content, notes)


def _given(options: FileOptions, keys: tuple[str, ...]) -> list[str]:
    values = {key: getattr(options, key, None) for key in keys}
    return [setting(key, value) for key, value in values.items() if value is not None]


def _settle(name: str, options: FileOptions, notes: Notes) -> None:
    notes.read_as["format"] = name
    title, keys = _REFUSED_KEYS[name]
    if given := _given(options, keys):
        raise not_applicable(given, title)


def _warn_of_keys(options: FileOptions, title: str, keys: tuple[str, ...], notes: Notes) -> None:
    """Stored scenarios may have such keys, and must keep running."""
    for given in _given(options, keys):
        notes.warn(f"{given} does not apply to {title}, and was not used.")
