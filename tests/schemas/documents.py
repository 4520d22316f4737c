"""Makes documents from the structure of ERCOT's XSDs, so that no element is forgotten."""

import random
from contextlib import contextmanager
from copy import deepcopy
from functools import cache

from lxml import etree

from sandbox.assets import asset_folder
from tests.support.oracle import EDITIONS, EWS, MESSAGE, NOTIFICATION, OFFICIAL

XS = "{http://www.w3.org/2001/XMLSchema}"
WSU = "http://www.docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd"
WSSE = "http://www.docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"

FILES = {
    MESSAGE: ["Message"],
    NOTIFICATION: ["Notification"],
    EWS: [
        *("ErcotCommonTypes", "ErcotTransactions", "ErcotTransactionTypes"),
        *("ErcotAwards", "ErcotAwardTypes", "ErcotEvents", "ErcotEventTypes"),
    ],
}
NOT_EMULATED = {
    *("ResParametersSet", "VDIs", "StartupShutdownInstructions"),
    *("ASObligations", "InsufficiencyReports"),
}
GOOD_VALUES = {
    "dateTime": "2026-06-05T00:00:00-05:00",
    "date": "2026-06-05",
    "decimal": "12.5",
    "float": "12.5",
    "boolean": "true",
}
# Enough to tell each built-in type from every other, and both sides of each facet's boundary.
PROBES = [
    *("", " ", "text", "true", "TRUE", " 1 ", "0", "2", "1e3", "INF", "1,5", "-1.5", "+.5", "."),
    *("5.", ".55", ".555", "1.50", "1.500", "999999.99", "-999999", "1000000", "0000001"),
    *("2026-06-05", "2026-06-05T00:00:00", "2026-06-05 00:00:00", "2026-06-05T24:00:00Z"),
    *("a", "ab", "a_-b", "_ab", "ab-", "a.b", " ab", "\u00e9a", "a" * 12, "a" * 13, "a" * 300),
]
ATTRIBUTES = [
    *("Id", "EncodingType", "{urn:other}any", f"{{{WSU}}}Id", f"{{{WSU}}}other"),
    *(f"{{{WSSE}}}other", f"{{{MESSAGE}}}other", "{http://www.w3.org/2001/XMLSchema-instance}nil"),
]
# One under, at and over each maxOccurs in the schemas.
COUNTS = (2, 5, 6, 10, 11, 25, 26)


@cache
def all_codes():
    """Every enumerated value in either edition, theirs and ours."""
    paths = [*(asset_folder("wsdl") / "ercot").glob("*.xsd")]
    for edition in EDITIONS:
        paths += [OFFICIAL / "ercot" / edition / f"{n}.xsd" for ns in FILES.values() for n in ns]
    return sorted({e.get("value") for p in paths for e in etree.parse(p).iter(f"{XS}enumeration")})


def _unprefixed(name):
    return name.rpartition(":")[2]


class Grammar:
    """The official declarations of one namespace in one edition."""

    def __init__(self, edition, namespace):
        self.namespace = namespace
        self.roots, self._types = {}, {}
        for name in FILES[namespace]:
            schema = etree.parse(OFFICIAL / "ercot" / edition / f"{name}.xsd").getroot()
            for node in schema.iterchildren(f"{XS}element"):
                if node.get("name") not in NOT_EMULATED:
                    self.roots[node.get("name")] = node
            for node in schema.iterchildren(f"{XS}complexType", f"{XS}simpleType"):
                self._types[node.get("name")] = node

    def type_of(self, declaration):
        """A type's definition; None for a built-in type or one of another namespace."""
        if declaration.get("type"):
            return self._types.get(_unprefixed(declaration.get("type")))
        return next(declaration.iterchildren(f"{XS}complexType", f"{XS}simpleType"), None)

    def particles(self, node, branch=None):
        """The elements and wildcards of a type: one branch of each choice, or else all."""
        if node is None:
            return
        if node.tag == f"{XS}extension":
            yield from self.particles(self._types[_unprefixed(node.get("base"))], branch)
        parts = [n for n in node.iterchildren(etree.Element) if n.tag != f"{XS}annotation"]
        if node.tag == f"{XS}choice" and branch is not None:
            parts = [parts[branch % len(parts)]]
        for part in parts:
            if part.get("ref"):
                yield self.roots[_unprefixed(part.get("ref"))]
            elif part.tag in (f"{XS}element", f"{XS}any"):
                yield part
            else:
                yield from self.particles(part, branch)

    def simple_facts(self, declaration):
        """The built-in type at the bottom, and the enumerated values."""
        base, codes, definition = declaration.get("type", ""), [], self.type_of(declaration)
        while definition is not None:
            codes += [code.get("value") for code in definition.iter(f"{XS}enumeration")]
            base = definition.find(f"{XS}restriction").get("base")
            definition = self._types.get(_unprefixed(base))
        return _unprefixed(base), codes

    def build(self, declaration, branch, declared):
        """An element with every optional child; `declared` gets each element's declaration."""
        element = etree.Element(f"{{{self.namespace}}}{declaration.get('name')}")
        declared[element] = declaration
        definition = self.type_of(declaration)
        if definition is None or definition.tag == f"{XS}simpleType":
            base, codes = self.simple_facts(declaration)
            element.text = codes[0] if codes else GOOD_VALUES.get(base, "AB")
            return element
        for particle in self.particles(definition, branch):
            if particle.tag == f"{XS}element":
                element.append(self.build(particle, branch, declared))
            elif particle.get("processContents") in ("lax", "skip"):
                element.append(etree.Element("{urn:other}anything"))
        return element

    def documents(self, root):
        """Valid documents that between them take every branch of every choice."""
        seen = set()
        for branch in range(20):
            declared = {}
            document = self.build(self.roots[root], branch, declared)
            if (text := etree.tostring(document)) not in seen:
                seen.add(text)
                yield document, declared


