"""Whether a cell is blank, a number, a time or other text."""

import re
from enum import Enum
from functools import lru_cache

from gridgames.environment.files.cells.numbers import number_form
from gridgames.environment.files.cells.shapes import shape_of
from gridgames.environment.files.cells.stamps import stamp_forms
from gridgames.environment.files.cells.texts import LONGEST, Texts

_NO_VALUE = re.compile(r"[-–—?.\x1a]*|#?n[/.]?[aev]\.?|nan|nat|null|none|\\n|#[\w/]+[!?]", re.I)


class Kind(Enum):
    BLANK = "blank"
    NUMBER = "number"
    TIME = "time"
    TEXT = "text"


def kind_of(cell: str) -> Kind:
    text = cell.strip()[: LONGEST + 1]
    return _kind_of_shape(shape_of(text if text.isascii() else Texts.of([text])[0]))


@lru_cache(maxsize=8192)
def _kind_of_shape(shape: str) -> Kind:
    if _NO_VALUE.fullmatch(shape):
        return Kind.BLANK
    if number_form(shape):
        return Kind.NUMBER
    return Kind.TIME if stamp_forms(shape) else Kind.TEXT
