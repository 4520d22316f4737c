"""Writes `docs/fidelity.md` from the marks in the code: `python -m sandbox.ercot.fidelity`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Final, TypeAlias

from sandbox.ercot.bids.scan import SYNTAX_CHECKS
from sandbox.ercot.catalogue import OPERATIONS
from sandbox.ercot.desk.catalogue import CHECKS as DESK_CHECKS
from sandbox.ercot.evidence import Evidence
from sandbox.ercot.operation import BOTH
from sandbox.ercot.outages.marks import RULES as OUTAGE_RULES
from sandbox.ercot.parameters.rules import RULES as PARAMETER_RULES
from sandbox.ercot.products import PRODUCTS
from sandbox.ercot.products.product import Product
from sandbox.ercot.reports.kinds import KINDS, ReportKind
from sandbox.ercot.rules.rule import Effect, Rule, listed

# The first cells of a row, and its mark.
_Row: TypeAlias = tuple[Sequence[str], Evidence]

_INTRODUCTION: Final = """\
# Fidelity

What the sandbox does, and how we know that ERCOT does the same. Nothing here has been tested
against ERCOT itself. This page is generated from marks in the code, by
`python -m sandbox.ercot.fidelity > docs/fidelity.md`.

| Mark | Meaning |
|---|---|
| documented | An ERCOT document says so |
| observed | A public client of the real service shows it |
| **assumed** | No source was found. The last column gives the reasoning |

"Specification" is ERCOT's External Interfaces Specification 1.19 (2009). Named pages are on ERCOT's
developer portal, and a product's page holds its requirements table. "Second-hand" marks the Nodal
Protocols and the Market Submission Validation Rules, which were read only as others quote them.

Few of ERCOT's error texts are published. The rules here send those word for word. The others
are the sandbox's own, in the form "field is value; it must be limit", so a client should not match
on them. The same holds for the success text of AVP, and for the product's name in
`Validation of the ... failed.`, which is ERCOT's only for {named}."""

_OPERATIONS: Final = """\
`update` is the same as `change`. Any other verb or noun is refused in both editions, among them
`RTDIndicativePriceAdders`, which has a page but no schema, `NotificationMessages`, and the roots of
ERCOT's schemas for which no noun is documented. [CAISO's operations](caiso.md) are listed apart."""

_NOT_CHECKED: Final = """\
## Not checked

ERCOT may refuse or drop a bid for these reasons, and the sandbox does not:

- An offer that lies outside the resource's registered range gets only a warning in the journal.
  So does one that has passed its `expirationTime`, though it takes no part in the day-ahead market.
- Limits on the number of bids, such as that on PTP obligations for each QSE.
- PTP obligations between electrically similar points, and whether a CRR's sender holds the option.
- Caps on start-up and minimum-energy costs, and the lower offer cap under emergency pricing.
- Whether a QSE's COPs cover the next seven days."""

# The title of each group of rules, and the first words of their names. The rest come last.
_TOPICS: Final = {
    "Submission windows": ("window",),
    "Required fields": ("required", "offer"),
    "Times": ("time", "expiration"),
    "Quantities and prices": ("precision", "size", "not-negative", "price", "fuel", "schedule"),
    "Curves": ("curve", "block", "reason"),
    "Resources, points and parties": ("resource", "storage", "point", "qse", "trade", "ends"),
    "Ancillary services": ("service",),
}
_OTHER_TOPIC: Final = "Plans and CRRs"
_EFFECTS: Final = {
    Effect.REFUSES: "",
    Effect.WARNS: " (a WARNING in the notification)",
    Effect.ADVISES: " (a warning in the journal)",
}


def document() -> str:
    named = [product.code for product in PRODUCTS.values() if product.failure_name]
    sections = [
        _INTRODUCTION.format(named=listed(named, "and")),
        "## Operations",
        _OPERATIONS,
        _operations(),
        "## Products",
        _table(("Product", "mRID key", "Editions"), map(_product, PRODUCTS.values())),
        "## The syntax scan",
        "These are checked before the reply. A bid that fails gets no mRID.",
        _checks(SYNTAX_CHECKS),
        "## Market rules",
        *_market_rules(),
        _NOT_CHECKED,
        "## Outages",
        _checks(OUTAGE_RULES),
        "## Resource parameters",
        _checks(PARAMETER_RULES),
        "## Instructions, disputes and recovery",
        _checks(DESK_CHECKS),
        "## Reports",
        _table(("Type", "Report"), map(_report, KINDS)),
    ]
    return "\n\n".join(sections) + "\n"


