"""The filters that market queries share, and their refusals. Each refusal names its cause."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from sandbox.ercot.calendar import FIRST_DATE, LAST_DATE, TradingDay, central_date, trading_day
from sandbox.ercot.messages import INVALID_REQUEST, Call, Refusal, Request
from sandbox.ercot.times import read_time
from sandbox.findings import Finding
from sandbox.soap.xml import source_line
from sandbox.world.clock import EARLIEST, LATEST, format_moment


def refusal(request: Request, rule: str, cause: str, hint: str, field: str = "") -> Refusal:
    """ERCOT has not published its texts for these cases, so ours follow its code on the wire."""
    place = [*(request.all_parameters(field) if field else ()), request.element][0]
    return Refusal(f"{INVALID_REQUEST}: {cause}", Finding(rule, cause, hint, source_line(place)))


def required(request: Request, name: str) -> str:
    if not request.all_parameters(name):
        cause = f"{request.verb} {request.noun} needs Request/{name}"
        hint = f"Add {name} to the message's Request element."
        raise refusal(request, "request.parameter", cause, hint)
    return request.parameter(name)


def optional(request: Request, name: str) -> str | None:
    return request.parameter(name) if request.all_parameters(name) else None


def choice(request: Request, name: str, *choices: str) -> str:
    if (value := required(request, name)) not in choices:
        cause = f"Request/{name} is {value[:100]!r}; it must be one of {', '.join(choices)}"
        raise refusal(request, "request.parameter", cause, "Letter case matters.", name)
    return value


def optional_choice(request: Request, name: str, *choices: str) -> str | None:
    return choice(request, name, *choices) if request.all_parameters(name) else None


def moment(request: Request, name: str) -> datetime:
    """In UTC. A time with no offset is Central."""
    read = read_time(required(request, name))
    if read is None or not (EARLIEST <= read < LATEST and central_date(read) >= FIRST_DATE):
        cause = f"Request/{name} must be a time between {FIRST_DATE} and {LAST_DATE}"
        hint = "Write it as 2026-03-02T08:00:00-06:00."
        raise refusal(request, "request.parameter", cause, hint, name)
    return read


def trading_date(request: Request) -> TradingDay:
    required(request, "TradingDate")
    return request.trading_day()


def operating_date(request: Request) -> TradingDay:
    """`OperatingDate` is a dateTime; its Central date counts."""
    return trading_day(central_date(moment(request, "OperatingDate")))


def time_range(request: Request, longest: timedelta) -> tuple[datetime, datetime]:
    """`StartTime` and `EndTime`. An hour's grace lets a range of days hold the long one."""
    start, end = moment(request, "StartTime"), moment(request, "EndTime")
    if end < start:
        cause = f"EndTime {format_moment(end)} is before StartTime {format_moment(start)}"
        raise refusal(request, "request.range", cause, "Swap them.", "EndTime")
    grace = timedelta(hours=1 if longest >= timedelta(days=1) else 0)
    if end - start > longest + grace:
        asked, most = ((span / timedelta(hours=1)) for span in (end - start, longest))
        cause = f"The range is {asked:g} hours; {request.noun} allows at most {most:g}"
        raise refusal(request, "request.range", cause, "Ask in several parts.", "EndTime")
    return start, end


def days_between(start: datetime, end: datetime) -> Iterator[TradingDay]:
    """The trading days that hold `start`, `end` and all between."""
    first, last = central_date(start), central_date(end)
    return (trading_day(first + timedelta(n)) for n in range((last - first).days + 1))


def require_published(call: Call, what: str, published_at: datetime) -> None:
    """`what` is such as `The day-ahead prices for 2026-03-03`."""
    if call.now < published_at:
        cause = f"{what}: not published until {format_moment(published_at)}"
        hint = "Ask later; a test can advance the clock."
        raise refusal(call.request, "query.unpublished", cause, hint)


def no_data(request: Request, cause: str, hint: str = "") -> Refusal:
    return refusal(request, "query.no-data", cause, hint or "Check the request's filters.")
