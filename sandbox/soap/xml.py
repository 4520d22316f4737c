"""The one place where XML from outside is parsed."""

import re
import threading
from typing import Final, TypeAlias

from lxml import etree

from sandbox.findings import Finding
from sandbox.limits import (
    ATTRIBUTES_OF_AN_ELEMENT,
    MB,
    NAMESPACE_LENGTH,
    XML_DEPTH,
    XML_ELEMENTS_AND_ATTRIBUTES,
)
from sandbox.soap.encodings import EncodingError, to_text

Element: TypeAlias = etree._Element

SOAP_ENV: Final = "http://schemas.xmlsoap.org/soap/envelope/"

_NOT_XML_TEXT: Final = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TOO_DEEP: Final = "(" + "/*" * (XML_DEPTH + 1) + ")[1]"
_OVERLOADED: Final = f"descendant-or-self::*[@*[{ATTRIBUTES_OF_AN_ELEMENT + 1}]][1]"
_TOO_LONG: Final = f"{{{NAMESPACE_LENGTH + 1}}}"
_LONG_NAMESPACE: Final = re.compile(
    rf"""xmlns(?::[^\s=:]++)?+\s*+=\s*+(?:"[^"<]{_TOO_LONG}|'[^'<]{_TOO_LONG})"""
)
_LAST_SHORT_LINE: Final = 65_535
_ENCODED_AT_ONCE: Final = 4 * MB
_MISC: Final = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)


class XmlError(Exception):
    def __init__(self, finding: Finding) -> None:
        super().__init__(finding.message)
        self.finding = finding


class _PerThread(threading.local):
    """lxml serialises the callers of one parser, so each thread has its own."""

    def __init__(self) -> None:
        # Comments and processing instructions stay, because a signature may cover them.
        # huge_tree lifts the 10 MB cap on a text node; size and depth have limits of our own.
        self.parser = etree.XMLParser(
            encoding="utf-8",
            resolve_entities=False,
            load_dtd=False,
            no_network=True,
            collect_ids=False,
            huge_tree=True,
        )
        self.too_deep = etree.XPath(_TOO_DEEP)
        self.overloaded = etree.XPath(_OVERLOADED)


_local = _PerThread()


class _Pieces:
    """Encodes a text as it is read. With one emoji, `encode` reserves four bytes a character."""

    def __init__(self, text: str) -> None:
        self._pieces = (text[start : start + MB] for start in range(0, len(text), MB))

    def read(self, size: int = -1, /) -> bytes:
        return next(self._pieces, "").encode(errors="surrogatepass")


def decode(data: bytes, charset: str | None = None) -> str:
    """The text of a document, by its byte-order mark, else `charset`, else its declaration."""
    try:
        return to_text(data, charset)
    except EncodingError as error:
        hint = "Send plain XML as UTF-8, or declare the encoding that its bytes really have."
        raise XmlError(Finding("xml.encoding", str(error), hint, error.line)) from None


def parse(data: bytes, charset: str | None = None) -> Element:
    return parse_text(decode(data, charset))


def parse_text(text: str) -> Element:
    if "\r" in text:  # The parser would do the same, but miscount the lines.
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    _refuse_doctype(text)
    most_attributes = text.count("=")
    _refuse_bulk(text, most_attributes)
    try:
        root = _tree_of(text)
    except etree.XMLSyntaxError as error:
        if error.msg.startswith("Excessive depth"):
            raise _too_deep(error.lineno) from None
        raise _malformed(error, text) from None
    if deep := _local.too_deep(root):
        raise _too_deep(source_line(deep[0]))
    if most_attributes > (most := ATTRIBUTES_OF_AN_ELEMENT) and (found := _local.overloaded(root)):
        raise _too_large(f"{most} attributes on one element", most, source_line(found[0]))
    return root


def parse_stored(text: str) -> Element:
    """For XML that has been through `parse` before."""
    return etree.fromstring(text.encode(), _local.parser)


def _tree_of(text: str) -> Element:
    if len(text) <= _ENCODED_AT_ONCE:
        return etree.fromstring(text.encode(errors="surrogatepass"), _local.parser)
    return etree.parse(_Pieces(text), _local.parser).getroot()


