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
from gridgames.environment.files.notes import Notes, quoted, setting

ZIP, OLD_EXCEL, GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_BLOCK = 1 << 19
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZERO_BYTES = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
_WESTERN = re.compile(r"[\x00-\x7f\xa0°²³µ·£€–’“”ßÀ-ÏÑ-ÖØ-Üà-ïñ-öø-ü]*")
MIXED = "utf-8+cp1252"
"""UTF-8 with stray bytes, as when rows were added in another program."""
_SAVE_AS = "Give a CSV, TSV, xlsx or JSON file; it may be packed with gzip or zip."


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(MIXED, _stray_bytes)


@dataclass(frozen=True)
class Content:
    path: Path
    packing: Literal["gzip", "zip"] | None = None
    member: str = ""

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
        if "[Content_Types].xml" in names or "xl/workbook.xml" in names:
            return cls(path)
        if len(names) != 1:
            held = abridge([quoted(name) for name in names])
            raise InputError("", f"it is an archive of {len(names)} files ({held})", _SAVE_AS)
        return cls(path, "zip", names[0])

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


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from where the zero bytes fall."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    lanes = (head[lane::4] for lane in range(4))
    return _ZERO_BYTES.get("".join(str(int(2 * lane.count(0) > len(lane))) for lane in lanes))


def find_encoding(content: Content, given: str | None, notes: Notes) -> str:
    head = content.head()
    encoding = _known(given) if given else wide_encoding(head)
    if encoding is None:
        controls = len(re.findall(rb"[\x01-\x08]", head)) + head.count(0) / 10
        if head.startswith((b"%PDF", b"PAR1", GZIP)) or controls > 1 + len(head) / 100:
            raise InputError("", "it is not a table of text", _SAVE_AS)
        foreign = _lines_beyond_utf8(content)
        encoding = _code_page(foreign) if foreign else "utf-8"
        if foreign:
            decoding = ("utf-8", MIXED) if encoding == MIXED else (encoding, "replace")
            word = re.search(r"\w*[^\x00-\xa0\ufeff]+\w*", foreign.decode(*decoding))
            notes.warn(
                f"The file is not UTF-8 and was read as {encoding}, which gives "
                f"{quoted(word[0] if word else '')}. If that is wrong, give {setting('encoding')}."
            )
    notes.read_as["encoding"] = encoding
    return encoding


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding.replace(MIXED, "utf-8"))
    except (LookupError, ValueError):
        remedy = f"Give one such as {setting('encoding', 'cp1252')}."
        raise InputError("", f"{quoted(encoding)} is not an encoding", remedy) from None
    return encoding


def _lines_beyond_utf8(content: Content) -> bytes:
    """Nothing if the whole file is UTF-8, else some lines that are not ASCII."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in content.blocks():
        try:
            decoder.decode(block)
        except UnicodeDecodeError:
            return b"\n".join([line for line in block.splitlines() if not line.isascii()][:200])
    return b""


def _code_page(lines: bytes) -> str:
    """A few accents are too little for statistics, so Western text is taken as Windows saves it."""
    from charset_normalizer import from_bytes

    beyond_ascii = re.sub(r"[\x00-\x7f]", "", lines.decode("utf-8", "replace"))
    if 2 * beyond_ascii.count("\ufffd") <= len(beyond_ascii):
        return MIXED
    western = lines.decode("cp1252", "replace")
    if _WESTERN.fullmatch(western) and not re.search(r"[À-ÿ]{4}", western):
        return "cp1252"
    usual = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
    best = from_bytes(lines, cp_isolation=usual).best()
    return best.encoding if best else "latin-1"
