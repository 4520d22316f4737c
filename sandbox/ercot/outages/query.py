"""`get OutageSet`: the sender's own outages, by ID, by time or by an ad-hoc filter."""

from sandbox.ercot import queries
from sandbox.ercot.desk.reading import payload
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.outages import filters
from sandbox.ercot.outages.book import Book
from sandbox.ercot.outages.marks import MOST_OUTAGES
from sandbox.ercot.outages.model import Outage
from sandbox.ercot.outages.payload import has_payload
from sandbox.ercot.outages.problems import Problem, refusal
from sandbox.ercot.outages.rendering import outage_set
from sandbox.ercot.outages.selection import own_outages
from sandbox.ercot.outages.states import UNDER_WAY
from sandbox.soap.xml import text_of


def get(call: Call) -> Reply:
    request, ad_hoc = call.request, has_payload(call)
    tests = list(filters.read_tests(payload(call, "OutageQuery"))) if ad_hoc else []
    ids, book, registry = request.all_parameters("ID"), Book(call.turn), call.turn.registry
    start, end = (
        queries.moment(request, name) if request.all_parameters(name) else None
        for name in ("StartTime", "EndTime")
    )
    if ids and (start or end):
        cause = "StartTime and EndTime must be left out when an ID is sent"
        raise refusal(ids[0], Problem("outage.query", cause))
    if start and end and end < start:
        raise refusal(request.element, Problem("outage.query", "EndTime is before StartTime"))
    found: list[Outage]
    if ids:
        places = {text_of(each).strip(): each for each in ids}
        named = (own_outages(call, book, text, at) for text, at in places.items())
        found = list({outage.mrid: outage for outages in named for outage in outages}.values())
    elif start or end:
        found = [
            outage
            for outage in book.of(call.sender)
            if (begins := outage.schedule.get("plannedStart", outage.start))
            and (start is None or start <= begins)
            and (end is None or outage.schedule.get("plannedEnd", outage.end) <= end)
        ]
    else:
        found = [each for each in book.of(call.sender) if ad_hoc or each.state in UNDER_WAY]
    if tests:
        described = ((outage, filters.facts(outage, registry)) for outage in found)
        found = [outage for outage, facts in described if all(test(facts) for test in tests)]
    if len(found) > MOST_OUTAGES:
        cause = (
            f"The query found {len(found)} outages, which exceeds the {MOST_OUTAGES} allowed; "
            "reduce its duration"
        )
        raise refusal(request.element, Problem("outage.size", cause))
    return Reply(outage_set(found, registry))
