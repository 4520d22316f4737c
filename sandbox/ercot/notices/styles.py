"""The ways in which notices write their values. Each reads a Python value, or its JSON form."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Final, TypeAlias

from sandbox.ercot.times import read_date
from sandbox.errors import SandboxError
from sandbox.soap.xml import printable
from sandbox.world.clock import CENTRAL, parse_moment

Value: TypeAlias = str | int | float | Decimal | date

_LARGEST: Final = 10**12
_MOST_DECIMALS: Final = 6
# Not by strftime, whose names follow the server's locale.
_MONTHS: Final = "JanFebMarAprMayJunJulAugSepOctNovDec"
_HOURS: Final = {f"{hour:02}": f"{hour:02}" for hour in range(1, 25)} | dict.fromkeys(
    ("2R", "2*", "02*"), "02*"
)


@dataclass(frozen=True, slots=True)
class Style:
    takes: str
    example: str
    # Answers None for a value that it does not take.
    write: Callable[[Value], str | None]


def named(style: str) -> Style:
    """`A|B` is a choice of words."""
    if "|" not in style:
        return _STYLES[style]
    words = style.split("|")
    return Style(
        f"one of {', '.join(words)}", words[0], lambda v: str(v) if str(v) in words else None
    )


def write(name: str, style: str, value: Value) -> str:
    found = named(style)
    if (text := found.write(value)) is None:
        raise SandboxError(f"the value {name} is {value!r}; it must be {found.takes}")
    return text


def _text(value: Value) -> str | None:
    text = str(value)
    return text if text.strip() and printable(text) == text else None


def _number(pattern: str) -> Style:
    def written(value: Value) -> str | None:
        try:
            number = Decimal(str(value))
            if abs(number) >= _LARGEST:
                return None
        except ArithmeticError:
            return None
        if int(number.as_tuple().exponent) < -_MOST_DECIMALS:
            number = round(number, _MOST_DECIMALS).normalize()
        return format(number, pattern)

    return Style("a number of at most 12 digits", "50", written)


def _calendar(pattern: str, moment: date, *, capitals: bool = False) -> str:
    month = _MONTHS[moment.month * 3 - 3 : moment.month * 3]
    return moment.strftime(pattern.replace("%b", month.upper() if capitals else month))


def _day(pattern: str, *, capitals: bool = False) -> Style:
    def written(value: Value) -> str | None:
        day = value if isinstance(value, date) else read_date(str(value))
        return None if day is None else _calendar(pattern, day, capitals=capitals)

    return Style("a date, as YYYY-MM-DD", "2026-03-03", written)


def _moment(pattern: str, *, or_else: str | None = None) -> Style:
    def written(value: Value) -> str | None:
        if value == or_else:
            return or_else
        # A bare time of day would be read on the real date, which is not the market's.
        if not isinstance(value, datetime) and "T" not in str(value):
            return None
        try:
            moment = value if isinstance(value, datetime) else parse_moment(str(value))
        except SandboxError:
            return None
        return _calendar(pattern, moment.astimezone(CENTRAL))

    takes = "a date and time in ISO 8601" + (f", or {or_else}" if or_else else "")
    return Style(takes, "2026-03-03T14:05:00-06:00", written)


_STYLES: Final = {
    "": Style("some text that XML can hold", "text", _text),
    "hour": Style(
        "an hour ending from 1 to 24, or 2R for the repeated one",
        "14",
        lambda value: _HOURS.get(str(value).zfill(2)),
    ),
    "number": _number("f"),
    "tenths": _number(".1f"),
    "hundredths": _number(".2f"),
    "date": _day("%m/%d/%Y"),
    "month_day": _day("%m/%d"),
    "digit_date": _day("%Y%m%d"),
    "worded_date": _day("%b %d %Y"),
    "dashed_date": _day("%d-%b-%y", capitals=True),
    "clock": _moment("%H:%M"),
    "zoned_clock": _moment("%H:%M %Z"),
    "time": _moment("%m/%d/%Y %H:%M:%S"),
    "time_or_null": _moment("%m/%d/%Y %H:%M:%S", or_else="NULL"),
    "zoned_time": _moment("%m/%d/%Y %H:%M:%S %Z"),
    "iso_time": _moment("%Y-%m-%d %H:%M:%S"),
    "zoned_iso_time": _moment("%Y-%m-%d %H:%M:%S %Z"),
    "digit_time": _moment("%Y%m%d%H%M%S"),
}
