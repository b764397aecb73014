"""Finds the encoding of a text file."""

import codecs
import re

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats.content import MIXED, Content
from gridgames.environment.files.notes import Notes, quoted, setting
from gridgames.environment.files.synonyms import is_known, words_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZERO_BYTES = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
_OTHER_SCRIPTS = ("gb18030", "cp932", "cp949", "cp950", "euc_jp", "cp1251", "koi8_r", "cp866")
_WESTERN = re.compile(r"[\x00-\x7f\xa0©®°²³µ·£€–’“”ßÀ-ÏÑ-ÖØ-Üà-ïñ-öø-ü]*")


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
        content.check_is_text()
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


def _known_names(lines: bytes, encoding: str) -> int:
    """How many words in other letters than Latin are names that columns have."""
    try:
        text = lines.decode("utf-8", MIXED) if encoding == MIXED else lines.decode(encoding)
    except UnicodeDecodeError:
        return 0
    words = set(re.findall(r"[^\x00-\u036f\W]{2,}", text[:2000]))
    return sum(not words_of(word).isascii() and is_known(word) for word in words)


def _code_page(lines: bytes) -> str:
    """A short header is too little for statistics. So a known name decides, and Western text is
    taken as Windows saves it."""
    from charset_normalizer import from_bytes

    known = {page: _known_names(lines, page) for page in (MIXED, *_OTHER_SCRIPTS)}
    if any(known.values()):
        return max(known, key=known.__getitem__)
    beyond_ascii = re.sub(r"[\x00-\x7f]", "", lines.decode("utf-8", "replace"))
    if 2 * beyond_ascii.count("\ufffd") <= len(beyond_ascii):
        return MIXED
    western = lines.decode("cp1252", "replace")
    if _WESTERN.fullmatch(re.sub(r"(?<=[\dNn. (\[])[ºª]", "", western)) and not re.search(
        r"[À-ÿ]{4}", western
    ):
        return "cp1252"
    usual = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
    best = from_bytes(lines, cp_isolation=usual).best()
    return best.encoding if best else "latin-1"
