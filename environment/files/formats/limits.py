"""How large a file may be. Each limit is checked before the memory that it guards is spent."""

from dataclasses import dataclass

from gridgames.environment.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    of: str
    remedy: str = "Export a shorter period or fewer columns."

    def check(self, count: float) -> None:
        if count > self.most:
            raise self.exceeded()

    def exceeded(self) -> InputError:
        return InputError("", f"it is over the limit of {self.most:,} {self.of}", self.remedy)


_AS_CSV = "Save the table as CSV, for which the limits are higher."
_ONE_PER_LINE = "Give a table with one row per stay or per slot."

BYTES = Limit(2_000_000_000, "bytes, packed or unpacked")
LINES = Limit(10_000_000, "lines")
LINE_BYTES = Limit(1_000_000, "bytes in a line", _ONE_PER_LINE)
COLUMNS = Limit(5_000, "columns", _ONE_PER_LINE)
CELLS = Limit(60_000_000, "cells in the columns that are read")
JSON_BYTES = Limit(1_000_000_000, "bytes of JSON", _AS_CSV)
JSON_VALUES = Limit(40_000_000, "JSON values", _AS_CSV)
NESTING = Limit(32, "levels of nesting", _ONE_PER_LINE)
WORKBOOK_BYTES = Limit(1_000_000_000, "bytes in an unpacked workbook", _AS_CSV)
SHEET_CELLS = Limit(30_000_000, "cells in a sheet, empty ones included", _AS_CSV)
XML_BYTES = Limit(500_000_000, "bytes of XML")
XML_TAGS = Limit(40_000_000, "XML tags")
XML_NAMES = Limit(5_000, "different names in XML", _ONE_PER_LINE)
XML_GAP = Limit(1_000_000, "bytes from one XML tag to the next", _ONE_PER_LINE)
SLOTS = Limit(10_000_000, "slots in all the series of XML or NEM12")
RIVALS = Limit(100, "series in XML that differ only in their values", "Ask for one of them.")
PARQUET_PAGE = Limit(
    200_000_000, "bytes in a page or the footer of Parquet", "Write it again with smaller pages."
)
