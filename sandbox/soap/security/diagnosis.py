"""Why a digest or a signature fails: undo each common mistake, and see which makes it match."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Final

from lxml import etree

from sandbox.soap.security.algorithms import DIGESTS
from sandbox.soap.security.canonical import EXCLUSIVE, INCLUSIVE, Method, canonicalise
from sandbox.soap.security.result import CheckError
from sandbox.soap.xml import Element

_BETWEEN_TAGS: Final = re.compile(rb">(?:\s|&#xD;)+<")
_OWN_ID: Final = re.compile(rb' (?:([^\s:=]+):)?Id="[^"]*"')
_SEND_AS_SIGNED: Final = "Sign last, and send exactly the bytes that the signer gave."
_INDENTS: Final = ("  ", "    ", "\t")

UNEXPLAINED: Final = (
    "It was changed after signing, or the signer canonicalises it differently. "
    "Compare this finding's value, which is what was hashed here, with what your signer hashed."
)


def explain_digest(
    element: Element, method: Method, form: bytes, hash_name: str, claimed: bytes
) -> str:
    for other in DIGESTS.values():
        if hashlib.new(other, form).digest() == claimed:
            return f"The DigestValue is the {other} digest, but DigestMethod says {hash_name}."
    if hashlib.new(hash_name, form).hexdigest().encode() == claimed.lower():
        return "The DigestValue is base64 of the digest in hex; encode the digest's raw bytes."
    cause = likely_cause(
        element, method, form, lambda data: hashlib.new(hash_name, data).digest() == claimed
    )
    return cause or UNEXPLAINED


def likely_cause(
    element: Element, method: Method, form: bytes, matches: Callable[[bytes], bool]
) -> str | None:
    try:
        for candidate, cause in _experiments(element, method, form):
            if candidate != form and matches(candidate):
                return cause
    except (CheckError, etree.LxmlError):
        # An experiment met a limit that the declared method did not, so the cause stays unknown.
        pass
    return None


def _experiments(element: Element, method: Method, form: bytes) -> Iterator[tuple[bytes, str]]:
    compact = _BETWEEN_TAGS.sub(b"><", form)
    yield compact, f"It was re-indented after signing. {_SEND_AS_SIGNED}"
    crlf = "It was signed with CRLF line ends, which every XML parser reads as LF. Sign with LF."
    yield form.replace(b"\n", b"&#xD;\n"), crlf
    yield form.replace(b"\n", b"\r\n"), crlf
    yield (
        form.replace(b"&#xD;", b""),
        f"It gained carriage returns after signing. {_SEND_AS_SIGNED}",
    )
    yield _without_id(form), "It was signed before it had its id. Set the id first."
    yield (
        form.decode().encode("latin-1", errors="replace"),
        "It was hashed as Latin-1, or encoded as UTF-8 twice on the way. Hash and send UTF-8.",
    )
    yield (
        canonicalise(element, replace(method, comments=True)),
        "It was signed with its comments, which this form leaves out. Drop them before signing.",
    )
    if method != EXCLUSIVE:
        declared = "a prefix list" if method.exclusive else "inclusive canonicalisation"
        yield (
            canonicalise(element, EXCLUSIVE),
            f"It was signed in plain exclusive form, but the message asks for {declared}.",
        )
    yield (
        etree.tostring(element, encoding="utf-8", with_tail=False),
        "It was hashed as serialised, not in canonical form. Canonicalise it first.",
    )
    for candidate in _indented(element, method, compact):
        yield candidate, f"Its indentation was removed or changed after signing. {_SEND_AS_SIGNED}"
    if method.exclusive:
        yield (
            canonicalise(element, INCLUSIVE),
            "It was signed in inclusive canonical form, but the message declares exclusive.",
        )


def _without_id(form: bytes) -> bytes:
    start_tag, bracket, rest = form.partition(b">")
    if own_id := _OWN_ID.search(start_tag):
        start_tag = start_tag.replace(own_id[0], b"")
        if prefix := own_id[1]:
            start_tag = re.sub(b" xmlns:" + re.escape(prefix) + b'="[^"]*"', b"", start_tag)
    return start_tag + bracket + rest


def _indented(element: Element, method: Method, compact: bytes) -> Iterator[bytes]:
    depth = sum(1 for _ in element.iterancestors())
    for space in _INDENTS:
        copy = etree.fromstring(compact, etree.XMLParser(huge_tree=True, collect_ids=False))
        etree.indent(copy, space, level=depth)
        yield canonicalise(copy, method)
