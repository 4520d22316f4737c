"""The project's schemas accept and refuse what ERCOT's do."""

from collections import Counter

import pytest
from lxml import etree

from sandbox.assets import asset_folder
from sandbox.ercot.schemas import schema_findings
from sandbox.soap.schema import Outline
from tests.schemas.documents import Grammar, crossings, mutations
from tests.support.oracle import (
    EDITIONS,
    EWS,
    MESSAGE,
    NOTIFICATION,
    needs_shared,
    official_schema,
)

OWN_FILES = {MESSAGE: "message-{}.xsd", NOTIFICATION: "notification.xsd", EWS: "payloads-{}.xsd"}

pytestmark = [
    needs_shared,
    pytest.mark.parametrize("edition", EDITIONS),
    pytest.mark.parametrize("namespace", OWN_FILES, ids=["message", "notification", "payloads"]),
]


def own_path(edition, namespace):
    return asset_folder("wsdl") / "ercot" / OWN_FILES[namespace].format(edition)


def test_the_same_elements_are_declared_in_the_same_order(edition, namespace):
    grammar, outline = Grammar(edition, namespace), Outline(own_path(edition, namespace))

    def compare(declaration, type_name, path):
        particles = grammar.particles(grammar.type_of(declaration))
        theirs = {p.get("name"): p for p in particles if p.get("name")}
        ours = outline.children_of(type_name)
        assert list(ours) == list(theirs), path
        for name, child in ours.items():
            compare(theirs[name], child.type_name, f"{path}/{name}")

    # Each service's own tests compare the roots that it adds.
    assert outline.roots.keys() >= grammar.roots.keys()
    for name, declaration in grammar.roots.items():
        compare(declaration, outline.roots[name], name)


def test_each_single_change_gets_the_same_verdict(edition, namespace):
    grammar, official = Grammar(edition, namespace), official_schema(edition, namespace)
    own = etree.XMLSchema(file=str(own_path(edition, namespace)))
    verdicts, disagreements, done = Counter(), [], set()
    for root in grammar.roots:
        for document, declared in grammar.documents(root):
            official.assertValid(document)
            own.assertValid(document)
            for change in mutations(grammar, document, declared, done):
                verdict = official.validate(document)
                verdicts[verdict] += 1
                if own.validate(document) != verdict:
                    disagreements.append(f"{root}, {change}: officially valid is {verdict}")
    assert disagreements == []
    assert min(verdicts[True], verdicts[False]) > 50


def test_mixtures_of_both_editions_get_findings_when_officially_invalid(edition, namespace):
    official, verdicts = official_schema(edition, namespace), Counter()
    by_root = {}
    for grammar in (Grammar(name, namespace) for name in EDITIONS):
        for root in grammar.roots:
            by_root.setdefault(root, []).extend(doc for doc, _ in grammar.documents(root))
    for root, documents in by_root.items():
        for document in [*documents, *crossings(documents, seed=root, count=60)]:
            findings = schema_findings(document, edition)
            verdicts[not findings] += 1
            assert official.validate(document) == (not findings), etree.tostring(document)
            assert all(f.hint and "{" not in f.message for f in findings), findings
    assert min(verdicts[True], verdicts[False]) > 20
