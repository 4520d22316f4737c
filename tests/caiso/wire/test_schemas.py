"""The project's schemas and WSDLs say what the recovered ones do."""

from collections import Counter

import pytest
import zeep
from lxml import etree

from sandbox.caiso.gateway.operations import CURRENT, ENDPOINTS, OPERATIONS
from sandbox.soap.packing import pack
from tests.caiso.support import caiso_url, retrieve
from tests.caiso.wire.coordinator import FUTURE, PAST
from tests.schemas import documents
from tests.schemas.documents import XS, Grammar, mutations
from tests.support.caiso_oracle import OWN, compiled, hash_of, split, unpack
from tests.support.oracle import CAISO_SCHEMAS, assert_official, needs_shared

RECOVERED = CAISO_SCHEMAS.parent
WITH_NAMESPACE = sorted(p.name for p in OWN.glob("*.xsd") if b"targetNamespace" in p.read_bytes())


class RecoveredGrammar(Grammar):
    def __init__(self, file):
        schema = etree.parse(CAISO_SCHEMAS / file).getroot()
        self.namespace = schema.get("targetNamespace")
        self.roots = {node.get("name"): node for node in schema.iterchildren(f"{XS}element")}
        types = schema.iterchildren(f"{XS}complexType", f"{XS}simpleType")
        self._types = {node.get("name"): node for node in types}


@pytest.fixture(scope="module")
def caiso_values():
    """Gives the generator of documents CAISO's codes, and the bounds of its lists."""
    files = [*OWN.glob("*.xsd"), *CAISO_SCHEMAS.glob("*.xsd")]
    codes = {e.get("value") for file in files for e in etree.parse(file).iter(f"{XS}enumeration")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(documents, "all_codes", lambda: sorted(codes | {"13"}))
        patch.setattr(documents, "COUNTS", (2, 3, 4, 6, 7, 25, 26))
        patch.setitem(documents.GOOD_VALUES, "integer", "1")
        yield


@needs_shared
def test_every_recovered_schema_and_wsdl_has_its_counterpart():
    assert sorted(path.name for path in CAISO_SCHEMAS.iterdir()) == WITH_NAMESPACE
    assert {path.name.partition(".")[0] for path in (RECOVERED / "wsdl").iterdir()} == set(
        ENDPOINTS
    )
    assert (len(CURRENT), len(OPERATIONS)) == (18, 26)


@needs_shared
@pytest.mark.parametrize("file", WITH_NAMESPACE)
def test_each_single_change_gets_the_same_verdict(caiso_values, file):
    grammar, recovered, own = (
        RecoveredGrammar(file),
        compiled(CAISO_SCHEMAS / file),
        compiled(OWN / file),
    )
    [root], declared = grammar.roots.values(), {}
    document = grammar.build(root, 0, declared)
    recovered.assertValid(document)
    verdicts, disagreements = Counter(), []
    for change in mutations(grammar, document, declared, set()):
        verdicts[verdict := recovered.validate(document)] += 1
        if own.validate(document) != verdict:
            disagreements.append(f"{change}: valid by the recovered schema is {verdict}")
    assert disagreements == []
    assert min(verdicts[True], verdicts[False]) > 10


@needs_shared
@pytest.mark.parametrize("report", [key for key, each in OPERATIONS.items() if each.superseded])
def test_an_earlier_version_refuses_what_the_later_one_added(caiso_values, report):
    earlier, later = OPERATIONS[report].document, CURRENT[report[0]].document
    grammar = RecoveredGrammar(later.file)
    full = etree.tostring(grammar.build(grammar.roots[later.name], 0, {}), encoding="unicode")
    moved = etree.fromstring(full.replace(later.namespace, earlier.namespace))
    assert not compiled(CAISO_SCHEMAS / earlier.file).validate(moved)
    assert not compiled(OWN / earlier.file).validate(moved)


def facts_of(wsdl):
    """What a generated client depends on, with each prefix resolved."""

    def resolved(node, name):
        prefix, _, local = node.get(name).rpartition(":")
        return node.nsmap[prefix], local

    named = ("message", "part", "portType", "binding", "operation", "service", "port", "fault")
    facts = [wsdl.get("targetNamespace")]
    for node in wsdl.iter(etree.Element):
        tag = etree.QName(node).localname
        plain = ("style", "soapAction", "use", "namespace", "part", *(["name"] * (tag in named)))
        facts += [(tag, name, node.get(name)) for name in plain if node.get(name)]
        linked = ("element", "message", "binding", *(["type"] * (tag != "content")))
        facts += [(tag, name, resolved(node, name)) for name in linked if node.get(name)]
    return Counter(facts)


@needs_shared
@pytest.mark.parametrize("name", ENDPOINTS)
def test_each_served_wsdl_agrees_with_the_recovered_one(cleared, name):
    files = sorted((RECOVERED / "wsdl").glob(f"{name}.*wsdl"))  # A reconciled one comes first.
    served = cleared.server.request("GET", f"{caiso_url(cleared)}/{ENDPOINTS[name].path}?wsdl")
    assert facts_of(etree.fromstring(served.content)) == facts_of(etree.parse(files[0]).getroot())


@pytest.mark.parametrize("report", ["MarketAwards", "UnitCommitments"])
@pytest.mark.parametrize("version", ["", "v20091101"])
def test_zeep_reads_either_version_by_the_served_wsdl(cleared, report, version):
    operation = OPERATIONS[report, version]
    transport = zeep.Transport()
    transport.session.trust_env = False
    client = zeep.Client(
        f"{caiso_url(cleared)}/{ENDPOINTS[operation.name].path}?wsdl", transport=transport
    )
    market = {"marketType": ["DAM"]} if report == "MarketAwards" else {}
    lists = {"marketTypeList": market} if market else {}
    reply = client.service[operation.name](tradeDateStart=PAST, tradeDateEnd=PAST, **lists)
    records = retrieve(cleared, report, PAST, version=version, **market).records
    names = ("resource", "configuration")
    read = [
        [getattr(r, name, None) for name in names] for r in reply.MessagePayload[operation.record]
    ]
    assert read == [[r.findtext(f"{{*}}{name}") for name in names] for r in records]
    assert any(configuration for _, configuration in read) == bool(version)


def test_the_oracle_looks_inside_attachments_and_faults(world):
    mime = retrieve(world, "ExpectedEnergy", FUTURE).response.content
    fault = retrieve(world, "UnitCommitments", FUTURE).response.content
    _, packed = split(mime)
    invalid = pack(unpack(packed).replace(b"result>", b"outcome>"))
    swapped = mime.replace(packed.encode(), invalid.encode())
    for reply, cause in (
        (swapped, "attachmentHash is not"),
        (swapped.replace(hash_of(packed).encode(), hash_of(invalid).encode()), "outcome"),
        (mime.replace(b">yes<", b">Y<"), "compressFlag"),
        (fault.replace(b"result>", b"outcome>"), "outcome"),
    ):
        with pytest.raises(AssertionError, match=cause):
            assert_official(reply)
