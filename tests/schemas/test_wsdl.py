import pytest
import zeep
from lxml import etree
from zeep.helpers import serialize_object

from sandbox.ercot.schemas import schema_file, schema_findings, wsdl_document
from tests.schemas.documents import Grammar
from tests.support.oracle import EDITIONS, EWS, MESSAGE, needs_shared, official_zeep_client

ADDRESS = "http://sandbox.invalid/w/one/NodalAPI/EWS/"
HEADER = {
    "Verb": "create",
    "Noun": "BidSet",
    "ReplayDetection": {"Nonce": "abc", "Created": "2026-06-04T08:00:00Z"},
    "Revision": "001",
    "Source": "QALPHA",
}


class EndpointOnly(zeep.Transport):
    """Answers as the server would, and fails on any other URL."""

    def __init__(self, edition):
        super().__init__()
        self.edition = edition

    def load(self, url):
        assert url.startswith(ADDRESS)
        name = url.removeprefix(ADDRESS)
        return wsdl_document(ADDRESS, self.edition) if name == "?wsdl" else schema_file(name)


def own_client(edition):
    return zeep.Client(f"{ADDRESS}?wsdl", transport=EndpointOnly(edition))


@pytest.mark.parametrize("edition", EDITIONS)
def test_zeep_builds_a_valid_submission_from_the_wsdl(edition):
    client = own_client(edition)
    element = client.get_element(f"{{{EWS}}}BidSet")
    bids = element(tradingDate="2026-06-05", EnergyBid=[{"sp": "HB_NORTH", "bidID": "B1"}])
    payload = {"_value_1": [zeep.xsd.AnyObject(element, bids)]}
    envelope = client.create_message(
        client.service, "MarketTransactions", Header=HEADER, Payload=payload
    )
    assert envelope.findtext(f".//{{{EWS}}}EnergyBid/{{{EWS}}}bidID") == "B1"
    assert schema_findings(envelope.find(f".//{{{MESSAGE}}}RequestMessage"), edition) == []
    assert schema_findings(envelope.find(f".//{{{EWS}}}BidSet"), edition) == []
    port = client.wsdl.services["NodalService"].ports["HttpEndPoint"]
    assert port.binding_options["address"] == ADDRESS


@needs_shared
@pytest.mark.parametrize("edition", EDITIONS)
def test_zeep_sees_the_same_service_and_objects_as_in_the_official_wsdl(edition):
    def operations(client):
        return {
            (service.name, port.name, port.binding.name.text, name, operation.soapaction)
            for service in client.wsdl.services.values()
            for port in service.ports.values()
            for name, operation in port.binding.all().items()
        }

    def read(client, document):
        value = client.get_element(document.tag).parse(document, client.wsdl.types)
        return serialize_object(value, dict)

    ours, (theirs, service) = own_client(edition), official_zeep_client(edition, ADDRESS)
    assert operations(ours) == operations(theirs)
    assert service._binding_options["address"] == ADDRESS
    grammar = Grammar(edition, EWS)
    for root in grammar.roots:
        for document, _ in grammar.documents(root):
            assert read(ours, document) == read(theirs, document)


def test_zeep_builds_a_valid_notification_from_the_listener_wsdl():
    client = zeep.Client(f"{ADDRESS}listener.wsdl", transport=EndpointOnly("rtcb"))
    message = {"Message": {"_value_1": etree.Element(f"{{{MESSAGE}}}ResponseMessage")}}
    envelope = client.create_message(client.service, "Notify", NotificationMessage=[message])
    assert schema_findings(envelope.find(".//{*}Notify"), "rtcb") == []


def test_the_address_is_escaped():
    address = 'http://host/a&b"<$edition>/'
    wsdl = etree.fromstring(wsdl_document(address, "rtcb"))
    assert wsdl.find(".//{*}address").get("location") == address


@pytest.mark.parametrize(
    "name",
    ["", ".", "missing.xsd", "../ercot/values.xsd", "../../pyproject.toml", "\0", "ews.wsdl"],
)
def test_nothing_but_the_schemas_is_served(name):
    assert schema_file(name) is None
