"""The dates, hours and flags of a price report, as ERCOT writes them or a spreadsheet does.

Each reader raises `ValueError`, whose text follows the cell's own.
"""

import re
from datetime import date, timedelta
from typing import Final

from dateutil import parser

from sandbox.ercot.calendar import FIRST_DATE, LAST_DATE

_SERIAL_ZERO: Final = date(1899, 12, 30)
_MIDNIGHT: Final = re.compile(r"(?i)[ T]+(0?0:00(:00(\.0+)?)?Z?|12:00(:00)? ?AM)$")
_NUMERIC_DATE: Final = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
# A spreadsheet shows 24:00 as 0:00, as 24:00:00, or as midnight of its first day.
_CLOCK: Final = re.compile(
    r"(?i)(?:\S*(?:1899|1900)\S* +)?(\d{1,2})[:.]00(?:[:.]00)? ?([AP]M)?", re.ASCII
)
_FLAGS: Final = {
    **dict.fromkeys(("y", "yes", "true", "1"), True),
    **dict.fromkeys(("n", "no", "false", "0", ""), False),
}


def read_date(cell: str) -> date:
    try:
        day = _date(_MIDNIGHT.sub("", cell))
    except (OverflowError, parser.ParserError):
        day = None
    if day is None or not FIRST_DATE <= day <= LAST_DATE:
        raise ValueError("is not a date such as 06/05/2026 or 2026-06-05")
    return day


def _date(text: str) -> date | None:
    if re.fullmatch(r"[0-9]{5}", text):
        return _SERIAL_ZERO + timedelta(int(text))
    if found := _NUMERIC_DATE.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        # With slashes the order is ERCOT's own: a spreadsheet that misreads it writes it back so.
        if found[2] != "/" and len(found[1]) <= 2 and first != second and max(first, second) <= 12:
            raise ValueError("could be two dates; write it as 2026-06-05, or month first with /")
        return parser.parse(text, yearfirst=len(found[1]) == 4).date()
    whole = re.fullmatch(r"[0-9]{8}", text) or len(re.findall(r"[0-9]+|[a-z]{3,}", text, re.I)) > 2
    return parser.parse(text, ignoretz=True).date() if whole else None


def read_hour_ending(cell: str, *, day_fractions: bool) -> tuple[int, bool]:
    """From 1 to 24, and whether it is marked as the repeated hour."""
    text = re.sub(r"(?i)^HE ?|\*$|R$| DST$", "", cell)
    repeated = cell.upper().endswith(("*", "R", " DST"))
    if day_fractions and re.fullmatch(r"[01]([.,][0-9]+)?", text):
        hours = float(text.replace(",", ".")) * 24
        if abs(hours - round(hours)) < 0.01 and round(hours) <= 24:
            return round(hours) or 24, repeated
    elif found := _CLOCK.fullmatch(text):
        hour = int(found[1])
        if found[2] and hour <= 12:
            hour = hour % 12 + (12 if found[2].upper() == "PM" else 0)
        if hour <= 24:
            return hour or 24, repeated
    elif ending := _whole(text, 24):
        return ending, repeated
    raise ValueError("is not an hour ending from 01:00 to 24:00")


def is_day_fraction(cell: str) -> bool:
    """True for a time that a spreadsheet has saved as a plain number."""
    return re.fullmatch(r"0[.,][0-9]*[1-9][0-9]*", cell) is not None


def read_interval(cell: str) -> int:
    if interval := _whole(cell, 4):
        return interval
    raise ValueError("is not an interval from 1 to 4")


def read_flag(cell: str) -> bool:
    if cell.lower() not in _FLAGS:
        raise ValueError("is not Y or N")
    return _FLAGS[cell.lower()]


def _whole(text: str, most: int) -> int | None:
    found = re.fullmatch(r"([0-9]{1,2})(?:[.,]0+)?", text)
    return int(found[1]) if found and 1 <= int(found[1]) <= most else None
