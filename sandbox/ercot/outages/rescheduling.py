"""What the times in an update do: move the plan, start or end the outage, or extend it."""

from sandbox.ercot.outages import opportunities, timing
from sandbox.ercot.outages.book import Book, IllegalStepError
from sandbox.ercot.outages.model import PLAN_TIMES, Outage, Schedule
from sandbox.ercot.outages.problems import Problem, refusal, refuse_any
from sandbox.ercot.outages.states import AHEAD, ENDED, UNDER_WAY, State, Step
from sandbox.soap.xml import Element


def change_times(book: Book, outage: Outage, times: Schedule, at: Element) -> bool:
    """True if the plan has moved. A time that is sent back unchanged is no change."""
    news = {name: moment for name, moment in times.items() if outage.schedule.get(name) != moment}
    actual = {name: news.pop(name) for name in list(news) if name.startswith("actual")}
    replanned = bool(news) and outage.state in AHEAD
    if replanned:
        _replan(book, outage, news, at)
    elif news:
        _change_end(book, outage, news, at)
    if actual:
        _report(book, outage, actual, at)
    return replanned


def answer_opportunity(
    book: Book, outage: Outage, times: Schedule, at: Element, *, take: bool
) -> None:
    """Taken, it gets the earliest schedule that fits, or the one sent, and awaits approval."""
    book.move(outage, Step.TAKE if take else Step.PASS)
    assert outage.opportunity is not None
    if not take:
        offered = (each.get("desgOutageIdent") for each in outage.opportunity.designated)
        outage.opportunity.declined += filter(None, offered)
        return
    match = opportunities.best_match(outage, book.of(None), book.turn.now)
    if match is None:
        cause = f"Too little is left of the opportunity for {outage.mrid}"
        raise refusal(at, Problem("outage.opportunity", cause))
    opportunities.show(outage, match)
    chosen = {name: times[name] for name in ("plannedStart", "plannedEnd") if name in times}
    outage.schedule = match.schedule | chosen
    refuse_any(at, timing.plan_problems(outage, book.turn.now))


def _replan(book: Book, outage: Outage, news: Schedule, at: Element) -> None:
    """ERCOT has decided on the old plan, so the new one goes back to it."""
    if outage.start is None:
        cause = f"{outage.mrid} has no planned times until it takes an opportunity"
        raise refusal(at, Problem("outage.schedule", cause))
    # A resource opportunity outage may propose a new window. The other new times are extensions.
    proposals = ("new_earliestStart", "new_latestEnd") if outage.type == "OP" else ()
    if early := sorted(news.keys() - {*PLAN_TIMES, *proposals}):
        raise IllegalStepError(outage, f"given a {early[0]}")
    book.move(outage, Step.REVISE)
    for name in PLAN_TIMES:
        outage.schedule[name] = news.get(f"new_{name}", news.get(name, outage.schedule[name]))
    refuse_any(at, timing.plan_problems(outage, book.turn.now))


def _change_end(book: Book, outage: Outage, news: Schedule, at: Element) -> None:
    """A forced outage's end is only an estimate. A planned one needs an extension."""
    free = ("plannedEnd", "latestEnd") if outage.is_forced else ()
    proposed = ("new_plannedStart", "new_plannedEnd", "new_latestEnd")
    for name in news:
        if outage.state not in UNDER_WAY or name not in (*free, *proposed):
            raise IllegalStepError(outage, f"given another {name}")
    old_end, now = outage.end, book.turn.now
    if "plannedEnd" in news:
        outage.schedule.pop("new_plannedEnd", None)
    outage.schedule |= news
    if "new_plannedEnd" in news:
        if outage.end <= old_end:
            raise refusal(at, timing.bounded(outage, "new_plannedEnd", "after the end", old_end))
        book.move(outage, Step.EXTEND)
    elif outage.end <= now:
        raise refusal(at, timing.bounded(outage, "plannedEnd", "later than now", now))


def _report(book: Book, outage: Outage, actual: Schedule, at: Element) -> None:
    """The clock may have got there first, and then the times sent correct its own."""
    if "actualStart" in actual and outage.state not in UNDER_WAY | ENDED:
        book.move(outage, Step.START)
    if "actualEnd" in actual and outage.state not in (State.PENDING_COMPLETION, State.COMPLETED):
        book.end(outage, actual["actualEnd"])
    outage.schedule |= actual
    refuse_any(at, timing.actual_problems(outage, book.turn.now))
