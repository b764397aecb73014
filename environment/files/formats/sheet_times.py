"""Cells of 24:00 and more, which calamine hands over as dates in the workbook's first year.

Formatted hh:mm, 30 hours arrive as 06:00 on 1 January 1900, or on 2 January 1904 in the other date
system. Formatted [h]:mm they arrive as a duration, and from ods as the text PT30H00M00S.
"""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook

from gridgames.environment.files.formats.content import ZIP

_BOOK = "xl/workbook.xml"
_DATE_MODE = re.compile(rb"(?<=\x22\x00\x02\x00)[\x00\x01](?=\x00)")
"""The record of an xls file that gives its date system."""
_ODS_LENGTH = re.compile(r"PT(\d{1,6})H(\d\d)M(\d\d(?:\.\d+)?)S")
_DAY_59_OR_60 = dt.date(1900, 2, 28)
"""Excel counts a 29 February 1900, for which calamine gives the 28th again."""


def rows_of(sheet: CalamineSheet, data: bytes, index: int) -> Iterator[list[Any]]:
    """The rows of the sheet at `index` in the workbook `data`, with such cells as durations."""
    first_year = 1904 if _counts_from_1904(data) else 1900
    day_60 = cache(lambda: _cells_of_day_60(data, index))
    for number, row in enumerate(sheet.iter_rows() if sheet.height else ()):
        for at, value in enumerate(row):
            if isinstance(value, str):
                if value[:2] == "PT" and (found := _ODS_LENGTH.fullmatch(value)):
                    hours, minutes, seconds = map(float, found.groups())
                    row[at] = dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)
            elif isinstance(value, dt.date) and value.year == first_year:
                row[at] = _length(value, (number, at), day_60)
        yield row


def _length(
    value: dt.date, place: tuple[int, int], day_60: Callable[[], set[tuple[int, int]]]
) -> dt.timedelta:
    moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
    if moment.year == 1904:
        return moment - dt.datetime(1904, 1, 1)
    late = moment.month > 2 or (moment.date() == _DAY_59_OR_60 and place in day_60())
    return moment - dt.datetime(1899, 12, 30 if late else 31)


def _counts_from_1904(data: bytes) -> bool:
    if not data.startswith(ZIP):
        return bool((found := _DATE_MODE.search(data)) and found[0] == b"\x01")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = archive.read(_BOOK) if _BOOK in archive.namelist() else b""
    return re.search(rb"""date1904=["'](1|true)""", book) is not None


def _cells_of_day_60(data: bytes, index: int) -> set[tuple[int, int]]:
    """Found in a copy set to the 1904 system, which has no such fault."""
    copy = io.BytesIO()
    if data.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(copy, "w") as new:
            for name in old.namelist():
                part = old.read(name)
                if name == _BOOK:
                    part = re.sub(rb"<(\w+:)?workbookPr\b[^>]*/>", b"", part)
                    part = re.sub(rb"(?=<(\w+:)?sheets>)", rb'<\1workbookPr date1904="1"/>', part)
                new.writestr(name, part, zipfile.ZIP_DEFLATED, 1)
    else:
        copy.write(_DATE_MODE.sub(b"\x01", data, 1))
    copy.seek(0)
    rows = CalamineWorkbook.from_filelike(copy).get_sheet_by_index(index).iter_rows()
    return {
        (number, at)
        for number, row in enumerate(rows)
        for at, value in enumerate(row)
        if isinstance(value, dt.date) and (value.year, value.month, value.day) == (1904, 3, 1)
    }
