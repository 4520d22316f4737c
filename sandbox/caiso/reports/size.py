"""The sandbox's own limits on the time and the memory that one report may take."""

from datetime import date
from typing import Final

from sandbox.caiso.calendar import trade_day
from sandbox.caiso.gateway.calls import BadDateRange, Call
from sandbox.findings import Finding

# Each such day is up to 50 runs of the market, where the day-ahead alone is one.
MOST_REAL_TIME_DAYS: Final = 7
# A reply is built in memory, at about 300 bytes for each value.
MOST_VALUES: Final = 1_000_000

_FROM_THE_DISPATCH: Final = (
    "ExpectedEnergy",
    "ExpectedEnergyAllocationDetails",
    "ConformedDispatchNotice",
)
_FROM_HASP_FOR_RTM: Final = (
    "MarketAwards",
    "SchedulePrices",
    "MPMResults",
    "FinallyQualifiedLoadFollowingCapacity",
)


def check_days(call: Call) -> None:
    """Before any market runs. A day with nothing published costs nothing, and does not count."""
    name, days = call.operation.report, map(trade_day, call.dates)
    if name in _FROM_THE_DISPATCH:
        count = sum(day.accounting_published <= call.now for day in days)
    elif name in _FROM_HASP_FOR_RTM and "RTM" in call.values("marketType"):
        count = sum(day.hasp_published(0) <= call.now for day in days)
    else:
        return
    if count > MOST_REAL_TIME_DAYS:
        cause = (
            f"The date range has {count} days of real-time results, and passes the sandbox's "
            f"limit of {MOST_REAL_TIME_DAYS}"
        )
        raise _refusal(call, cause, "Split it into several requests.", MOST_REAL_TIME_DAYS)


def check_values(call: Call, count: int, day: date) -> None:
    if count > MOST_VALUES:
        cause = f"The report passes the sandbox's limit of {MOST_VALUES:,} values on {day}"
        raise _refusal(call, cause, "Ask for fewer days, or add a filter.", MOST_VALUES)


def _refusal(call: Call, cause: str, hint: str, limit: int) -> BadDateRange:
    line = call.line_of("tradeDateEnd")
    return BadDateRange(Finding("report.size", cause, hint, line, limit=str(limit)))
