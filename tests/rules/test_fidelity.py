"""`docs/fidelity.md` says what the marks in the code say."""

from pathlib import Path

from sandbox.ercot.catalogue import OPERATIONS
from sandbox.ercot.fidelity import document
from sandbox.ercot.products import PRODUCTS

COMMITTED = Path(__file__).resolve().parents[2] / "docs" / "fidelity.md"


def test_the_committed_page_is_current():
    how = "Run: python -m sandbox.ercot.fidelity > docs/fidelity.md"
    assert COMMITTED.read_text(encoding="utf-8") == document(), how


def test_every_operation_product_and_rule_has_a_row_with_its_mark():
    rows = document().replace("\\$", "$").replace("**", "").splitlines()
    marked = [([f"`{verb} {noun}`"], each.evidence) for (verb, noun), each in OPERATIONS.items()]
    for product in PRODUCTS.values():
        marked.append(([f"| {product.element} |"], product.evidence))
        marked += [([f"| `{rule.name}` |", rule.summary], rule.evidence) for rule in product.rules]
    for texts, mark in marked:
        texts += [f"| {mark.kind} |", mark.source]
        assert any(all(text in row for text in texts) for row in rows), texts