def mutations(grammar, document, declared, done):
    """Changes the document in place, one way at a time, and yields what it did.

    `done` holds the places already tried: a type is tried under each element that has it, but
    what lies deeper only once.
    """
    for element in list(declared):
        parent = element.getparent()
        place = (declared.get(parent), declared[element], declared.get(element.getnext()))
        if place in done:
            continue
        done.add(place)
        name = etree.QName(element).localname
        for change in _changes(grammar, element, declared[element]):
            yield f"{name}: {change}"
        if parent is not None:
            for change in _rearrangements(element, parent):
                yield f"{name}: {change}"


def _changes(grammar, element, declaration):
    text, tag = element.text, element.tag
    if text is not None:
        codes = grammar.simple_facts(declaration)[1]
        near_misses = [miss for code in codes for miss in (f"{code} ", code.swapcase())]
        for value in [*PROBES, *near_misses, *(all_codes() if codes else [])]:
            element.text = value
            yield f"text {value!r}"
    else:
        element.text = "stray"
        yield "stray text"
    element.text = text

    name = etree.QName(tag)
    for attribute in ATTRIBUTES if name.namespace != EWS else ATTRIBUTES[-1:]:
        for value in ("true", "1 2"):
            element.set(attribute, value)
            yield f"attribute {attribute}={value}"
            del element.attrib[attribute]
    for other in (name.localname, f"{{{name.namespace}}}{name.localname.swapcase()}"):
        element.tag = other
        yield f"renamed {other}"
    element.tag = tag
    for extra in ("{urn:other}extra", f"{{{EWS}}}BidSet", f"{{{name.namespace}}}extra", "extra"):
        with _children(element, [*element, etree.Element(extra)]):
            yield f"given a child {extra}"
    with _children(element, []):
        yield "emptied"


def _rearrangements(element, parent):
    index = parent.index(element)
    before, after = parent[:index], parent[index + 1 :]
    with _children(parent, before + after):
        yield "dropped"
    with _children(parent, [*before, *after[:1], element, *after[1:]]):
        yield "swapped with the next"
    for count in COUNTS if len(element) else COUNTS[:1]:
        with _children(parent, [*before, *(deepcopy(element) for _ in range(count)), *after]):
            yield f"{count} times"


@contextmanager
def _children(parent, replacement):
    original = list(parent)
    parent[:] = replacement
    yield
    parent[:] = original


def crossings(documents, seed, count):
    """Documents with elements dropped, or grafted in from the others: this mixes choices."""
    rng = random.Random(seed)
    for _ in range(count):
        document, donor = deepcopy(rng.choice(documents)), rng.choice(documents)
        for _ in range(rng.randint(1, 3)):
            target = rng.choice([e for e in document.iter() if len(e)] or [document])
            grafts = [child for twin in donor.iter(target.tag) for child in twin]
            if grafts and rng.random() < 0.5:
                graft = rng.choice(grafts)
                target.insert(graft.getparent().index(graft), deepcopy(graft))
            elif len(target):
                target.remove(rng.choice(target))
        yield document
