"""Whatever is done to a signed message, verification answers, and never passes another Body."""

import copy
import random
from collections import Counter

import pytest
from lxml import etree

from sandbox.soap.security import verify
from sandbox.soap.xml import SOAP_ENV, XmlError, children, parse
from tests.security.envelopes import stamped

ROUNDS = 1_000
BODY, HEADER = f"{{{SOAP_ENV}}}Body", f"{{{SOAP_ENV}}}Header"


def mutate_bytes(xml, chance):
    at, source = chance.randrange(len(xml)), chance.randrange(len(xml))
    return xml[:at] + xml[source : source + chance.randrange(3)] + xml[at + chance.randrange(3) :]


def mutate_tree(xml, chance):
    root = etree.fromstring(xml)
    for _ in range(chance.randint(1, 3)):
        elements = list(root.iterdescendants(etree.Element))
        if not elements:
            break
        element, other = chance.choice(elements), chance.choice(elements)
        values = [value for each in elements for value in each.attrib.values()]
        value = chance.choice([*values, "", "#", "é\n", "AAAA", other.text or ""])
        match chance.randrange(8):
            case 0:
                element.getparent().remove(element)
            case 1:
                other.append(copy.deepcopy(element))
            case 2 if other not in element.iter():
                other.append(element)
            case 3:
                element.text = value
            case 4:
                element.set(chance.choice([*element.keys(), *other.keys(), "Id"]), value)
            case 5:
                element.attrib.clear()
            case 6:
                element.tag = other.tag
            case 7:
                element.insert(0, chance.choice([etree.Comment("c"), etree.PI("p")]))
    return etree.tostring(root)


def body_of(root):
    return etree.tostring(root.find(BODY), method="c14n", exclusive=True, with_comments=False)


@pytest.mark.parametrize("mutate", [mutate_bytes, mutate_tree])
@pytest.mark.parametrize("options", [{"str_transform": True}, {"c14n": "incl-c14n"}], ids=str)
def test_mutations(mutate, options):
    chance = random.Random(4)
    original = stamped(**options)
    genuine = body_of(parse(original))
    outcomes = Counter()
    for _ in range(ROUNDS):
        try:
            root = parse(mutate(original, chance))
        except XmlError:
            continue
        if [each.tag for each in children(root)] not in ([HEADER, BODY], [BODY]):
            continue
        result = verify(root)
        outcomes[result.intact] += 1
        assert not result.intact or body_of(root) == genuine
        assert all(each.message.isprintable() and each.hint for each in result.findings)
    assert outcomes[True] > 10 and outcomes[False] > 300