def _operations() -> str:
    def row(call: tuple[str, str]) -> _Row:
        operation = OPERATIONS[call]
        served = ["served" if edition in operation.editions else "refused" for edition in BOTH]
        return (f"`{' '.join(call)}`", *served), operation.evidence

    by_noun = sorted(OPERATIONS, key=lambda call: (call[1].lower(), call[0]))
    return _table(("Verb and noun", *BOTH), map(row, by_noun))


def _checks(checks: Mapping[str, tuple[str, Evidence]]) -> str:
    rows = (((f"`{name}`", what), mark) for name, (what, mark) in checks.items())
    return _table(("Rule", "Demands"), rows)


def _report(kind: ReportKind) -> _Row:
    return (str(kind.number), kind.title), kind.evidence


def _product(product: Product) -> _Row:
    key = ".".join((product.code, *product.key))
    return (product.element, f"`{key}`", ", ".join(product.editions)), product.evidence


def _market_rules() -> list[str]:
    """One row for each name and mark, in which the products that read the same share a line."""
    uses: dict[tuple[str, str], list[tuple[Product, Rule]]] = {}
    for product in PRODUCTS.values():
        for rule in product.rules:
            uses.setdefault((rule.name, rule.evidence.kind), []).append((product, rule))
    topics: dict[str, list[_Row]] = {title: [] for title in (*_TOPICS, _OTHER_TOPIC)}
    for (name, _), users in sorted(uses.items(), key=lambda row: row[0][0]):
        demands = _by_product((product, _demand(rule)) for product, rule in users)
        mark = users[0][1].evidence
        if any(rule.evidence != mark for _, rule in users):
            sources = _by_product((product, rule.evidence.source) for product, rule in users)
            mark = replace(mark, source=sources)
        topics[_topic(name)].append(((f"`{name}`", demands), mark))
    sections = [
        "These are checked after the reply. A bid that breaks one ends as ERRORS, unless the row\n"
        "says that it only warns. The journal and `iso-sandbox check` use the same rule names.\n"
        "Products go by the code in their mRID key."
    ]
    for title, rows in topics.items():
        sections += [f"### {title}", _table(("Rule", "Demands"), rows)]
    return sections


def _by_product(texts: Iterable[tuple[Product, str]]) -> str:
    codes: dict[str, list[str]] = {}
    for product, text in texts:
        codes.setdefault(text, []).append(product.code)
    lines = (f"*{_products(list(dict.fromkeys(each)))}:* {text}" for text, each in codes.items())
    return "<br>".join(lines)


def _demand(rule: Rule) -> str:
    return rule.summary + _EFFECTS[rule.effect]


def _topic(name: str) -> str:
    word = name.partition(".")[0]
    return next((title for title, words in _TOPICS.items() if word in words), _OTHER_TOPIC)


def _products(codes: list[str]) -> str:
    others = [product.code for product in PRODUCTS.values() if product.code not in codes]
    if len(others) < len(codes) / 2:
        return f"All but {', '.join(others)}" if others else "All"
    return ", ".join(codes)


def _table(head: Sequence[str], rows: Iterable[_Row]) -> str:
    lines = [_line((*head, "Mark", "Source")), "|" + "---|" * (len(head) + 2)]
    for cells, mark in rows:
        kind = "**assumed**" if mark.kind == "assumed" else mark.kind
        lines.append(_line((*cells, kind, mark.source)))
    return "\n".join(lines)


def _line(cells: Sequence[str]) -> str:
    # Some viewers take two dollar signs in a cell for a formula.
    return "| " + " | ".join(cell.replace("$", r"\$") for cell in cells) + " |"


if __name__ == "__main__":
    print(document(), end="")
