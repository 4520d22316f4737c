"""The digests and signature methods that a request may use."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final, NamedTuple

from xmlsec import constants

from sandbox.soap.security.names import DS

if TYPE_CHECKING:
    from xmlsec.constants import __Transform as Transform

_MORE: Final = "http://www.w3.org/2001/04/xmldsig-more#"
_ENCRYPTION: Final = "http://www.w3.org/2001/04/xmlenc#"

SHA1: Final = DS + "sha1"
RSA_SHA1: Final = DS + "rsa-sha1"


class SignatureMethod(NamedTuple):
    transform: "Transform"
    key_kind: str
    hash_name: str


# The values are hashlib's names.
DIGESTS: Final[Mapping[str, str]] = {
    _MORE + "md5": "md5",
    SHA1: "sha1",
    _MORE + "sha224": "sha224",
    _ENCRYPTION + "sha256": "sha256",
    _MORE + "sha384": "sha384",
    _ENCRYPTION + "sha512": "sha512",
}

SIGNATURE_METHODS: Final[Mapping[str, SignatureMethod]] = {
    RSA_SHA1: SignatureMethod(constants.TransformRsaSha1, "RSA", "sha1"),
    _MORE + "rsa-md5": SignatureMethod(constants.TransformRsaMd5, "RSA", "md5"),
    _MORE + "rsa-sha256": SignatureMethod(constants.TransformRsaSha256, "RSA", "sha256"),
    _MORE + "rsa-sha512": SignatureMethod(constants.TransformRsaSha512, "RSA", "sha512"),
    DS + "dsa-sha1": SignatureMethod(constants.TransformDsaSha1, "DSA", "sha1"),
    _MORE + "ecdsa-sha1": SignatureMethod(constants.TransformEcdsaSha1, "EC", "sha1"),
    _MORE + "ecdsa-sha224": SignatureMethod(constants.TransformEcdsaSha224, "EC", "sha224"),
    _MORE + "ecdsa-sha256": SignatureMethod(constants.TransformEcdsaSha256, "EC", "sha256"),
    _MORE + "ecdsa-sha384": SignatureMethod(constants.TransformEcdsaSha384, "EC", "sha384"),
    _MORE + "ecdsa-sha512": SignatureMethod(constants.TransformEcdsaSha512, "EC", "sha512"),
}


def is_listed_digest(digest: str, signature: str | None) -> bool:
    """The specification names no hash for ECDSA, so SHA-224 and SHA-384 go with that alone."""
    name = DIGESTS.get(digest)
    if name in ("md5", "sha1", "sha256", "sha512"):
        return True
    method = SIGNATURE_METHODS.get(signature or "")
    return method is not None and method.hash_name == name
