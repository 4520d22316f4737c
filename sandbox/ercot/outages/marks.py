"""Each rule of the Outage Scheduler by name: what it demands, and how we know."""

from typing import Final

from sandbox.ercot.evidence import SCHEMA, Evidence, assumed, documented

MOST_OUTAGES: Final = 500
# Each member of a group, and each date of a recurrence, keeps its own copy of the notes.
MOST_CHARACTERS: Final = 30_000

_CREATION: Final = documented("Outage Creation")
_QUERY: Final = documented("Outage Query")
_PROTOCOLS: Final = assumed("As Nodal Protocols 3.1 is commonly described; its text was not read")
_SENSE: Final = assumed("Nothing else would make sense")

RULES: Final[dict[str, tuple[str, Evidence]]] = {
    "outage.required": (
        "OutageInfo, Disclaimer, a true disclaimerAck, userFullName and named equipment are given",
        _CREATION,
    ),
    "outage.shape": ("An outage holds one piece of equipment or one group that has some", _SENSE),
    "outage.size": (
        f"A request makes, or a query finds, at most {MOST_OUTAGES} outages; the texts of one "
        f"outage have at most {MOST_CHARACTERS:,} characters",
        assumed("ERCOT limits a query, but gives no numbers"),
    ),
    "outage.role": (
        "Resource outages come from QSEs, and transmission outages from providers",
        documented("Outage Scheduling Interfaces"),
    ),
    "outage.equipment": (
        "The resource, line or station is registered, the sender's own, and of the type given",
        _SENSE,
    ),
    "outage.type": (
        "RS, SM, UE and RO are for transmission only",
        assumed("The sample query for resource outages lists every other type"),
    ),
    "outage.nature": ("natureOfWork is one of the codes for its category", _CREATION),
    "outage.switch": ("A breaker or a switch has an outageState, O or C", _CREATION),
    "outage.limits": ("LSL is at most HSL, and both lie within the resource's range", _SENSE),
    "outage.time": ("A time lies in the years 1990 to 2999, and is not written as 24:00", _SENSE),
    "outage.schedule": (
        "A forced outage has actualStart, an end and no plannedStart; a transmission opportunity "
        "outage has no planned times; any other has all four, as a recurrence's dates do",
        assumed("Outage Creation says what is absent; what is required follows its samples"),
    ),
    "outage.order": (
        "earliestStart, start, end and latestEnd are in that order; planned times lie ahead and "
        "actual ones do not",
        _SENSE,
    ),
    "outage.maintenance": ("M1 starts within 24 hours, M2 7 days and M3 30 days", _PROTOCOLS),
    "outage.simple": ("SM lasts at most 12 hours", _PROTOCOLS),
    "outage.notice": ("PL and RO give 3 days' notice, and SM one day's (a warning)", _PROTOCOLS),
    "outage.overlap": ("No other outage of the equipment overlaps (a warning)", _SENSE),
    "outage.sequel": (
        "FE and UE follow a started outage of the equipment, and RO a withdrawn one",
        assumed("From the names of the types"),
    ),
    "outage.opportunity": (
        "A transmission OP, and nothing else, has an Opportunity, with a length that fits before "
        "its end and registered resources",
        assumed("From the fields in Outage Creation"),
    ),
    "outage.notes": ("Only ERCOT writes ReviewerNotes", _CREATION),
    "outage.id": ("An mRID or a groupId names an outage of the sender's own", _SENSE),
    "outage.group": (
        "A group's members are of one category, and change their plan together",
        assumed("A group has one Schedule"),
    ),
    "outage.update": (
        "An update changes something, with the data of the outage's own category",
        _SENSE,
    ),
    "outage.state": (
        "The outage's state allows the change",
        assumed("ERCOT lists the states, but not the transitions"),
    ),
    "outage.cancel": (
        "A cancellation has one ID, which ends in a reason code",
        documented("Outage Cancellation"),
    ),
    "outage.name": (
        "An update, and an OutageCancel, has userFullName; a cancellation with no payload warns",
        SCHEMA,
    ),
    "outage.query": ("An ID comes without times, and a filter's codes and times are valid", _QUERY),
}
