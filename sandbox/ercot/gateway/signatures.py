"""ERCOT's fault texts for a message's signature, where they are known."""

from typing import Final

from sandbox.soap.security import RSA_SHA1, SHA1
from sandbox.world.gateway.signatures import SignaturePolicy

check_signature: Final = SignaturePolicy(
    missing="SECU1096: Could not find a WS-Security Header",
    wrong_digest=f"SECU3518: Invalid digest algorithm '{{uri}}'. Expecting '{SHA1}'",
    wrong_method=f"SECU3517: The signature algorithm '{{uri}}' is invalid. Expecting '{RSA_SHA1}'",
    unproven="The specification allows {uri}, but ERCOT's production gateway refuses it",
).check
