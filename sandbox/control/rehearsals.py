"""Routes that start qualification rehearsals, and report on them."""

from typing import Any, Final

from pydantic import Field

from sandbox.control.calls import WORLD, Call, Download, route
from sandbox.control.onlooking import PASSIVE, reading
from sandbox.control.participants import known_participant
from sandbox.rehearsal import rehearsals, reports
from sandbox.rehearsal.checklist import read_checklist, shipped_text
from sandbox.rehearsal.observations import observe
from sandbox.rehearsal.progress import progress
from sandbox.world.settings import StrictModel

_ALL: Final = f"{WORLD}/rehearsals"
_ONE: Final = _ALL + "/{id}"


class NewRehearsal(StrictModel):
    participant: str = Field(description="The QSE whose client is rehearsed")
    checklist: str | dict[str, Any] | None = Field(
        default=None, description="In place of the shipped one: TOML text, or the same as an object"
    )
    counterparty: str | None = Field(
        default=None, description="Another QSE, which from now on confirms trades by itself"
    )


@route(
    "POST",
    _ALL,
    "Start a rehearsal; sets signatures to production, and turns lenient and auto_register off",
    status=201,
    body=NewRehearsal,
)
def start_rehearsal(call: Call) -> object:
    wish = call.read(NewRehearsal)
    checklist = read_checklist(shipped_text() if wish.checklist is None else wish.checklist)
    with call.world.turn() as turn:
        name = known_participant(turn, wish.participant).name
        [seen] = observe(turn, [rehearsals.start(turn, name, checklist, wish.counterparty)])
        return progress(seen)


@route("GET", _ALL, "List the rehearsals, each with its progress", query=PASSIVE)
def list_rehearsals(call: Call) -> object:
    with reading(call) as turn:
        observed = observe(turn, rehearsals.all_of(turn))
    return [progress(seen) for seen in observed]


@route(
    "GET",
    _ONE,
    "Read a rehearsal's steps, each with its evidence or what is missing",
    query={"format": "json, junit or html", **PASSIVE},
    downloads=("application/xml", "text/html"),
)
def read_rehearsal(call: Call) -> object:
    form = call.choice("format", "json", "junit", "html")
    with reading(call) as turn:
        [seen] = observe(turn, [rehearsals.find(turn, call.path["id"])])
    document, stem = progress(seen), f"rehearsal-{seen.rehearsal.id}"
    if form == "junit":
        return Download(reports.junit(document), "application/xml", f"{stem}.xml")
    if form == "html":
        return Download(reports.html(document), "text/html", f"{stem}.html")
    return document


@route("DELETE", _ONE, "Forget a rehearsal; the world's settings stay as they are", status=204)
def delete_rehearsal(call: Call) -> None:
    with call.world.turn() as turn:
        rehearsals.remove(turn, rehearsals.find(turn, call.path["id"]))


ROUTES: Final = (start_rehearsal, list_rehearsals, read_rehearsal, delete_rehearsal)
