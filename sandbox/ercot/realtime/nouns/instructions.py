"""What a QSE is told after RUC and after the adjustment period's checks."""

from collections.abc import Iterable
from datetime import timedelta

from sandbox.ercot import queries
from sandbox.ercot.bids.rendering import add_outcome, bid_set
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.messages import Call, Reply, Request
from sandbox.ercot.realtime import checks, ruc
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.nouns.tables import table
from sandbox.soap.xml import Element
from sandbox.world.clock import format_moment


def get_instructions(call: Call) -> Reply:
    request, turn = call.request, call.turn
    market = queries.choice(request, "MarketType", "DRUC", "HRUC")
    day = queries.trading_date(request)
    day, run = published_run(call, day, _hour(request, day) if market == "HRUC" else None)
    given = ruc.instructions(turn, Facts(turn, day), run)
    own = (each for each in given if each.participant == call.sender)
    return Reply(instruction_table(day, run, own, notification=False))


def get_check(call: Call) -> Reply:
    check, day = checks.Check(call.request.noun), queries.trading_date(call.request)
    hour = _hour(call.request, day)
    what = f"{check} for hour ending {_ending(day, hour)} of {day.iso}"
    queries.require_published(call, what, check.time(day, hour))
    verdicts = checks.verdicts(call.turn, day, hour, check)
    own = (each for each in verdicts if each.participant == call.sender)
    return Reply(verdict_set(day, own, notification=False))


def published_run(call: Call, day: TradingDay, hour: int | None) -> tuple[TradingDay, int]:
    """The day's DRUC, or the HRUC that ran in `hour`: the day that it studied, and its number."""
    what, run = f"The DRUC for {day.iso}", 0
    if hour is not None:
        what, run = f"The HRUC of hour ending {_ending(day, hour)} of {day.iso}", hour + 2
        if run > day.hour_count:
            day, run = trading_day(day.date + timedelta(1)), 1
    queries.require_published(call, what, ruc.published_at(day, run))
    return day, run


def instruction_table(
    day: TradingDay, run: int, instructions: Iterable[ruc.Instruction], *, notification: bool
) -> Element:
    rows = (
        {
            "rucType": "HRUC" if run else "DRUC",
            "hourEnding": _ending(day, each.hour),
            "deliveryDate": day.iso,
            "resource": each.resource,
            "clearedCommit": str(each.decommit_reason is None).lower(),
            "clearedDecommit": str(each.decommit_reason is not None).lower(),
            "decommitReasonCode": each.decommit_reason,
            "reportDate": format_moment(ruc.published_at(day, run)),
        }
        for each in instructions
    )
    return table("StartupShutdownInstructions", "StartupShutdown", rows, notification=notification)


def verdict_set(
    day: TradingDay, verdicts: Iterable[checks.Verdict], *, notification: bool
) -> Element:
    payload = bid_set(day, notification=notification)
    for each in verdicts:
        add_outcome(payload, "OutputSchedule", each.mrid, None, each.status, each.remarks)
    return payload


def _ending(day: TradingDay, hour: int) -> str:
    return day.labels[hour].lstrip("0").replace("R", "*")


def _hour(request: Request, day: TradingDay) -> int:
    option = queries.required(request, "Option").strip()
    endings = [_ending(day, hour) for hour in range(day.hour_count)]
    if option.removeprefix("0") not in endings:
        cause = (
            f"Request/Option is {option[:100]!r}; it must be an hour ending of {day.iso}: "
            + ", ".join(endings)
        )
        hint = "The repeated hour of the long day is 2*."
        raise queries.refusal(request, "request.parameter", cause, hint, "Option")
    return endings.index(option.removeprefix("0"))
