"""Verifying a Security header.

References are resolved and hashed here, and xmlsec sees only the bytes of SignedInfo. So nothing
in a message can make it fetch a URI or run a transform, and each failure can be named.
"""

from typing import Final

from sandbox.soap.security import algorithms
from sandbox.soap.security.elements import Ids, namespace_hint, only_child
from sandbox.soap.security.names import DS, SECURITY, SIGNATURE, TIMESTAMP, WSSE
from sandbox.soap.security.references import MAX_REFERENCES, ReferenceChecker
from sandbox.soap.security.result import CheckError, Report, Verification, quoted
from sandbox.soap.security.signature_value import check_signature_value
from sandbox.soap.security.timestamps import read_timestamp
from sandbox.soap.security.tokens import find_credential
from sandbox.soap.xml import SOAP_ENV, Element, local_name, namespace_of

_HEADER: Final = f"{{{SOAP_ENV}}}Header"
_BODY: Final = f"{{{SOAP_ENV}}}Body"


def verify(envelope: Element) -> Verification:
    """Runs every check that can run, on an Envelope with one Body. Never raises."""
    report = Report()
    headers = [
        security
        for header in envelope.iterchildren(_HEADER)
        for security in header.iterchildren(SECURITY)
    ]
    if not headers:
        _look_for_stray_header(envelope, report)
        return Verification(present=False, findings=tuple(report.findings))
    if len(headers) > 1:
        message = f"The message has {len(headers)} Security headers"
        hint = "Send one. A message that is signed again on a retry gains a second."
        report.error("security.several-headers", message, hint, headers[1])
    timestamp = read_timestamp(headers[0], report)
    check = _SignatureCheck(envelope, headers[0], report)
    try:
        check.run()
    except CheckError as error:
        report.failed(error)
    return Verification(
        present=True,
        signed=envelope.find(f"{_HEADER}//{{*}}Signature") is not None,
        certificate=check.certificate,
        digest_algorithms=tuple(uri for uri in check.digest_algorithms if uri is not None),
        signature_algorithm=check.signature_algorithm,
        timestamp=timestamp,
        findings=tuple(dict.fromkeys(report.findings)),
        covered=tuple(check.covered),
    )


def _look_for_stray_header(envelope: Element, report: Report) -> None:
    stray = next(envelope.iterdescendants("{*}Security"), None)
    parent = None if stray is None else stray.getparent()
    if stray is None or parent is None:
        return
    if stray.tag == SECURITY:
        message = f"The Security element is inside {quoted(local_name(parent))}, and is ignored"
        hint = "Make it a child of the SOAP Envelope's own Header."
        report.warning("security.misplaced", message, hint, stray)
    elif parent.tag == _HEADER or "oasis-open.org" in namespace_of(stray):
        message = f"The Security element is in {quoted(namespace_of(stray))}, and is ignored"
        hint = f"Use the namespace {WSSE}."
        if "//www.docs." in namespace_of(stray):
            hint += " The 'www.' in the specification's example is a misprint."
        report.warning("security.namespace", message, hint, stray)


class _SignatureCheck:
    """Keeps what it has learnt even when a `CheckError` ends the run."""

    def __init__(self, envelope: Element, security: Element, report: Report) -> None:
        self._envelope = envelope
        self._security = security
        self._report = report
        self.certificate: bytes | None = None
        self.signature_algorithm: str | None = None
        self.digest_algorithms: list[str | None] = []
        self.covered: list[Element] = []

    def run(self) -> None:
        signature = self._signature()
        signed_info = only_child(signature, f"{{{DS}}}SignedInfo")
        references = list(signed_info.iterchildren(f"{{{DS}}}Reference"))
        self._check_algorithms(signed_info, references[:MAX_REFERENCES])
        if len(references) > MAX_REFERENCES:
            message = f"The signature has {len(references)} References, over {MAX_REFERENCES}"
            hint = "Sign the Body, and at most a few headers."
            raise CheckError("security.limit", message, hint, references[MAX_REFERENCES])

        ids = Ids(self._envelope, self._report)
        credential = find_credential(self._security, signature, ids, self._report)
        self.certificate = credential.certificate if credential else None

        checker = ReferenceChecker(self._security, signature, ids, self._report)
        for reference, algorithm in zip(references, self.digest_algorithms, strict=True):
            checker.check(reference, algorithm)
        self.covered = checker.targets
        self._check_coverage(checker.targets)

        method = algorithms.SIGNATURE_METHODS.get(self.signature_algorithm or "")
        key = credential.key if credential else None
        check_signature_value(signature, signed_info, method, key, self._report)

    def _signature(self) -> Element:
        signatures = list(self._security.iterchildren(SIGNATURE))
        if not signatures:
            hint = namespace_hint(self._security, SIGNATURE) or (
                "Sign the Body with your certificate's key, and put ds:Signature directly in "
                "the Security header. A token or a Timestamp alone proves nothing."
            )
            message = "The Security header has no Signature"
            raise CheckError("security.no-signature", message, hint, self._security)
        if len(signatures) > 1:
            message = f"The Security header has {len(signatures)} Signatures"
            hint = "Sign once, with a Reference for each signed part."
            self._report.error("security.several-signatures", message, hint, signatures[1])
        return signatures[0]

    def _check_algorithms(self, signed_info: Element, references: list[Element]) -> None:
        method = self._child(signed_info, "SignatureMethod")
        if method is not None:
            self.signature_algorithm = method.get("Algorithm", "")
        for reference in references:
            digest = self._child(reference, "DigestMethod")
            uri = None if digest is None else digest.get("Algorithm", "")
            if (
                digest is not None
                and uri not in self.digest_algorithms
                and not algorithms.is_listed_digest(uri or "", self.signature_algorithm)
            ):
                message = f"The digest algorithm {quoted(uri)} is not supported"
                hint = f"Use {algorithms.SHA1}."
                self._report.error("security.digest-algorithm", message, hint, digest)
            self.digest_algorithms.append(uri)
        if method is not None and self.signature_algorithm not in algorithms.SIGNATURE_METHODS:
            message = f"The signature algorithm {quoted(self.signature_algorithm)} is not supported"
            hint = f"Sign with the certificate's private key, using {algorithms.RSA_SHA1}."
            self._report.error("security.signature-algorithm", message, hint, method)

    def _child(self, parent: Element, name: str) -> Element | None:
        try:
            return only_child(parent, f"{{{DS}}}{name}")
        except CheckError as error:
            self._report.failed(error)
            return None

    def _check_coverage(self, signed: list[Element]) -> None:
        """Compares elements, not names or ids: the one that is used must be the one signed."""
        body = only_child(self._envelope, _BODY)
        stamp = next(self._security.iterchildren(TIMESTAMP), None)
        for tag, used in ((_BODY, body), (TIMESTAMP, stamp)):
            if used in signed:
                continue
            if (moved := next((each for each in signed if each.tag == tag), None)) is not None:
                message = f"The {local_name(moved)} that was signed has been moved from its place"
                hint = "Only the Envelope's own Body and the Security header's own Timestamp count."
                self._report.error("security.wrapping", message, hint, moved)
            elif used is body:
                message = "The signature does not cover the SOAP Body"
                hint = "Give the Body element itself a wsu:Id, and add a Reference to it."
                self._report.error("security.body-not-signed", message, hint, body)
            elif used is not None:
                message = "The signature does not cover the Timestamp"
                hint = "Add a Reference to it; unsigned, it can be changed on the way."
                self._report.warning("security.timestamp-not-signed", message, hint, used)
