"""What a control route is, and what it is given."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Final, TypeAlias

from pydantic import BaseModel

from sandbox.control.urls import Ports
from sandbox.ercot.calendar import FIRST_DATE, LAST_DATE
from sandbox.ercot.times import read_date
from sandbox.errors import SandboxError
from sandbox.limits import Limits
from sandbox.pki import Authority
from sandbox.safe_json import read_json
from sandbox.world.settings import Model, validated
from sandbox.world.world import World
from sandbox.world.worlds import Worlds

WORLD: Final = "/control/worlds/{name}"
PARTICIPANT: Final = WORLD + "/participants/{id}"
PAGE_SIZE: Final = 1_000
PAGING: Final = {
    "after": "Only rows whose id is greater",
    "limit": f"At most this many rows; {PAGE_SIZE} by default",
}
_LARGEST_ID: Final = 2**63 - 1


@dataclass(frozen=True)
class Facilities:
    """The parts of a running server that the control API works on."""

    worlds: Worlds
    authority: Authority
    limits: Limits
    ports: Ports
    # Lets a registered certificate, in PEM, through the secure port's handshake.
    trust: Callable[[str], None]


@dataclass(frozen=True)
class Download:
    content: bytes
    media_type: str
    file_name: str


@dataclass(frozen=True)
class Call:
    facilities: Facilities
    path: Mapping[str, str]
    query: Mapping[str, str]
    headers: Mapping[str, str]
    body: bytes
    secure: bool
    # True if the caller's token is good for one world alone.
    confined: bool

    @property
    def world(self) -> World:
        return self.facilities.worlds.get(self.path["name"])

    def document(self) -> dict[str, Any]:
        """The body as a JSON object. No body is an empty one."""
        if not self.body.strip():
            return {}
        try:
            document = read_json(self.body.decode(json.detect_encoding(self.body)))
            # JSON can spell half a surrogate pair, which no database or reply can hold.
            json.dumps(document, ensure_ascii=False).encode()
        except ValueError as error:
            raise SandboxError(f"the body is not valid JSON: {error}") from None
        if not isinstance(document, dict):
            raise SandboxError("the body must be a JSON object")
        return document

    def read(self, model: type[Model]) -> Model:
        return validated(model, self.document())

    def page(self) -> tuple[int, int]:
        """`after` and `limit`."""
        return self.whole("after", default=0, least=0), self.whole("limit", PAGE_SIZE, least=1)

    def choice(self, name: str, *choices: str) -> str:
        """The first choice is the default."""
        if (value := self.query.get(name, choices[0])) not in choices:
            raise SandboxError(f"{name} is {value!r}; it must be one of {', '.join(choices)}")
        return value

    def whole(self, name: str, default: int, least: int) -> int:
        text = self.query.get(name, str(default))
        if not (text.isascii() and text.isdigit() and len(text) < 30) or int(text) < least:
            raise SandboxError(f"{name} is {text!r}; it must be a whole number from {least} up")
        return min(int(text), _LARGEST_ID)


def trading_date(name: str, text: str) -> date:
    if (day := read_date(text)) is None:
        raise SandboxError(
            f"{name} is {text!r}; it must be a date from {FIRST_DATE} to {LAST_DATE}, as YYYY-MM-DD"
        )
    return day


# Answers with what JSON can hold, a `Download`, or None for no content.
Handler: TypeAlias = Callable[[Call], object]


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    summary: str
    handler: Handler
    status: int = 200
    # A model of the JSON body, or the media types of a body that is a file.
    body: type[BaseModel] | tuple[str, ...] = ()
    query: Mapping[str, str] = field(default_factory=dict)
    # The parameters of `query` that must be given.
    required: tuple[str, ...] = ()
    # The media types of the files that it takes in place of a JSON body, and that it can give.
    uploads: tuple[str, ...] = ()
    downloads: tuple[str, ...] = ()


def route(
    method: str,
    path: str,
    summary: str,
    *,
    status: int = 200,
    body: type[BaseModel] | tuple[str, ...] = (),
    query: Mapping[str, str] | None = None,
    required: tuple[str, ...] = (),
    uploads: tuple[str, ...] = (),
    downloads: tuple[str, ...] = (),
) -> Callable[[Handler], Route]:
    return lambda handler: Route(
        method, path, summary, handler, status, body, query or {}, required, uploads, downloads
    )
