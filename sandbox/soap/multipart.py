"""SOAP with attachments: reading and writing `multipart/related`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from email.message import Message
from email.utils import collapse_rfc2231_value
from typing import Final

from sandbox.findings import Finding
from sandbox.soap.envelope import SoapFault

MOST_PARTS: Final = 10

_LONGEST_HEAD: Final = 8 * 1024
_LONGEST_CONTENT_TYPE: Final = 1_000
_BOUNDARY: Final = re.compile(r"[ -~]{1,70}")
_HEADER: Final = re.compile(r"([!-9;-~]+):(.*)", re.DOTALL)
# Neither XML as we write it nor base64 can hold this after a line break.
_OWN_BOUNDARY: Final = "----=_Part_iso-sandbox"
_HINT: Final = (
    "Each part is --boundary, its headers, an empty line and its content; --boundary-- ends the "
    "last. Every line break between these is CRLF."
)


@dataclass(frozen=True, slots=True)
class Part:
    content_id: str
    content_type: str
    content: bytes


def is_multipart(content_type: str) -> bool:
    return content_type.lstrip().lower().startswith("multipart/")


def split(body: bytes, content_type: str) -> list[Part]:
    """The envelope's part, and then the attachments. Raises `SoapFault`."""
    boundary, start = _parameters(content_type)
    delimiter = rb"\r\n--%s(--|[ \t]*+\r\n)" % re.escape(boundary.encode())
    _, *pieces = re.split(delimiter, b"\r\n" + body, maxsplit=MOST_PARTS + 1)
    endings, contents = pieces[::2], pieces[1::2]
    if not endings or endings[0] == b"--":
        raise _broken(f"No MIME part begins with the boundary {boundary!r}")
    if b"--" not in endings:
        if len(endings) > MOST_PARTS:
            message = f"The message passes the limit of {MOST_PARTS} MIME parts"
            raise _broken(message, "Send the envelope alone.")
        raise _broken(f"MIME part {len(endings)} is cut short: no closing boundary follows it")
    parts = [_part(n, text) for n, text in enumerate(contents[: endings.index(b"--")], 1)]
    root = next((part for part in parts if not start or part.content_id == start), None)
    if root is None:
        message = f"No MIME part has the Content-ID {start[:100]!r} that start names"
        raise _broken(message, "start names the part with the SOAP envelope.")
    return [root, *(part for part in parts if part is not root)]


def join(parts: Sequence[Part]) -> tuple[bytes, str]:
    """The body and its Content-Type. The first part is the envelope."""
    body = b"".join(
        f"--{_OWN_BOUNDARY}\r\nContent-Type: {part.content_type}\r\n"
        f"Content-Transfer-Encoding: binary\r\nContent-ID: <{part.content_id}>\r\n\r\n".encode()
        + part.content
        + b"\r\n"
        for part in parts
    )
    content_type = (
        f'multipart/related; type="text/xml"; start="<{parts[0].content_id}>"; '
        f'boundary="{_OWN_BOUNDARY}"'
    )
    return body + f"--{_OWN_BOUNDARY}--\r\n".encode(), content_type


def _parameters(content_type: str) -> tuple[str, str]:
    header = Message()
    header["Content-Type"] = content_type[:_LONGEST_CONTENT_TYPE]
    hint = 'Send multipart/related; type="text/xml"; boundary="...".'
    if (kind := header.get_content_type()) != "multipart/related":
        raise _broken(f"The Content-Type is {kind[:100]!r}, not multipart/related", hint)
    try:
        boundary = header.get_boundary("")
        start = collapse_rfc2231_value(header.get_param("start", ""))
    except (ValueError, TypeError):
        raise _broken("The Content-Type's parameters cannot be read", hint) from None
    if not _BOUNDARY.fullmatch(boundary):
        raise _broken("The Content-Type has no boundary of 1 to 70 ASCII characters", hint)
    return boundary, start.strip("<> ")


def _part(number: int, text: bytes) -> Part:
    head, separator, content = (b"\r\n" + text).partition(b"\r\n\r\n")
    if not separator or len(head) > _LONGEST_HEAD:
        raise _broken(f"MIME part {number} has no empty line after its headers")
    headers = {}
    for line in re.split(r"\r\n(?![ \t])", head.decode("latin-1"))[1:]:
        if (header := _HEADER.fullmatch(line)) is None:
            raise _broken(f"MIME part {number} has {line[:60]!r} where a header is due")
        headers[header[1].lower()] = " ".join(header[2].split())
    return Part(headers.get("content-id", "").strip("<>"), headers.get("content-type", ""), content)


def _broken(message: str, hint: str = _HINT) -> SoapFault:
    return SoapFault(Finding("mime.broken", message, hint, 1))
