"""Reading the Security header's `wsu:Timestamp`."""

import re
from datetime import UTC, datetime
from typing import Final

from sandbox.soap.security.elements import namespace_hint
from sandbox.soap.security.names import TIMESTAMP, WSU
from sandbox.soap.security.result import Report, Timestamp, quoted
from sandbox.soap.xml import Element, source_line, text_of

_DATE_TIME: Final = re.compile(
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?", re.ASCII
)
_WRITE_UTC: Final = "Write it in UTC, like 2026-06-05T14:15:02Z."


def read_timestamp(security: Element, report: Report) -> Timestamp | None:
    found = list(security.iterchildren(TIMESTAMP))
    if not found:
        if hint := namespace_hint(security, TIMESTAMP):
            message = "A Timestamp in the wrong namespace is ignored"
            report.warning("security.namespace", message, hint, security)
        return None
    if len(found) > 1:
        message = f"The Security header has {len(found)} Timestamps"
        report.error("security.timestamp", message, "Send at most one.", found[1])
    stamp = found[0]
    created, expires = _instant(stamp, "Created", report), _instant(stamp, "Expires", report)
    if created and expires and expires < created:
        message = "The Timestamp expires before it was created"
        report.error("security.timestamp", message, "Set Expires some minutes later.", stamp)
    return Timestamp(created, expires, source_line(stamp))


def _instant(stamp: Element, name: str, report: Report) -> datetime | None:
    found = list(stamp.iterchildren(f"{{{WSU}}}{name}"))
    if not found:
        return None
    if len(found) > 1:
        message = f"The Timestamp has {len(found)} {name} elements"
        report.error("security.timestamp", message, "Send at most one.", found[1])
    text = text_of(found[0]).strip()
    instant = _parse(text)
    if instant is None:
        message = f"The Timestamp's {name} {quoted(text)} is not a date and time"
        report.error("security.timestamp", message, _WRITE_UTC, found[0])
    elif instant.tzinfo is None:
        message = f"The Timestamp's {name} has no offset, and is read as UTC"
        report.warning("security.timestamp-offset", message, _WRITE_UTC, found[0])
        return instant.replace(tzinfo=UTC)
    return instant


def _parse(text: str) -> datetime | None:
    if not _DATE_TIME.fullmatch(text):
        return None
    try:
        instant = datetime.fromisoformat(text)
        return instant.astimezone(UTC) if instant.tzinfo else instant
    except (ValueError, OverflowError):
        return None
