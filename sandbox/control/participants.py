"""Routes for what belongs to one participant: its listeners and its certificates."""

from typing import Final

from pydantic import Field

from sandbox.control.calls import PARTICIPANT, Call, Download, route
from sandbox.errors import NotFoundError
from sandbox.pki import Holder, Scope
from sandbox.world import listeners, outbox
from sandbox.world.listeners import Listeners
from sandbox.world.registry import Participant
from sandbox.world.settings import StrictModel
from sandbox.world.turn import Turn

_PKCS12: Final = "application/x-pkcs12"
_USER: Final = {"user_id": "The user; by default the participant's first"}


class ListenerHosts(StrictModel):
    hosts: list[str] = Field(max_length=100, description="Host names or IP addresses")


def known_participant(turn: Turn, name: str) -> Participant:
    """Under `auto_register`, being named here is a first use like any other."""
    participant = _would_be(turn, name)
    if name not in turn.registry.participants:
        turn.set_registry(turn.registry.with_participant(name))
    return participant


def _would_be(turn: Turn, name: str) -> Participant:
    registry = turn.registry
    if name not in registry.participants:
        if not turn.settings.auto_register:
            known = ", ".join(list(registry.participants)[:10])
            raise NotFoundError(f"there is no participant {name}; this world has {known}")
        registry = registry.with_participant(name)
    return registry.participants[name]


@route("PUT", f"{PARTICIPANT}/listeners", "Say where notifications go", body=Listeners)
def put_listeners(call: Call) -> object:
    urls = call.read(Listeners)
    with call.world.turn() as turn:
        name = known_participant(turn, call.path["id"]).name
        listeners.set_listeners(turn, name, urls)
        outbox.retry_now(turn, name)
        return listeners.find_listeners(turn, name)


@route("GET", f"{PARTICIPANT}/listeners", "Read the listeners, and which one is active")
def get_listeners(call: Call) -> object:
    with call.world.turn() as turn:
        name = known_participant(turn, call.path["id"]).name
        if (found := listeners.find_listeners(turn, name)) is None:
            raise NotFoundError(f"{name} has no listener")
        return found


@route("DELETE", f"{PARTICIPANT}/listeners", "Stop sending notifications", status=204)
def delete_listeners(call: Call) -> None:
    with call.world.turn() as turn:
        name = known_participant(turn, call.path["id"]).name
        listeners.remove_listeners(turn, name)
        outbox.abandon(turn, name)


@route(
    "GET",
    f"{PARTICIPANT}/credentials",
    "Get a certificate with its key, the CA, and the certificate that signs replies",
    query={
        **_USER,
        "format": "pem (JSON that holds PEM), pfx (PKCS#12), or truststore (PKCS#12, no key)",
        "password": "For PKCS#12; changeit by default",
        "expired": "true for a certificate that has expired",
    },
    downloads=(_PKCS12,),
)
def get_credentials(call: Call) -> object:
    from sandbox.pki import bundles  # Spares a restart the import of cryptography.

    form = call.choice("format", "pem", "pfx", "truststore")
    expired = call.choice("expired", "false", "true") == "true"
    password = call.query.get("password", bundles.PASSWORD)
    bundles.check_password(password)
    authority, (scope, holder) = call.facilities.authority, _holder(call)
    ca, signing = authority.ca_pem(), authority.signing_identity().certificate
    if form == "truststore":
        return Download(bundles.trust_store(ca, signing, password), _PKCS12, "truststore.p12")
    identity = authority.participant_identity(scope, holder, expired=expired)
    _enrol(call)
    if form == "pfx":
        bundle = bundles.pkcs12(identity, ca, holder.user_id, password)
        return Download(bundle, _PKCS12, f"{holder.duns}${holder.user_id}.pfx")
    return {
        "certificate": identity.certificate,
        "private_key": identity.private_key,
        "ca": ca,
        "signing_certificate": signing,
        "user_id": holder.user_id,
        "duns": holder.duns,
        "fingerprint": identity.fingerprint,
    }


@route("GET", f"{PARTICIPANT}/certificates", "List the certificates that this world knows")
def list_certificates(call: Call) -> object:
    scope, holder = _holder(call)
    known = call.facilities.authority.certificates(scope, holder.participant)
    return [record.as_json() for record in known]


@route(
    "POST",
    f"{PARTICIPANT}/certificates",
    "Register a certificate that you already have, without its key",
    status=201,
    body=("application/x-pem-file", "application/pkix-cert"),
    query=_USER,
)
def register_certificate(call: Call) -> object:
    record = call.facilities.authority.register(*_holder(call), call.body)
    call.facilities.trust(record.certificate)
    _enrol(call)
    return record.as_json()


@route(
    "DELETE",
    PARTICIPANT + "/certificates/{fingerprint}",
    "Revoke a certificate in this world",
    status=204,
)
def revoke_certificate(call: Call) -> None:
    authority, (scope, holder) = call.facilities.authority, _holder(call)
    fingerprint = call.path["fingerprint"].replace(":", "").lower()
    if all(c.fingerprint != fingerprint for c in authority.certificates(scope, holder.participant)):
        raise NotFoundError(f"{holder.participant} has no certificate of that SHA-256 fingerprint")
    authority.revoke(scope, fingerprint)


@route(
    "POST",
    "/control/listener-certificates",
    "Issue a certificate for an HTTPS listener",
    status=201,
    body=ListenerHosts,
)
def issue_listener_certificate(call: Call) -> object:
    authority = call.facilities.authority
    identity = authority.listener_identity(call.read(ListenerHosts).hosts)
    return {
        "certificate": identity.certificate,
        "private_key": identity.private_key,
        "ca": authority.ca_pem(),
    }


def _holder(call: Call) -> tuple[Scope, Holder]:
    """Registers nobody: the authority, which runs outside the turn, may yet refuse the call."""
    with call.world.turn() as turn:
        participant = as_coordinator(turn, call.path["id"]) or _would_be(turn, call.path["id"])
        scope = Scope(turn.world_id, turn.settings.private)
    user = call.query.get("user_id", participant.first_user)
    return scope, Holder(participant.name, participant.duns, user)


def _enrol(call: Call) -> None:
    with call.world.turn() as turn:
        if as_coordinator(turn, call.path["id"]) is None:
            known_participant(turn, call.path["id"])


def as_coordinator(turn: Turn, name: str) -> Participant | None:
    """A CAISO coordinator holds the certificates that an ERCOT participant of its name would."""
    if name in turn.registry.participants:
        return None
    from sandbox.caiso.registry import coordinators  # Most servers never need CAISO.

    if name not in coordinators(turn):
        return None
    return turn.registry.with_participant(name).participants[name]


ROUTES: Final = (
    put_listeners,
    get_listeners,
    delete_listeners,
    get_credentials,
    list_certificates,
    register_certificate,
    revoke_certificate,
    issue_listener_certificate,
)
