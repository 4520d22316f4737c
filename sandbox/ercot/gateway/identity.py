"""Who is calling: by the certificates on the secure port, by `Source` alone on the open one."""

from typing import Final

from sandbox.ercot.gateway.inspection import Inspection
from sandbox.ercot.messages import NOT_AUTHORIZED, Refusal, Request
from sandbox.findings import Finding
from sandbox.pki import Authority, Holder, Scope
from sandbox.world.gateway import certificates
from sandbox.world.registry import Participant, Registry, RegistryError

_API_PREFIX: Final = "API_"


def certificate_holder(
    inspection: Inspection,
    authority: Authority,
    scope: Scope,
    connection: bytes | None,
    signer: bytes | None,
    line: int | None,
) -> Holder | None:
    """The holder of the signing certificate, or else of the connection's."""

    def refuse_personal(holder: Holder, use: str) -> None:
        if not (user := holder.user_id).startswith(_API_PREFIX):
            message = (
                f"The {use} certificate is a personal one: "
                f"its user id {user} does not begin with {_API_PREFIX}"
            )
            hint = f"Use an API certificate, whose user id begins with {_API_PREFIX}."
            inspection.fault_if_secure(
                Finding("certificate.personal", message, hint, line),
                f"SECU1073: Employee Number: {user} does not start with prefix-{_API_PREFIX}",
            )

    return certificates.certificate_holder(
        inspection, authority, scope, connection, signer, line, refuse_personal
    )


def identify(
    inspection: Inspection,
    request: Request,
    holder: Holder | None,
    registry: Registry,
    *,
    auto_register: bool,
) -> str | None:
    """The sender's short name, unless the request is not authorised."""
    if inspection.secure:
        if holder is None:
            return None
        problems = _against_certificate(request, holder)
        name = holder.participant
        known = registry.participants.get(name)
        if known is None and _unregistered(name, registry, auto_register) is None:
            known = registry.with_participant(name).participants[name]
        if known is not None and known.duns != holder.duns:
            message = f"The certificate has the DUNS {holder.duns}, but {name} has {known.duns}"
            problems.append(
                Finding("identity.duns", message, certificates.GET_ONE, request.line_of("Source"))
            )
    else:
        name, problems = named_by(request.source, registry), []
        for problem in _against_certificate(request, holder) if holder else ():
            inspection.fault_if_secure(problem)
    if unknown := _unregistered(name, registry, auto_register):
        some = ", ".join(list(registry.participants)[:10])
        hint = f"The participants are {some}; or set auto_register."
        problems.append(
            Finding("identity.source", unknown, hint, request.line_of("Source"), value=name)
        )
    if problems:
        inspection.object(Refusal(NOT_AUTHORIZED, *problems))
        return None
    if not request.user_id:
        message, hint = "The header has no UserID", "ERCOT requires one for some interfaces."
        inspection.warn(Finding("identity.user", message, hint, request.line_of("Source")))
    elif holder is None and not auto_register:
        _check_user(inspection, request, registry.participants[name])
    return name


def _check_user(inspection: Inspection, request: Request, participant: Participant) -> None:
    """With no certificate to go by, the registry is all that tells who works for a participant."""
    users, given = participant.users or (participant.first_user,), request.user_id or ""
    if given not in users:
        known = ", ".join(users[:10])
        message = f"UserID is {given[:100]!r}; the users of {participant.name} are {known}"
        hint = "On the secure port it must be the user id in the certificate."
        inspection.warn(Finding("identity.user", message, hint, request.line_of("UserID")))


def named_by(source: str, registry: Registry) -> str:
    """`Source` is a short name, a DUNS, or `user@QSE`."""
    name = source if source in registry.participants else source.rpartition("@")[2]
    if name in registry.participants:
        return name
    return next((each.name for each in registry.participants.values() if each.duns == source), name)


def _unregistered(name: str, registry: Registry, auto_register: bool) -> str | None:
    if name in registry.participants:
        return None
    if not auto_register:
        return f"Source names the participant {name[:100]!r}, which is not registered"
    try:
        registry.with_participant(name)
    except RegistryError as error:
        return str(error)
    return None


def _against_certificate(request: Request, holder: Holder) -> list[Finding]:
    problems = []
    sources = (holder.participant, holder.duns, f"{holder.user_id}@{holder.participant}")
    for name, given, allowed, rule in (
        ("Source", request.source, sources, "identity.source"),
        ("UserID", request.user_id or holder.user_id, (holder.user_id,), "identity.user"),
    ):
        if given not in allowed:
            limit = " or ".join(allowed)
            message = f"{name} is {given[:100]!r}; for this certificate it must be {limit}"
            hint = "The header must name the holder of the certificate."
            problems.append(
                Finding(rule, message, hint, request.line_of(name), "error", given[:100], limit)
            )
    return problems
