"""Checking each Reference of a signature against the element that it names."""

import hashlib
from dataclasses import replace
from typing import Final, NamedTuple

from lxml import etree

from sandbox.limits import MB
from sandbox.soap.security import canonical, diagnosis
from sandbox.soap.security.algorithms import DIGESTS
from sandbox.soap.security.elements import Ids, base64_content, only_child
from sandbox.soap.security.names import (
    DS,
    ENVELOPED,
    EXCLUSIVE_C14N,
    STR_TRANSFORM,
    TOKEN_REFERENCE,
    WSSE,
)
from sandbox.soap.security.result import CheckError, Report, quoted
from sandbox.soap.security.tokens import referenced_token
from sandbox.soap.xml import Element, local_name

MAX_REFERENCES: Final = 30
# A message has one large part, its Body. These keep many References from multiplying its cost.
_LARGE_PART_BYTES: Final = 8 * 1024
_MAX_LARGE_PARTS: Final = 3
_MAX_EXPERIMENTS: Final = 2
_MAX_EXPERIMENT_BYTES: Final = MB // 2

_USE_EXCLUSIVE: Final = f"Give each Reference the one Transform {EXCLUSIVE_C14N}."


class _Transform(NamedTuple):
    method: canonical.Method
    dereferences_token: bool = False


class ReferenceChecker:
    def __init__(self, security: Element, signature: Element, ids: Ids, report: Report) -> None:
        self._security = security
        self._around_signature = {signature, *signature.iterancestors()}
        self._ids = ids
        self._report = report
        self._large_parts = 0
        self._experiments_left = _MAX_EXPERIMENTS
        # What the References name. If any of them failed, there is an error in the report.
        self.targets: list[Element] = []

    def check(self, reference: Element, digest_algorithm: str | None) -> None:
        try:
            target = self._ids.resolve(reference)
            self.targets.append(target)
            transform = _read_transform(reference)
            claimed = base64_content(only_child(reference, f"{{{DS}}}DigestValue"))
            # A digest algorithm that is missing or unknown has been reported already.
            if hash_name := DIGESTS.get(digest_algorithm or ""):
                self._compare(reference, target, transform, hash_name, claimed)
        except CheckError as error:
            self._report.failed(error)

    def _compare(
        self,
        reference: Element,
        target: Element,
        transform: _Transform,
        hash_name: str,
        claimed: bytes,
    ) -> None:
        forms = self._forms(reference, target, transform)
        if any(hashlib.new(hash_name, form).digest() == claimed for form in forms):
            return
        form = forms[0]
        hint = diagnosis.UNEXPLAINED
        if transform.dereferences_token:
            hint = 'The STR-Transform hashes the token itself, with xmlns="" on it. ' + hint
        elif self._experiments_left and len(form) <= _MAX_EXPERIMENT_BYTES:
            self._experiments_left -= 1
            hint = diagnosis.explain_digest(target, transform.method, form, hash_name, claimed)
        message = (
            f"The digest of {quoted(local_name(target))} does not match "
            f"its Reference {quoted(reference.get('URI'))}"
        )
        self._report.error("security.digest-mismatch", message, hint, target, form)

    def _forms(self, reference: Element, target: Element, transform: _Transform) -> list[bytes]:
        if target in self._around_signature:
            message = (
                f"A Reference names the {local_name(target)}, which holds the signature itself"
            )
            hint = "Sign the Body, and any header on its own."
            raise CheckError("security.reference-target", message, hint, reference)
        if self._large_parts >= _MAX_LARGE_PARTS:
            message = f"The signature goes on after {_MAX_LARGE_PARTS} References to large parts"
            raise CheckError("security.limit", message, "Sign the Body once.", reference)
        if not transform.dereferences_token:
            forms = [canonical.canonicalise(target, transform.method)]
        elif target.tag == TOKEN_REFERENCE:
            token = referenced_token(target, self._security, self._ids)
            forms = canonical.token_forms(token, transform.method)
        else:
            message = f"The STR-Transform is applied to {quoted(local_name(target))}"
            hint = "It applies only to a SecurityTokenReference."
            raise CheckError("security.transform", message, hint, reference)
        self._large_parts += len(forms[0]) > _LARGE_PART_BYTES
        return forms


def _read_transform(reference: Element) -> _Transform:
    steps = [
        step
        for transforms in reference.iterchildren(f"{{{DS}}}Transforms")
        for step in transforms.iterchildren(etree.Element)
    ]
    # Node's client lists this one first. It removes nothing from a part outside the signature.
    if steps and steps[0].get("Algorithm") == ENVELOPED:
        del steps[0]
    if not steps:
        return _Transform(canonical.INCLUSIVE)
    for step in steps:
        algorithm = step.get("Algorithm")
        known = algorithm in canonical.METHODS or algorithm == STR_TRANSFORM
        if not known or step.tag != f"{{{DS}}}Transform":
            message = f"The Transform {quoted(algorithm)} is not allowed"
            raise CheckError("security.transform", message, _USE_EXCLUSIVE, step)
    if len(steps) > 1:
        message = f"A Reference is canonicalised {len(steps)} times"
        raise CheckError("security.transform", message, _USE_EXCLUSIVE, steps[1])
    step = steps[0]
    if dereferences_token := step.get("Algorithm") == STR_TRANSFORM:
        parameters = only_child(step, f"{{{WSSE}}}TransformationParameters")
        step = only_child(parameters, f"{{{DS}}}CanonicalizationMethod")
    method = canonical.read_method(step)
    # A reference by id selects no comments, whatever the method would do with them.
    if method.comments:
        method = replace(method, comments=False)
    return _Transform(method, dereferences_token)
