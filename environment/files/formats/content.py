"""A file's bytes, unpacked and decoded. Its format is told by its content, never by its name."""

import codecs
import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal, cast

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.formats import limits
from gridgames.environment.files.notes import quoted

ZIP, OLD_EXCEL, GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_BLOCK = 1 << 19
MIXED = "utf-8+cp1252"
"""UTF-8 with stray bytes, as when rows were added in another program."""
_SAVE_AS = "Give a CSV, TSV, xlsx, JSON or Parquet file; it may be packed with gzip or zip."
_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"}


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(MIXED, _stray_bytes)


@dataclass(frozen=True)
class Content:
    path: Path
    packing: Literal["gzip", "zip"] | None = None
    member: str = ""
    siblings: tuple[str, ...] = ()
    """The archive's other members: ENTSO-E packs a long answer as several documents."""

    @classmethod
    def of(cls, path: Path) -> "Content":
        limits.BYTES.check(path.stat().st_size)
        head = cls(path).head()
        if head.startswith(GZIP):
            return cls(path, "gzip")
        if not head.startswith(ZIP):
            return cls(path)
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX", name)]
        if _OF_A_WORKBOOK.intersection(names):
            return cls(path)
        several = len(names) > 1 and b"_MarketDocument" in cls(
            path, "zip", names[0]
        ).head().replace(b"\0", b"")
        if len(names) != 1 and not several:
            held = abridge([quoted(name) for name in names])
            raise InputError("", f"it is an archive of {len(names)} files ({held})", _SAVE_AS)
        return cls(path, "zip", names[0], tuple(names[1:]))

    def members(self) -> list["Content"]:
        return [Content(self.path, self.packing, name) for name in (self.member, *self.siblings)]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if self.packing == "zip":
            with zipfile.ZipFile(self.path) as archive, open_member(archive, self.member) as member:
                yield member
        else:
            with (gzip.open if self.packing else open)(self.path, "rb") as stream:
                yield cast(IO[bytes], stream)

    @contextmanager
    def text(self, encoding: str) -> Iterator[IO[str]]:
        decoding = ("utf-8", MIXED) if encoding == MIXED else (encoding, "strict")
        with self.open() as stream, io.TextIOWrapper(stream, *decoding) as text:
            if text.read(1) != "\ufeff":
                text.seek(0)
            yield text

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)

    def blocks(self, limit: limits.Limit | None = None) -> Iterator[bytes]:
        size, limit = 0, limit or limits.BYTES
        with self.open() as stream:
            while block := stream.read(_BLOCK):
                size += len(block)
                limit.check(size)
                yield block

    def whole(self, limit: limits.Limit) -> bytes:
        """Measured first, so that too large a file costs no memory."""
        for _ in self.blocks(limit) if self.packing else ():
            pass
        return b"".join(self.blocks(limit))

    def check_is_text(self) -> None:
        head = self.head()
        controls = len(re.findall(rb"[\x01-\x08]", head)) + head.count(0) / 10
        if head.startswith((b"%PDF", GZIP)) or controls > 1 + len(head) / 100:
            raise InputError("", "it is not a table of text", _SAVE_AS)

    def check_lines(self) -> None:
        """Refuse too many lines, or too long a line, without keeping any."""
        feeds = returns = open_line = 0
        for block in self.blocks():
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
            last = max(block.rfind(b"\n"), block.rfind(b"\r"))
            open_line = open_line + len(block) if last < 0 else len(block) - last
            limits.LINES.check(max(feeds, returns))
            limits.LINE_BYTES.check(open_line)


def open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    entry = archive.getinfo(name)
    limits.BYTES.check(entry.file_size)
    if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("", "it is encrypted or packed in an unusual way", "Unpack it first.")
    return archive.open(entry)
