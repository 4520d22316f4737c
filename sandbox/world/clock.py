"""Market time, and the ways in which users write it."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from dateutil.parser import isoparse

from sandbox.errors import SandboxError

CENTRAL: Final = ZoneInfo("America/Chicago")
EARLIEST: Final = datetime(1990, 1, 1, tzinfo=UTC)
LATEST: Final = datetime(3000, 1, 1, tzinfo=UTC)

_TIME_OF_DAY: Final = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?")


def real_now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, slots=True)
class Clock:
    """Read `market_at` at the real time `real_at`, so it runs on while the server is down."""

    market_at: datetime
    real_at: datetime
    speed: float

    def now(self) -> datetime:
        if not self.speed:
            return self.market_at
        elapsed = max((real_now() - self.real_at).total_seconds(), 0) * self.speed
        room = (LATEST - self.market_at).total_seconds()
        return self.market_at + timedelta(seconds=min(elapsed, room))

    def real_time_of(self, moment: datetime) -> datetime | None:
        """When the clock will reach `moment` by itself, if it ever will."""
        if moment <= self.market_at:
            return self.real_at
        if not self.speed:
            return None
        wait = (moment - self.market_at).total_seconds() / self.speed
        too_far = wait > (LATEST - self.real_at).total_seconds()
        return None if too_far else self.real_at + timedelta(seconds=wait)


def parse_moment(text: str, today: datetime | None = None) -> datetime:
    """ISO 8601, read as Central time where it has no offset, or `08:00` on the day of `today`."""
    try:
        if clock := _TIME_OF_DAY.fullmatch(text.strip()):
            day = (today or real_now()).astimezone(CENTRAL).date()
            hour, minute, second = (int(part or 0) for part in clock.groups())
            moment = datetime.combine(day, time(hour, minute, second))
        else:
            moment = isoparse(text.strip())
        moment = (moment if moment.tzinfo else moment.replace(tzinfo=CENTRAL)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise SandboxError(
            f"{text!r} is not a time; write it as 2026-03-02T08:00:00-06:00, or as 08:00"
        ) from None
    if not EARLIEST <= moment < LATEST:
        raise SandboxError(f"{text!r} is not in the years {EARLIEST.year} to {LATEST.year - 1}")
    return moment


def format_moment(moment: datetime) -> str:
    """As ERCOT writes it: Central with its offset, to the millisecond, trailing zeros dropped."""
    # In Central time, the two hours that end at 2 on the long day would be equal as keys.
    return _formatted(moment.astimezone(UTC))


@lru_cache(maxsize=256)
def _formatted(moment: datetime) -> str:
    text = moment.astimezone(CENTRAL).isoformat(timespec="milliseconds")
    return text[:19] + text[19:23].rstrip("0").rstrip(".") + text[23:]
