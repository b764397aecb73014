"""The way in: reads a file as a log or a series, once per process."""

import zipfile
import zlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import Table, open_table
from gridgames.environment.files.frame_copies import FrameCopy
from gridgames.environment.files.logs import Log, read_log
from gridgames.environment.files.notes import printable, setting
from gridgames.environment.files.series import TimeSeries, read_series
from gridgames.environment.sources import DriversLog, LogSource, Measure, PlacedLog, SeriesFile
from gridgames.environment.stand_ins import is_stand_in

Parsed = TypeVar("Parsed", Log, TimeSeries)
Source = TypeVar("Source", LogSource, SeriesFile)

_MOST_FILES, _MOST_ROWS = 16, 6_000_000
_cache: OrderedDict[tuple[Any, ...], Any] = OrderedDict()
_lock = Lock()


def log_in(source: LogSource, site_zone: str | None) -> Log:
    read_by = next(it for it in (DriversLog, PlacedLog, LogSource) if isinstance(source, it))
    keys = set(read_by.model_fields) - {"power_kw"}
    return _cached(source, keys, (site_zone,), lambda table, it: read_log(table, it, site_zone))


def series_in(
    source: SeriesFile, site_zone: str | None, measure: Measure | None, *, many: bool = False
) -> TimeSeries:
    return _cached(
        source,
        set(SeriesFile.model_fields) - {"scale", "offset", "fill", "move_weeks"},
        (site_zone, measure, many),
        lambda table, it: read_series(table, it, site_zone, measure, many=many),
    )


def mended(source: Source, read: Callable[[Source], Parsed]) -> tuple[Parsed, list[str]]:
    """A file as a run takes it: with days and months swapped back if they look swapped."""
    parsed = read(source)
    if not parsed.swapped:
        return parsed, []
    named = [text for text in parsed.reading["warnings"] if "swap_dates" in text]
    return read(source.model_copy(update={"swap_dates": True})), named


def _cached(
    source: Source,
    keys: set[str],
    context: tuple[Any, ...],
    read: Callable[[Table, Source], Parsed],
) -> Parsed:
    assert source.file is not None
    with explained(source.file):
        status = source.file.stat()
        key = (status.st_size, status.st_mtime_ns, source.model_dump_json(include=keys), *context)
        with _lock:
            _cache[key] = parsed = _cache.pop(key, None) or _read(source.file, source, read)
            while len(_cache) > _MOST_FILES or (
                len(_cache) > 1 and sum(len(kept.start) for kept in _cache.values()) > _MOST_ROWS
            ):
                _cache.popitem(last=False)
            return parsed


def _read(path: Path, source: Source, read: Callable[[Table, Source], Parsed]) -> Parsed:
    if (copy := FrameCopy.at(path)) is None:
        table = open_table(path, source)
        try:
            return read(table, source)
        except InputError as error:
            # The fault may be that of reading the wrong sheet.
            sheets: list[str] = [text for text in table.notes.warnings if setting("sheet") in text]
            raise InputError("", error.cause, " ".join([error.remedy, *sheets])) from None
    source = copy.settled(source)
    return copy.restored(read(copy.table(source), source))


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Makes whatever goes wrong with a file an `InputError` that names it."""
    where = "DataFrame" if is_stand_in(path) else printable(str(path))
    try:
        yield
    except InputError as error:
        remedy = error.remedy
        if is_stand_in(path) and setting("separator") in remedy:
            remedy = "Check its columns, and the types of their values."
        raise InputError(where, error.cause, remedy) from None
    except UnicodeError as error:
        cause = f"it cannot be decoded ({getattr(error, 'reason', error)})"
        raise InputError(
            where, cause, f"Give {setting('encoding')}, or save it as UTF-8."
        ) from None
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError) as error:
        cause = f"it cannot be read ({printable(getattr(error, 'strerror', None) or str(error))})"
        raise InputError(where, cause, "Check the file, or download it again.") from None
    except MemoryError:
        raise InputError(where, "it does not fit in memory", "Export a shorter period.") from None
