"""The CA: issues on first use, and says whose a certificate is."""

import threading
import time
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Final, NamedTuple

from sqlalchemy import Connection

from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.pki import rows
from sandbox.pki.model import CertificateRecord, Holder, Identity, Scope, fingerprint_of
from sandbox.pki.names import check_holder, host_names
from sandbox.store.database import Database

STANDARD_NAMES: Final = ("localhost", "127.0.0.1", "::1", "sandbox", "iso-sandbox")
RENEWAL_MARGIN: Final = timedelta(days=90)
# Changes made here empty the cache at once; this bounds how late another process's are seen.
RECOGNITION_SECONDS: Final = 1.0
_RECOGNITION_ENTRIES: Final = 4096


class _Root(NamedTuple):
    ca: Identity
    signing: Identity


class _Recognition(NamedTuple):
    record: CertificateRecord | None
    good_until: float


class Authority:
    """Thread-safe. Any method may open a transaction, so none may be called inside one.

    Keys are made between two transactions, and the second looks again before it stores them, so
    that processes sharing a database agree. `cryptography` is imported only when there is a
    certificate to make or to read, which spares a restart its cost.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._founding = threading.Lock()
        self._issuing = threading.Lock()
        self._known_root: _Root | None = None
        self._recognitions: dict[tuple[Scope, str], _Recognition] = {}

    def ca_pem(self) -> str:
        return self._root().ca.certificate

    def signing_identity(self) -> Identity:
        """Signs the sandbox's messages. It never changes, so clients may pin it."""
        return self._root().signing

    def server_identity(self, names: Sequence[str]) -> Identity:
        """Good for the standard names, for `names`, and for all that were asked for before."""
        wanted = set(host_names([*STANDARD_NAMES, *names]))
        root = self._root()
        fresh: rows.Entry | None = None
        while True:
            with self._database.transaction() as connection:
                stored = rows.find(connection, rows.with_purpose("server"))
                for entry in stored:
                    if wanted.issubset(entry.hosts) and not _nears_expiry(entry):
                        return entry.identity
                    wanted.update(entry.hosts)
                if fresh is not None and wanted.issubset(fresh.hosts):
                    for entry in stored:
                        rows.remove(connection, entry)
                    rows.add(connection, fresh)
                    return fresh.identity
            from sandbox.pki import issuing

            # Sharing the signing key saves a first start the making of a third.
            key = issuing.load_key(root.signing)
            fresh = issuing.host_certificate(root.ca, "server", sorted(wanted), key)

    def listener_identity(self, hosts: Sequence[str]) -> Identity:
        """For a participant's HTTPS listener. Each call makes a new key, and none is kept."""
        from sandbox.pki import issuing

        if not hosts:
            raise SandboxError("a listener's certificate needs a host name or an IP address")
        names = host_names(hosts)
        ca = self._root().ca
        return issuing.host_certificate(ca, "listener", names, issuing.new_key()).identity

    def participant_identity(
        self, scope: Scope, holder: Holder, *, expired: bool = False
    ) -> Identity:
        check_holder(holder)
        purpose: rows.Purpose = "expired" if expired else "participant"
        ca = self._root().ca
        fresh: rows.Entry | None = None
        with self._issuing:
            while True:
                with self._database.transaction() as connection:
                    held = _held(connection, scope, holder, purpose)
                    revoked = rows.revoked_in(connection, scope)
                    for entry in held:
                        if entry.fingerprint not in revoked:
                            return entry.identity
                    if fresh is not None:
                        # A replacement stays in its world, so that no other sees the revocation.
                        shared = not scope.private and not held
                        rows.add(connection, fresh, None if shared else scope.world_id)
                        return fresh.identity
                from sandbox.pki import issuing

                fresh = issuing.participant_certificate(ca, holder, expired=expired)

    def register(self, scope: Scope, holder: Holder, certificate: bytes) -> CertificateRecord:
        """Makes a certificate from elsewhere count in this world. Repeating it changes nothing."""
        from sandbox.pki import reading

        check_holder(holder)
        entry = reading.registered_certificate(certificate, holder, self._root().ca)
        with self._database.transaction() as connection:
            if known := _record(connection, scope, entry.fingerprint):
                if known.holder != holder:
                    owner = f"{known.holder.user_id} of {known.holder.participant}"
                    raise ConflictError(f"the certificate already belongs to {owner}")
                return known
            elsewhere = rows.find(connection, rows.with_fingerprint(entry.fingerprint))
            if any(other.purpose != "registered" for other in elsewhere):
                raise ConflictError("the sandbox issued this certificate for another use or world")
            rows.add(connection, entry, scope.world_id)
            self._recognitions.clear()
        return entry.record(revoked=False)

    def revoke(self, scope: Scope, fingerprint: str) -> None:
        """In this world alone. Takes the fingerprint in either case, with or without colons."""
        fingerprint = fingerprint.replace(":", "").lower()
        with self._database.transaction() as connection:
            known = _record(connection, scope, fingerprint) if fingerprint.isascii() else None
            if known is None:
                raise NotFoundError("no certificate in this world has that SHA-256 fingerprint")
            if not known.revoked:
                rows.add_revocation(connection, scope.world_id, fingerprint)
            self._recognitions.clear()

    def certificates(self, scope: Scope, participant: str) -> list[CertificateRecord]:
        with self._database.transaction() as connection:
            entries = rows.find(connection, rows.known_in(scope), rows.held_by(participant))
            revoked = rows.revoked_in(connection, scope)
        return [entry.record(revoked=entry.fingerprint in revoked) for entry in entries]

    def recognise(self, scope: Scope, der: bytes) -> CertificateRecord | None:
        """A participant's certificate that this world knows, even if expired or revoked."""
        fingerprint = fingerprint_of(der)
        now = time.monotonic()
        cached = self._recognitions.get((scope, fingerprint))
        if cached is not None and now < cached.good_until:
            return cached.record
        # The cache changes only inside transactions, so a stale answer cannot overtake a change.
        with self._database.transaction() as connection:
            record = _record(connection, scope, fingerprint)
            if len(self._recognitions) >= _RECOGNITION_ENTRIES:
                self._recognitions.clear()
            self._recognitions[scope, fingerprint] = _Recognition(record, now + RECOGNITION_SECONDS)
        return record

    def registered_pems(self) -> list[str]:
        """Every world's registered certificates, for the TLS port to let through."""
        with self._database.transaction() as connection:
            entries = rows.find(connection, rows.with_purpose("registered"))
        return list(dict.fromkeys(entry.certificate for entry in entries))

    def registered_after(self, row_id: int) -> list[tuple[int, str]]:
        """Likewise with their ids, which rise in the order in which they were committed."""
        with self._database.reading() as connection:
            return rows.registered_after(connection, row_id)

    def _root(self) -> _Root:
        with self._founding:
            if self._known_root is None:
                with self._database.transaction() as connection:
                    stored = _stored_root(connection)
                self._known_root = stored or self._found()
            return self._known_root

    def _found(self) -> _Root:
        from sandbox.pki import issuing

        ca, signing = issuing.found_authority()
        with self._database.transaction() as connection:
            if stored := _stored_root(connection):
                return stored
            rows.add(connection, ca)
            rows.add(connection, signing)
        return _Root(ca.identity, signing.identity)


def describe(der: bytes) -> str:
    """Subject and issuer on one line, whatever the bytes are."""
    from sandbox.pki import reading

    return reading.summary(der)


def _stored_root(connection: Connection) -> _Root | None:
    found = rows.find(connection, rows.with_purpose("ca") | rows.with_purpose("signing"))
    identities = {entry.purpose: entry.identity for entry in found}
    return _Root(identities["ca"], identities["signing"]) if found else None


def _held(
    connection: Connection, scope: Scope, holder: Holder, purpose: rows.Purpose
) -> list[rows.Entry]:
    conditions = rows.known_in(scope), rows.with_purpose(purpose), rows.held_by(holder.participant)
    return [entry for entry in rows.find(connection, *conditions) if entry.holder == holder]


def _record(connection: Connection, scope: Scope, fingerprint: str) -> CertificateRecord | None:
    found = rows.find(connection, rows.with_fingerprint(fingerprint), rows.known_in(scope))
    if not found:
        return None
    return found[0].record(revoked=fingerprint in rows.revoked_in(connection, scope))


def _nears_expiry(entry: rows.Entry) -> bool:
    return entry.not_after - datetime.now(UTC) < RENEWAL_MARGIN
