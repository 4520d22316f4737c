"""Whose a request's certificates are."""

from collections.abc import Callable
from typing import Final

from sandbox.findings import Finding
from sandbox.pki import Authority, Holder, Scope, describe
from sandbox.world.clock import real_now
from sandbox.world.gateway.inspection import AnyInspection

GET_ONE: Final = "Get one with `iso-sandbox certs`, or register yours through the control API."


def certificate_holder(
    inspection: AnyInspection,
    authority: Authority,
    scope: Scope,
    connection: bytes | None,
    signer: bytes | None,
    line: int | None,
    check: Callable[[Holder, str], None] | None = None,
) -> Holder | None:
    """The holder of the signing certificate, or else of the connection's.

    `check` adds an operator's own demands. It is given each holder, and "signing" or "TLS".
    """
    holders = {}
    for use, der in (("signing", signer), ("TLS", connection if connection != signer else None)):
        if der is not None and (holder := _holder(inspection, authority, scope, der, use, line)):
            holders[use] = holder
            if check is not None:
                check(holder, use)
    signing, tls = holders.get("signing"), holders.get("TLS")
    if signing and tls and signing.participant != tls.participant:
        message = (
            f"The TLS certificate is {tls.participant}'s, "
            f"but the signing certificate is {signing.participant}'s"
        )
        hint = "Use one certificate for both."
        inspection.fault(Finding("certificate.mismatch", message, hint, line))
    return signing or tls


def _holder(
    inspection: AnyInspection,
    authority: Authority,
    scope: Scope,
    der: bytes,
    use: str,
    line: int | None,
) -> Holder | None:
    def refuse(rule: str, problem: str) -> None:
        finding = Finding(f"certificate.{rule}", f"The {use} certificate {problem}", GET_ONE, line)
        inspection.fault_if_secure(finding)

    record = authority.recognise(scope, der)
    if record is None:
        refuse("foreign", f"is not trusted in this world: {describe(der)}")
        return None
    now = real_now()
    if record.revoked:
        refuse("revoked", "has been revoked")
    if now > record.not_after:
        refuse("expired", f"expired on {record.not_after.date()}")
    if now < record.not_before:
        refuse("not-yet-valid", f"is not valid before {record.not_before.date()}")
    return record.holder
