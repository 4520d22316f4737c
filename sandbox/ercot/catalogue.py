"""All that the service answers, and all that it does by the clock, gathered from each package."""

from typing import Final

from sandbox.ercot import payloads, timetable, utilities
from sandbox.ercot.bids import catalogue as bids
from sandbox.ercot.bids import submission
from sandbox.ercot.dam import catalogue as day_ahead
from sandbox.ercot.desk import catalogue as desk
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.operation import OWN_PAGE, Operation, Service
from sandbox.ercot.outages import catalogue as outages
from sandbox.ercot.parameters import catalogue as parameters
from sandbox.ercot.realtime import catalogue as real_time
from sandbox.ercot.reports import catalogue as reports
from sandbox.ercot.system import catalogue as system
from sandbox.soap.xml import local_name
from sandbox.world.agenda import Handlers

__all__ = ["EVENT_HANDLERS", "OPERATIONS", "OTHER_MRID_ROOTS", "SYNONYMS", "Operation"]


def _get_mrid(call: Call) -> Reply:
    with call.turn.suspended(payloads.size_at_most(call.request, call.size)):
        document = payloads.unpack(call.request, call.size)
    for service in _SERVICES:
        if answer := service.mrids.get(local_name(document)):
            return answer(call, document)
    return submission.get_mrid(call)


_UTILITIES: Final = Service(
    {
        ("get", "mRID"): Operation(_get_mrid, OWN_PAGE),
        ("get", "SystemStatus"): Operation(utilities.system_status, OWN_PAGE),
        ("change", "ActiveNotificationURL"): Operation(utilities.change_active_url, OWN_PAGE),
    }
)
_SERVICES: Final[tuple[Service, ...]] = (
    bids.SERVICE,
    day_ahead.SERVICE,
    real_time.SERVICE,
    system.SERVICE,
    reports.SERVICE,
    outages.SERVICE,
    parameters.SERVICE,
    desk.SERVICE,
    _UTILITIES,
)

OPERATIONS: Final[dict[tuple[str, str], Operation]] = {
    call: operation for service in _SERVICES for call, operation in service.operations.items()
}
# The payloads of `get mRID` besides a BidSet.
OTHER_MRID_ROOTS: Final = frozenset(root for service in _SERVICES for root in service.mrids)
SYNONYMS: Final = {"update": "change"}

EVENT_HANDLERS: Final[Handlers] = {
    **timetable.handlers([each for service in _SERVICES for each in service.recurring]),
    **{name: handler for service in _SERVICES for name, handler in service.events.items()},
}
