"""The schemas of outages and resource parameters accept and refuse what ERCOT's do."""

from collections import Counter
from itertools import chain

import pytest
from lxml import etree

from sandbox.assets import asset_folder
from tests.schemas.documents import XS, Grammar, mutations
from tests.support.oracle import EDITIONS, EWS, OFFICIAL, needs_shared, official_schema

pytestmark = [needs_shared, pytest.mark.parametrize("edition", EDITIONS)]

ROOTS = ("OutageSet", "OutageUpdate", "OutageCancel", "OutageQuery", "OutageStateChange")
FILES = ("ErcotOutages", "ErcotOutageTypes", "ErcotTransactions")
WHOLE_NUMBERS = ("int", "integer", "positiveInteger", "unsignedByte")
# On each side of the bounds that the shared probes do not reach.
BOUNDS = ("255", "256", "999", "1000", "999999.9", "-999999.9", "-1000000", "a" * 50, "a" * 51)
DIGITS = ("9" * 9, "1" + "0" * 9, "-" + "9" * 9, "9" * 12, "1" + "0" * 12)


class OutageGrammar(Grammar):
    def __init__(self, edition):
        super().__init__(edition, EWS)
        for name in FILES:
            schema = etree.parse(OFFICIAL / "ercot" / edition / f"{name}.xsd").getroot()
            for node in schema.iterchildren(f"{XS}*"):
                (self.roots if node.tag == f"{XS}element" else self._types)[node.get("name")] = node

    def build(self, declaration, branch, declared):
        element = super().build(declaration, branch, declared)
        if element.text is not None and self.simple_facts(declaration)[0] in WHOLE_NUMBERS:
            element.text = "1"
        return element


def own_changes(document, declared, tried):
    for element, declaration in declared.items():
        if element.text is not None and declaration not in tried:
            tried.add(declaration)
            original = element.text
            for element.text in (*BOUNDS, *DIGITS):
                yield f"{element.tag} is {element.text}"
            element.text = original
    for dates in document.findall(".//{*}dates"):
        for count in range(2, 52):
            dates.addnext(etree.fromstring(etree.tostring(dates)))
            yield f"{count} dates"


@pytest.mark.parametrize("roots", [ROOTS, ["ResParametersSet"]], ids=["outages", "parameters"])
def test_each_single_change_gets_the_same_verdict(edition, roots):
    grammar, official = OutageGrammar(edition), official_schema(edition, EWS)
    own = etree.XMLSchema(file=str(asset_folder("wsdl") / "ercot" / f"payloads-{edition}.xsd"))
    verdicts, done, tried = Counter(), set(), set()
    for root in roots:
        for document, declared in grammar.documents(root):
            official.assertValid(document)
            changes = mutations(grammar, document, declared, done)
            for change in chain(changes, own_changes(document, declared, tried)):
                verdicts[verdict := official.validate(document)] += 1
                assert own.validate(document) == verdict, f"{root}, {change}"
    assert min(verdicts[True], verdicts[False]) > 50
