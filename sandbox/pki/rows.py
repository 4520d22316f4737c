"""Certificates in the database. `subject` holds, as JSON, all that would take parsing to learn."""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Final, Literal

from sqlalchemy import ColumnElement, Connection, delete, func, insert, or_, select
from sqlalchemy.exc import StatementError

from sandbox.errors import NotFoundError
from sandbox.pki.model import CertificateRecord, Holder, Identity, Scope, der_of, fingerprint_of
from sandbox.store.tables import certificates, revocations, worlds

Purpose = Literal["ca", "signing", "server", "listener", "participant", "expired", "registered"]

_HELD_BY_PARTICIPANTS: Final = ("participant", "expired", "registered")


@dataclass(frozen=True, slots=True)
class Entry:
    purpose: Purpose
    certificate: str
    private_key: str | None = field(repr=False)
    not_before: datetime
    not_after: datetime
    holder: Holder | None = None
    hosts: tuple[str, ...] = ()

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(der_of(self.certificate))

    @property
    def identity(self) -> Identity:
        assert self.private_key is not None
        return Identity(self.certificate, self.private_key)

    def record(self, *, revoked: bool) -> CertificateRecord:
        assert self.holder is not None
        return CertificateRecord(
            self.holder,
            self.fingerprint,
            self.not_before,
            self.not_after,
            revoked,
            "registered" if self.purpose == "registered" else "issued",
            self.certificate,
        )


def add(connection: Connection, entry: Entry, world_id: int | None = None) -> None:
    if world_id is not None:
        _require_world(connection, world_id)
    subject = {
        "not_before": entry.not_before.isoformat(),
        "not_after": entry.not_after.isoformat(),
        "holder": asdict(entry.holder) if entry.holder else None,
        "hosts": entry.hosts,
    }
    row = {
        "world_id": world_id,
        "purpose": entry.purpose,
        "subject": json.dumps(subject),
        "fingerprint": entry.fingerprint,
        "certificate": entry.certificate,
        "private_key": entry.private_key,
    }
    try:
        connection.execute(insert(certificates), row)
    except StatementError as error:
        # Otherwise the error text quotes the row, private key and all.
        error.hide_parameters = True
        raise


def remove(connection: Connection, entry: Entry) -> None:
    connection.execute(delete(certificates).where(with_fingerprint(entry.fingerprint)))


def add_revocation(connection: Connection, world_id: int, fingerprint: str) -> None:
    _require_world(connection, world_id)
    connection.execute(insert(revocations), {"world_id": world_id, "fingerprint": fingerprint})


def _require_world(connection: Connection, world_id: int) -> None:
    if connection.scalar(select(worlds.c.id).where(worlds.c.id == world_id)) is None:
        raise NotFoundError("the world no longer exists")


def find(connection: Connection, *conditions: ColumnElement[bool]) -> list[Entry]:
    """Oldest first."""
    query = select(certificates).where(*conditions).order_by(certificates.c.id)
    entries = []
    for row in connection.execute(query):
        subject = json.loads(row.subject)
        entries.append(
            Entry(
                row.purpose,
                row.certificate,
                row.private_key,
                datetime.fromisoformat(subject["not_before"]),
                datetime.fromisoformat(subject["not_after"]),
                Holder(**subject["holder"]) if subject["holder"] else None,
                tuple(subject["hosts"]),
            )
        )
    return entries


def registered_after(connection: Connection, row_id: int) -> list[tuple[int, str]]:
    newer = with_purpose("registered"), certificates.c.id > row_id
    query = select(certificates.c.id, certificates.c.certificate).where(*newer).order_by("id")
    return [(row.id, row.certificate) for row in connection.execute(query)]


def revoked_in(connection: Connection, scope: Scope) -> set[str]:
    query = select(revocations.c.fingerprint).where(revocations.c.world_id == scope.world_id)
    return set(connection.scalars(query))


def with_purpose(purpose: Purpose) -> ColumnElement[bool]:
    return certificates.c.purpose == purpose


def with_fingerprint(fingerprint: str) -> ColumnElement[bool]:
    return certificates.c.fingerprint == fingerprint


def held_by(participant: str) -> ColumnElement[bool]:
    """Finds the text as `add` writes it, since the databases share no JSON functions."""
    subject = certificates.c.subject
    return func.replace(subject, f'"participant": {json.dumps(participant)}', "") != subject


def known_in(scope: Scope) -> ColumnElement[bool]:
    """The participants' certificates that count in a world."""
    own = certificates.c.world_id == scope.world_id
    visible = own if scope.private else or_(own, certificates.c.world_id.is_(None))
    return visible & certificates.c.purpose.in_(_HELD_BY_PARTICIPANTS)
