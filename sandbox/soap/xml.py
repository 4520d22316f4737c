"""The one place where XML from outside is parsed."""

import re
import threading
from typing import Final, TypeAlias

from lxml import etree

from sandbox.findings import Finding
from sandbox.limits import XML_DEPTH, XML_TAGS_AND_ATTRIBUTES

Element: TypeAlias = etree._Element

SOAP_ENV: Final = "http://schemas.xmlsoap.org/soap/envelope/"

_NOT_XML_TEXT: Final = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TOO_DEEP: Final = "(" + "/*" * (XML_DEPTH + 1) + ")[1]"
# Python names the encodings that libxml2 does not detect, or detects only with a declaration.
_SIGNATURES: Final = (
    (b"\xff\xfe\x00\x00", "utf-32"),
    (b"\x00\x00\xfe\xff", "utf-32"),
    (b"<\x00\x00\x00", "utf-32-le"),
    (b"\x00\x00\x00<", "utf-32-be"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
    (b"<\x00", "utf-16-le"),
    (b"\x00<", "utf-16-be"),
    (b"\xef\xbb\xbf", "utf-8-sig"),
    (b"\x4c\x6f\xa7\x94", "cp037"),
)
_DECLARED_ENCODING: Final = re.compile(rb"<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.:-]+)[\"']")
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
    encoding = next((name for mark, name in _SIGNATURES if data.startswith(mark)), charset)
    if encoding is None:
        declared = _DECLARED_ENCODING.match(data)
        encoding = declared[1].decode() if declared else "utf-8"
    hint = "Save the document as UTF-8, and declare the encoding that its bytes really have."
    if encoding.lower() == "utf-16" and not data.startswith((b"\xff\xfe", b"\xfe\xff")):
        message = "The document is declared as UTF-16, but its bytes are not UTF-16"
        raise XmlError(Finding("xml.encoding", message, hint, 1))
    try:
        return data.decode(encoding)
    except LookupError:
        raise XmlError(Finding("xml.encoding", f"Unknown encoding {encoding}", hint, 1)) from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"The bytes on line {line} are not valid {encoding}"
        raise XmlError(Finding("xml.encoding", message, hint, line)) from None


def parse(data: bytes, charset: str | None = None) -> Element:
    return parse_text(decode(data, charset))


def parse_text(text: str) -> Element:
    _refuse_doctype(text)
    if len(text) > XML_TAGS_AND_ATTRIBUTES < text.count("<") + text.count("="):
        message = f"The document passes the limit of {XML_TAGS_AND_ATTRIBUTES} tags and attributes"
        raise XmlError(Finding("xml.size", message, "Split it into several requests."))
    try:
        root = etree.fromstring(text.encode(errors="surrogatepass"), _local.parser)
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg.lower():
            raise _too_deep(error.lineno) from None
        message = f"Malformed XML: {printable(error.msg)}"
        hint = "Escape & and < in text, close every element, and declare every prefix."
        raise XmlError(Finding("xml.malformed", message, hint, error.lineno or 1)) from None
    if deep := _local.too_deep(root):
        raise _too_deep(deep[0].sourceline)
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


def _too_deep(line: int | None) -> XmlError:
    message = f"Elements are nested deeper than the depth limit of {XML_DEPTH}"
    return XmlError(Finding("xml.depth", message, "No ERCOT message nests so deep.", line))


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
