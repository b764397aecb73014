"""Arrow's arrays as text, a whole array at a time."""

import datetime as dt
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridgames.environment.arrays import Ints
from gridgames.environment.files.cells import Texts
from gridgames.environment.files.formats.grid import cell_text
from gridgames.environment.files.formats.typed import MARGIN, blanked, by_value, stamp_texts

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_LONGEST_CELL = 1000
"""A dictionary can repeat one huge cell in every row, so cells are cut to this."""


def arrow_texts(array: Any) -> Texts:
    kind = array.type
    if pa.types.is_dictionary(kind):
        if not len(array.dictionary):
            return arrow_texts(pa.nulls(len(array)))
        texts = arrow_texts(array.dictionary).only(_integers(array.indices))
    elif pa.types.is_timestamp(kind):
        texts = _stamps(array)
    elif pa.types.is_duration(kind):
        seconds = _seconds(array).clip(-(10**10), 10**10)
        texts = by_value(seconds, lambda length: cell_text(dt.timedelta(seconds=length)))
    elif pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        texts = _fractions(array.cast(pa.float32()) if pa.types.is_float16(kind) else array)
    else:
        texts = _strings(array)
    return blanked(texts, _integers(array.is_null()) > 0) if array.null_count else texts


def _integers(array: Any) -> Ints:
    """Straight from the buffer, since `to_numpy` would import pandas. Nulls become 0."""
    whole = array.cast(pa.int64())
    if not len(whole):
        return np.zeros(0, dtype=int)
    values = np.frombuffer(whole.buffers()[1], np.int64, len(whole), 8 * whole.offset)
    return values * _integers(array.is_valid()) if array.null_count else values


def _seconds(array: Any) -> Ints:
    per_second = _PER_SECOND[array.type.unit]
    return (_integers(array) + per_second // 2) // per_second


def _stamps(array: Any) -> Texts:
    seconds = _seconds(array)
    if array.type.tz is None:
        return stamp_texts(seconds)
    try:
        offset_s = (_seconds(pc.local_timestamp(array)) - seconds) // 60 * 60
    except pa.ArrowInvalid:  # A zone that Arrow does not know leaves the instants right.
        offset_s = np.zeros_like(seconds)
    offset_s = offset_s.clip(-50_400, 50_400)
    return stamp_texts(seconds + offset_s, offset_s)


def _fractions(array: Any) -> Texts:
    """With a fourth decimal, the point cannot be taken for a thousands mark."""
    texts = _strings(array)
    short = (texts.ends - texts.starts > 3) & (texts.characters[texts.ends - 4] == ord("."))
    before = np.cumsum(short) - short
    characters = np.insert(texts.characters, texts.ends[short], ord("0"))
    return Texts(characters, texts.starts + before, texts.ends + before + short)


def _strings(array: Any) -> Texts:
    try:
        text = array.cast(pa.large_string())
        text.validate(full=True)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Bytes that are no text.
        text = pa.nulls(len(array), pa.large_string())
    if not pa.types.is_primitive(array.type):
        text = pc.utf8_trim_whitespace(text)
        if (pc.max(pc.binary_length(text)).as_py() or 0) > _LONGEST_CELL:
            text = pc.utf8_slice_codeunits(text, 0, _LONGEST_CELL)
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(text) + 1, 8 * text.offset)
    characters = np.frombuffer(data or b"", np.uint8)[: bounds[-1]]
    if len(characters) and not 0 < characters.min() <= characters.max() < 128:
        return Texts.of(text.fill_null("").to_pylist())
    return Texts(np.concatenate([characters, MARGIN]), bounds[:-1], bounds[1:])
