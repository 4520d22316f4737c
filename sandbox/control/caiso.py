"""Routes for the California market: CMRI only reports, so bids and names come in here."""

from datetime import date
from typing import Any, Final

from sandbox.caiso.bids import Submission, put_bids
from sandbox.caiso.calendar import trade_day
from sandbox.caiso.registry import Registry, put_registry, registry_of
from sandbox.caiso.registry.terms import Terms
from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.errors import SandboxError

_DATE: Final = {"date": "The trade date, as YYYY-MM-DD"}
_EXAMPLE: Final = (
    '{"trading_date": "2026-03-10", "bids": [{"resource": "SC01_GEN1", '
    '"energy": [[50, 20], [120, 30]], "services": {"SR": {"mw": 30, "price": 2}}}], '
    '"convergence_bids": [{"coordinator": "SC01", "node": "PVWEST", "type": "VIRTUAL SUPPLY", '
    '"curve": [[25, 30]]}]}'
)


@route("GET", f"{WORLD}/caiso/registry", "Read CAISO's coordinators, resources and network")
def get_caiso_registry(call: Call) -> object:
    with call.world.turn() as turn:
        return _plain(registry_of(turn))


@route(
    "PUT",
    f"{WORLD}/caiso/registry",
    "Lay entries over CAISO's registry by name, or with format replace it",
    body=("application/json",),
)
def put_caiso_registry(call: Call) -> object:
    document = call.document()
    with call.world.turn() as turn:
        return _plain(put_registry(turn, document))


@route("PUT", f"{WORLD}/caiso/bids", "Set energy, service or convergence bids", body=Submission)
def put_caiso_bids(call: Call) -> object:
    from sandbox.caiso.views import bids_in_force  # Spares a server's start the market.

    submission = _submission(call)
    day = trade_day(trading_date("trading_date", submission.trading_date))
    with call.world.turn() as turn:
        put_bids(turn, day, submission)
        whole = bids_in_force(turn, day, submission.market)
    resources = {bid.resource for bid in submission.bids}
    places = {(bid.coordinator, bid.node) for bid in submission.convergence_bids}
    return whole | {
        "bids": [bid for bid in whole["bids"] if bid["resource"] in resources],
        "convergence_bids": [
            bid for bid in whole["convergence_bids"] if (bid["coordinator"], bid["node"]) in places
        ],
    }


@route(
    "GET",
    f"{WORLD}/caiso/bids",
    "Read the bids in force for a trade date, standing ones too",
    query={**_DATE, "market": "DAM (the default) or RTM"},
    required=("date",),
)
def get_caiso_bids(call: Call) -> object:
    from sandbox.caiso.views import bids_in_force

    day, real_time = trade_day(_date(call)), call.choice("market", "DAM", "RTM") == "RTM"
    with call.world.turn() as turn:
        return bids_in_force(turn, day, "RTM" if real_time else "DAM")


@route(
    "GET",
    f"{WORLD}/caiso/dispatch",
    "Read the five-minute dispatch behind expected energy, for the hours that have ended",
    query=_DATE,
    required=("date",),
)
def get_caiso_dispatch(call: Call) -> object:
    from sandbox.caiso.views import dispatch_of

    day = _date(call)
    with call.world.turn() as turn:
        return dispatch_of(turn, day)


def _submission(call: Call) -> Submission:
    """No operator's document describes this body, so a refusal of its form shows a right one."""
    try:
        return call.read(Submission)
    except SandboxError as error:
        terms = ", ".join(Terms.model_fields)
        raise SandboxError(
            f"{error}. A body is like {_EXAMPLE}, with steps of [up to MW, $/MWh]; "
            f"a bid may give hours, configuration, {terms}"
        ) from None


def _date(call: Call) -> date:
    if "date" not in call.query:
        raise SandboxError("date is required, as YYYY-MM-DD")
    return trading_date("date", call.query["date"])


def _plain(registry: Registry) -> dict[str, Any]:
    return {"format": registry.format, **registry.model_dump(mode="json", exclude_defaults=True)}


ROUTES: Final = (
    get_caiso_registry,
    put_caiso_registry,
    put_caiso_bids,
    get_caiso_bids,
    get_caiso_dispatch,
)
