"""The schemas of the day-ahead reports accept and refuse what ERCOT's do."""

from collections import Counter

import pytest
from lxml import etree

from tests.realtime.test_schemas import FOLDER, InformationGrammar
from tests.schemas.documents import XS, mutations
from tests.support.oracle import EDITIONS, EWS, needs_shared, official_schema

pytestmark = [needs_shared, pytest.mark.parametrize("edition", EDITIONS)]


def own_roots(edition):
    for name in ("day-ahead.xsd", f"day-ahead-{edition}.xsd"):
        yield from (each.get("name") for each in etree.parse(FOLDER / name).findall(f"{XS}element"))


def test_each_single_change_gets_the_same_verdict(edition):
    grammar, official = InformationGrammar(edition), official_schema(edition, EWS)
    own = etree.XMLSchema(file=str(FOLDER / f"payloads-{edition}.xsd"))
    verdicts, done = Counter(), set()
    for root in own_roots(edition):
        for document, declared in grammar.documents(root):
            official.assertValid(document)
            own.assertValid(document)
            for change in mutations(grammar, document, declared, done):
                verdicts[verdict := official.validate(document)] += 1
                assert own.validate(document) == verdict, f"{root}, {change}"
    assert min(verdicts[True], verdicts[False]) > 50
