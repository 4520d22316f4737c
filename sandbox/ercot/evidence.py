"""How we know that ERCOT behaves as the sandbox does. `docs/fidelity.md` is made from these."""

from dataclasses import dataclass
from typing import Final, Literal


@dataclass(frozen=True, slots=True)
class Evidence:
    kind: Literal["documented", "observed", "assumed"]
    source: str


def documented(source: str) -> Evidence:
    return Evidence("documented", source)


def observed(source: str) -> Evidence:
    return Evidence("observed", source)


def assumed(basis: str) -> Evidence:
    return Evidence("assumed", basis)


def protocols(section: str) -> Evidence:
    return documented(f"Nodal Protocols {section}, second-hand")


def validation_rules(section: str) -> Evidence:
    return documented(f"Validation Rules {section}, second-hand")


PRODUCT_PAGE: Final = documented("The product's page")
ORGANIZATION: Final = documented("Services Organization")
TRANSACTIONS: Final = documented("Market Transaction Service")
SCHEMA: Final = documented("ERCOT's XSDs")
NOTIFICATION_SAMPLES: Final = documented("Get Notifications samples")