def _refuse_doctype(text: str) -> None:
    """Looks before parsing, so that no entity is ever declared, let alone expanded."""
    prolog = _MISC.match(text, 1 if text.startswith("\ufeff") else 0)
    end = prolog.end() if prolog else 0
    if text.startswith("<!DOCTYPE", end):
        message = "A DTD or entity declaration (DOCTYPE) is not allowed"
        hint = "Remove the DOCTYPE; SOAP forbids it."
        raise XmlError(Finding("xml.dtd", message, hint, text.count("\n", 0, end) + 1))


def _refuse_bulk(text: str, most_attributes: int) -> None:
    most = XML_ELEMENTS_AND_ATTRIBUTES
    if len(text) > most < text.count("<") - text.count("</") + most_attributes:
        raise _too_large(f"{most} elements and attributes", most, 1)
    if long := _LONG_NAMESPACE.search(text):
        line = text.count("\n", 0, long.start()) + 1
        raise _too_large(f"{NAMESPACE_LENGTH} characters in a namespace", NAMESPACE_LENGTH, line)


def _too_large(what: str, limit: int, line: int | None) -> XmlError:
    message = f"The document passes the size limit of {what}"
    hint = "No operator's message needs so many. A BidSet must be under 3 MB; split a larger one."
    return XmlError(Finding("xml.size", message, hint, line, limit=str(limit)))


def _malformed(error: etree.XMLSyntaxError, text: str) -> XmlError:
    cause = " ".join(printable(error.msg[:300]).split())
    hint = "Escape & and < in text, close every element, and declare every prefix."
    if not text or text.isspace():
        cause, hint = "the document is empty", "Send a SOAP envelope, or check a BidSet."
    elif error.code == etree.ErrorTypes.ERR_RESERVED_XML_NAME:
        hint = "Nothing may come before <?xml, not even a blank line; and a document has only one."
    elif error.code == etree.ErrorTypes.ERR_DOCUMENT_END:
        hint = "A document has one root element, and nothing but comments may follow it."
    elif error.code == etree.ErrorTypes.ERR_DOCUMENT_EMPTY:
        hint = "This is not XML, or there is other text before the first tag."
    return XmlError(Finding("xml.malformed", f"Malformed XML: {cause}", hint, error.lineno or 1))


def _too_deep(line: int | None) -> XmlError:
    message = f"Elements are nested deeper than the depth limit of {XML_DEPTH}"
    hint = "No operator's message nests so deep."
    return XmlError(Finding("xml.depth", message, hint, line, limit=str(XML_DEPTH)))


def source_line(element: Element) -> int | None:
    """The line of an element's start tag. Use it in place of lxml's `sourceline`.

    Past line 65535 libxml2 knows only the line on which each text ends, and answers with that of
    the text next to the tag.
    """
    line = element.sourceline
    if line is None or line < _LAST_SHORT_LINE:
        return line
    text = element.text if element.text is not None or len(element) else element.tail
    neighbour = element[0] if len(element) else element.getnext()
    if text is None and neighbour is not None:
        if isinstance(neighbour.tag, str):
            return source_line(neighbour) if len(element) else line
        text = f"{neighbour.text}{neighbour.tail}"  # A comment.
    if line == _LAST_SHORT_LINE and text is None and (parent := element.getparent()) is not None:
        return max(line, parent.sourceline or 0)
    return max(line - (text or "").count("\n"), _LAST_SHORT_LINE)


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def namespace_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[0][1:]


def children(element: Element) -> list[Element]:
    """Child elements, without comments and processing instructions."""
    return list(element.iterchildren(etree.Element))


def text_of(element: Element) -> str:
    """An element's whole text, even where a comment splits it."""
    if len(element):
        return (element.text or "") + "".join(child.tail or "" for child in element)
    return element.text or ""


def printable(text: str) -> str:
    """Replaces the characters that XML cannot carry."""
    return _NOT_XML_TEXT.sub("\ufffd", text)
