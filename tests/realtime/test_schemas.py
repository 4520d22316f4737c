"""The schemas of real time accept and refuse what ERCOT's do."""

from collections import Counter

import pytest
from lxml import etree

from sandbox.assets import asset_folder
from tests.schemas.documents import XS, Grammar, mutations
from tests.support.oracle import EDITIONS, EWS, OFFICIAL, needs_shared, official_schema

pytestmark = [needs_shared, pytest.mark.parametrize("edition", EDITIONS)]

FOLDER = asset_folder("wsdl") / "ercot"


class InformationGrammar(Grammar):
    def __init__(self, edition):
        super().__init__(edition, EWS)
        for name in ("ErcotInformation", "ErcotInformationTypes", "ErcotAwards"):
            schema = etree.parse(OFFICIAL / "ercot" / edition / f"{name}.xsd").getroot()
            for node in schema.iterchildren(f"{XS}*"):
                (self.roots if node.tag == f"{XS}element" else self._types)[node.get("name")] = node


def own_roots(edition):
    for name in ("real-time.xsd", f"real-time-{edition}.xsd"):
        yield from (each.get("name") for each in etree.parse(FOLDER / name).findall(f"{XS}element"))


def test_each_single_change_gets_the_same_verdict(edition):
    grammar, official = InformationGrammar(edition), official_schema(edition, EWS)
    own = etree.XMLSchema(file=str(FOLDER / f"payloads-{edition}.xsd"))
    verdicts, done = Counter(), set()
    for root in own_roots(edition):
        for document, declared in grammar.documents(root):
            for number in document.iter("{*}IntervalID", "{*}DeliveryInterval", "{*}hourEnding"):
                number.text = "1"
            official.assertValid(document)
            own.assertValid(document)
            for change in mutations(grammar, document, declared, done):
                verdicts[verdict := official.validate(document)] += 1
                assert own.validate(document) == verdict, f"{root}, {change}"
    assert min(verdicts[True], verdicts[False]) > 50
