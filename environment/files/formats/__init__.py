"""From a file's bytes to a table of text.

It rests on `cells`, since a header and a separator are known by the kinds of cell around them.
"""

from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.grid import BLOCK_ROWS, Block, Cells, Grid, Row
from gridgames.environment.files.formats.limits import BYTES, COLUMNS, LINE_BYTES, LINES
from gridgames.environment.files.formats.records import open_json
from gridgames.environment.files.formats.table import Table, open_table

__all__ = [
    "BLOCK_ROWS",
    "BYTES",
    "COLUMNS",
    "LINES",
    "LINE_BYTES",
    "Block",
    "Cells",
    "Content",
    "Grid",
    "Row",
    "Table",
    "open_json",
    "open_table",
]
