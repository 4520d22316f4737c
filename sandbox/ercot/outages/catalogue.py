"""The nouns and events of the Outage Scheduler."""

from typing import Final

from sandbox.ercot.operation import OWN_PAGE, Operation, Service
from sandbox.ercot.outages import book, cancellation, creation, query, update

SERVICE: Final = Service(
    {
        ("create", "OutageSet"): Operation(creation.create, OWN_PAGE),
        ("get", "OutageSet"): Operation(query.get, OWN_PAGE),
        ("change", "OutageSet"): Operation(update.update, OWN_PAGE),
        ("cancel", "OutageSet"): Operation(cancellation.cancel, OWN_PAGE),
    },
    events={book.CLOCK.name: book.run_clock, book.NOTIFICATION.name: book.tell},
    mrids={"OutageSet": creation.get_mrid},
)
