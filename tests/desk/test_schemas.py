"""The desk's schemas accept and refuse what ERCOT's do."""

from collections import Counter

import pytest
from lxml import etree

from sandbox.assets import asset_folder
from tests.schemas.documents import XS, Grammar, mutations
from tests.support.oracle import EDITIONS, EWS, OFFICIAL, needs_shared, official_schema

pytestmark = [needs_shared, pytest.mark.parametrize("edition", EDITIONS)]

ROOTS = ("VDIs", "Dispute", "TextReason", "NotificationQuery", "NotificationMessages")
FILES = ("Transactions", "Disputes*", "TextReason*", "GetNotifications")
# On each side of each limit of a length.
LENGTHS = (5, 6, 10, 11, 15, 16, 32, 33)


class DeskGrammar(Grammar):
    def __init__(self, edition):
        super().__init__(edition, EWS)
        for path in (
            p for n in FILES for p in (OFFICIAL / "ercot" / edition).glob(f"Ercot{n}.xsd")
        ):
            for node in etree.parse(path).getroot().iterchildren(f"{XS}*"):
                (self.roots if node.tag == f"{XS}element" else self._types)[node.get("name")] = node


def own_changes(document):
    for details in document.iter("{*}Details"):
        for element in details:
            original = element.text
            for length in LENGTHS:
                element.text = "x" * length
                yield f"{element.tag} of {length} characters"
            element.text = original
    for day in document.findall(".//{*}multiDay"):
        for count in range(2, 33):
            day.addnext(etree.fromstring(etree.tostring(day)))
            yield f"{count} days"


def test_each_single_change_gets_the_same_verdict(edition):
    grammar, official = DeskGrammar(edition), official_schema(edition, EWS)
    own = etree.XMLSchema(file=str(asset_folder("wsdl") / "ercot" / f"payloads-{edition}.xsd"))
    verdicts, done = Counter(), set()
    for root in ROOTS:
        for document, declared in grammar.documents(root):
            for number in document.iter("{*}duration", "{*}size"):
                number.text = "1"
            official.assertValid(document)
            own.assertValid(document)
            for changes in (mutations(grammar, document, declared, done), own_changes(document)):
                for change in changes:
                    verdicts[verdict := official.validate(document)] += 1
                    assert own.validate(document) == verdict, f"{root}, {change}"
    assert min(verdicts[True], verdicts[False]) > 50
