"""Where each participant takes its notifications."""

import ssl
from typing import Final

from pydantic import Field, field_validator
from sqlalchemy import bindparam, delete, insert, select, update

from sandbox.store.prepared import Prepared
from sandbox.store.tables import listeners
from sandbox.world.addresses import url_objection
from sandbox.world.settings import StrictModel
from sandbox.world.turn import Turn

_OF_PARTICIPANT: Final = (
    listeners.c.world_id == bindparam("world"),
    listeners.c.participant == bindparam("participant"),
)
_FIND: Final = Prepared(select(listeners).where(*_OF_PARTICIPANT))


class Listeners(StrictModel):
    primary: str = Field(description="The http or https URL that is called")
    backup: str | None = Field(default=None, description="The participant's second URL")
    ca: str | None = Field(default=None, description="PEM of a CA to trust for these URLs")

    @field_validator("primary", "backup")
    @classmethod
    def _callable(cls, url: str | None) -> str | None:
        if url is not None and (objection := url_objection(url)):
            raise ValueError(f"the URL is refused: {objection}")
        return url

    @field_validator("ca")
    @classmethod
    def _certificates_only(cls, pem: str | None) -> str | None:
        if pem is None:
            return None
        if "PRIVATE KEY" in pem:
            raise ValueError("it holds a private key; send the certificate alone")
        pem = pem.removeprefix("\ufeff")
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
        except (ssl.SSLError, ValueError, TypeError):
            raise ValueError("it is not a PEM certificate") from None
        return pem


def set_listeners(turn: Turn, participant: str, urls: Listeners) -> None:
    remove_listeners(turn, participant)
    turn.add(
        insert(listeners),
        participant=participant,
        primary_url=urls.primary,
        backup_url=urls.backup,
        ca=urls.ca,
        active="primary",
    )


def remove_listeners(turn: Turn, participant: str) -> None:
    turn.change(delete(listeners).where(*_OF_PARTICIPANT), participant=participant)


def find_listeners(turn: Turn, participant: str) -> dict[str, str | None] | None:
    for row in turn.rows(_FIND, participant=participant):
        return {
            "primary": row.primary_url,
            "backup": row.backup_url,
            "ca": row.ca,
            "active": row.active,
        }
    return None


def activate(turn: Turn, participant: str, which: str) -> None:
    """Switches between `primary` and `backup`."""
    theirs = (listeners.c.world_id == turn.world_id, listeners.c.participant == participant)
    turn.change(update(listeners).where(*theirs), active=which)
