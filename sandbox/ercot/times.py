"""Reads XML Schema dates and times."""

import re
from datetime import UTC, date, datetime
from typing import Final

from sandbox.ercot.calendar import FIRST_DATE, LAST_DATE
from sandbox.world.clock import CENTRAL

_DATE: Final = re.compile(r"(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?", re.ASCII)
_DATE_TIME: Final = re.compile(
    r"\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?", re.ASCII
)


def read_date(text: str) -> date | None:
    """None unless it is a date in the years that the sandbox knows."""
    try:
        day = date.fromisoformat(found[1]) if (found := _DATE.fullmatch(text.strip())) else None
    except ValueError:
        return None
    return day if day and FIRST_DATE <= day <= LAST_DATE else None


def read_time(text: str) -> datetime | None:
    """In UTC. A time with no offset is Central. None for `24:00`, and for what is no time."""
    text = text.strip()
    if not _DATE_TIME.fullmatch(text):
        return None
    try:
        moment = datetime.fromisoformat(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=CENTRAL)).astimezone(UTC)
    except (ValueError, OverflowError):
        return None


def lacks_offset(text: str) -> bool:
    found = _DATE_TIME.fullmatch(text.strip())
    return found is not None and found[1] is None
