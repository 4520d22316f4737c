"""The one place where XML from outside is parsed."""

import re
import threading
from typing import Final, TypeAlias

from lxml import etree

from sandbox.findings import Finding
from sandbox.limits import XML_DEPTH, XML_ELEMENTS_AND_ATTRIBUTES
from sandbox.soap.encodings import EncodingError, to_text

Element: TypeAlias = etree._Element

SOAP_ENV: Final = "http://schemas.xmlsoap.org/soap/envelope/"

_NOT_XML_TEXT: Final = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TOO_DEEP: Final = "(" + "/*" * (XML_DEPTH + 1) + ")[1]"
_LAST_SHORT_LINE: Final = 65_535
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


_local = _PerThread()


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
    _refuse_crowd(text)
    try:
        root = etree.fromstring(text.encode(errors="surrogatepass"), _local.parser)
    except etree.XMLSyntaxError as error:
        if error.msg.startswith("Excessive depth"):
            raise _too_deep(error.lineno) from None
        raise _malformed(error, text) from None
    if deep := _local.too_deep(root):
        raise _too_deep(source_line(deep[0]))
    return root


def parse_stored(text: str) -> Element:
    """For XML that has been through `parse` before."""
    return etree.fromstring(text.encode(), _local.parser)


def _refuse_doctype(text: str) -> None:
    """Looks before parsing, so that no entity is ever declared, let alone expanded."""
    prolog = _MISC.match(text, 1 if text.startswith("\ufeff") else 0)
    end = prolog.end() if prolog else 0
    if text.startswith("<!DOCTYPE", end):
        message = "A DTD or entity declaration (DOCTYPE) is not allowed"
        hint = "Remove the DOCTYPE; SOAP forbids it."
        raise XmlError(Finding("xml.dtd", message, hint, text.count("\n", 0, end) + 1))


def _refuse_crowd(text: str) -> None:
    most = XML_ELEMENTS_AND_ATTRIBUTES
    if len(text) > most < text.count("<") - text.count("</") + text.count("="):
        message = f"The document's size passes the limit of {most} elements and attributes"
        hint = "A BidSet must be under 3 MB; split it into several requests."
        raise XmlError(Finding("xml.size", message, hint, 1, limit=str(most)))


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
    hint = "No ERCOT message nests so deep."
    return XmlError(Finding("xml.depth", message, hint, line, limit=str(XML_DEPTH)))


def source_line(element: Element) -> int | None:
    """The line of an element's start tag. Use it in place of lxml's `sourceline`.

    Past line 65535 libxml2 knows only the line on which each text ends, and answers with that of
    the text next to the tag.
    """
    line = element.sourceline
    if line is None or line < _LAST_SHORT_LINE:
        return line
    if element.text is not None:
        return max(line - element.text.count("\n"), _LAST_SHORT_LINE)
    if len(element) and isinstance(element[0].tag, str):
        return source_line(element[0])
    if element.tail is not None and not len(element):
        return max(line - element.tail.count("\n"), _LAST_SHORT_LINE)
    parent = element.getparent()
    return line if line > _LAST_SHORT_LINE or parent is None else max(line, parent.sourceline or 0)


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
