"""Streams the elements of XML that a format asks for, and names the XML that is not read."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.encodings import find_encoding
from gridgames.environment.files.notes import Notes, quoted

_BLOCK = 1 << 16
_LONGEST_TEXT = 1000
# A browser puts this sentence above the XML that it shows, and it is copied along.
_START = r"\s*(?:This XML file does not appear[^<]*)?"
_MARKUP = re.compile(
    rf"{_START}<(?:\?xml|!doctype|!--|html|[\w:.-]+\s[^>]*xmlns|([\w:.-]+)[^>]*>\s*<.*</)",
    re.IGNORECASE | re.DOTALL,
)
_AS_TABLE = "Export it as CSV or xlsx."


@dataclass
class Element:
    tag: str
    """In lower case and without its prefix, as are the fields' names."""
    line: int
    fields: dict[str, str] = field(default_factory=dict)
    """Its attributes, and the text within it by path, such as `timeinterval/start`."""


def xml_format(head: str) -> str | None:
    """`entsoe` or `green-button`; None if the file is no markup. Other markup is refused."""
    if not _MARKUP.match(head):
        return None
    found = re.search(r"<(?:[\w.-]+:)?([\w.-]+)", re.sub(r"<!--.*?-->", "", head, flags=re.DOTALL))
    root = found[1] if found else ""
    if re.search("<!doctype html", head, re.I) or root.lower() in ("html", "head", "body", "table"):
        remedy = "If it shows a table, save that as CSV or xlsx. If a log-in, download it again."
        raise InputError("", "it is a web page, not a table", remedy)
    if "<!DOCTYPE" in head:
        raise _has_dtd()
    if root.endswith("MarketDocument"):
        return "entsoe"
    if "naesb.org/espi" in head or (root == "feed" and re.search("(?i)espi|green ?button", head)):
        return "green-button"
    if root == "Workbook":
        cause = "it is a workbook in the XML of Excel 2003, which is not read"
        raise InputError("", cause, "Open it in a spreadsheet, and save it as xlsx or CSV.")
    cause = f"it is XML of {quoted(root)}, and only ENTSO-E's and Green Button's XML are read"
    raise InputError("", cause, _AS_TABLE)


def _has_dtd() -> InputError:
    cause = "its XML declares a DTD or entities, which can exhaust memory or read other files"
    return InputError("", cause, "Remove the DOCTYPE, or download the file again.")


def check_xml_size(content: Content) -> None:
    size = tags = 0
    for member in content.members():
        for block in member.blocks():
            limits.XML_BYTES.check(size := size + len(block))
            limits.XML_TAGS.check(tags := tags + block.count(b"<"))


def elements(
    content: Content, encoding: str | None, tags: Collection[str], notes: Notes
) -> Iterator[Element]:
    """Each element with one of these tags as it closes, and last the root. What lies within one of
    them is no field of those around it."""
    parser = DefusedExpatParser(forbid_dtd=True)
    parser.setContentHandler(handler := _Handler(tags, parser))
    # Decoded here, since an editor that saves it again leaves the declared encoding as it was.
    with content.text(find_encoding(content, encoding, notes)) as text:
        block = re.sub(rf"\A{_START}", "", text.read(_BLOCK))
        try:
            while block:
                limits.XML_GAP.check(handler.since_tag)
                handler.since_tag += len(block)
                parser.feed(block)
                yield from handler.take()
                block = text.read(_BLOCK)
            parser.close()
        except DefusedXmlException:
            raise _has_dtd() from None
        except SAXParseException as error:
            place = f"line {error.getLineNumber()}" + f" of {quoted(content.member)}" * bool(
                content.member
            )
            cause = f"it is not valid XML: {error.getMessage()} in {place}"
            raise InputError("", cause, "Download it again, as it may be cut short.") from None
    yield from handler.take()


class _Handler(ContentHandler):
    def __init__(self, tags: Collection[str], parser: Any) -> None:
        super().__init__()
        self.since_tag = 0
        self._tags, self._parser = tags, parser
        self._names: dict[str, str] = {}
        self._open: list[tuple[Element, str]] = []
        """For each open tag, the element that it belongs to and its path in that."""
        self._closed: list[Element] = []
        self._text = ""

    def take(self) -> list[Element]:
        closed, self._closed = self._closed, []
        return closed

    def _plain(self, name: str) -> str:
        if name not in self._names:
            limits.XML_NAMES.check(len(self._names) + 1)
            limits.XML_GAP.check(len(name) * len(self._names))
            self._names[name] = name.rpartition(":")[2].lower()[:200]
        return self._names[name]

    def startElement(self, name: str, attrs: Any) -> None:  # noqa: N802
        tag, self._text, self.since_tag = self._plain(name), "", 0
        attributes = {self._plain(key): text[:_LONGEST_TEXT] for key, text in attrs.items()}
        if tag in self._tags or not self._open:
            self._open.append((Element(tag, self._parser.getLineNumber(), attributes), ""))
        else:
            element, path = self._open[-1]
            self._open.append((element, f"{path}/{tag}" if path else tag))
        limits.NESTING.check(len(self._open))

    def characters(self, content: str) -> None:
        if len(self._text) < _LONGEST_TEXT:
            self._text = (self._text + content).lstrip()[:_LONGEST_TEXT]

    def endElement(self, name: str) -> None:  # noqa: N802
        element, path = self._open.pop()
        if not path:
            self._closed.append(element)
        elif self._text:
            element.fields[path] = self._text.rstrip()
            limits.XML_NAMES.check(len(element.fields))
        self._text, self.since_tag = "", 0
