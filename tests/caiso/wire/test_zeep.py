"""zeep on the secure port: built from the recovered WSDLs, and as the example builds it."""

import importlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
import zeep
from lxml import etree

from sandbox.caiso.gateway.operations import ENDPOINTS
from sandbox.cli import main
from tests.caiso.support import caiso_url, retrieve
from tests.caiso.wire.coordinator import ENERGY, FUTURE, PAST
from tests.support.caiso_oracle import split, unpack
from tests.support.oracle import CAISO_SCHEMAS, needs_shared

EXAMPLE = Path(__file__).parents[3] / "examples" / "python" / "caiso_client.py"


@pytest.fixture(scope="module")
def certs(server, cleared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("certs")
    where = ["--url", server.url, "--world", cleared.name, "--out", str(folder)]
    assert main(["certs", "SC01", *where]) == 0
    return folder


@pytest.fixture
def recovered(cleared, certs, monkeypatch):
    """The client and the operation of a recovered WSDL, signed for as the example does."""
    monkeypatch.syspath_prepend(EXAMPLE.parent)
    example = importlib.import_module(EXAMPLE.stem)

    def connect(name):
        wsdl = min((CAISO_SCHEMAS.parent / "wsdl").glob(f"{name}.*wsdl"))
        client = example.connect(str(wsdl), certs)
        address = f"{caiso_url(cleared, secure=True)}/{ENDPOINTS[name].path}"
        return client, client.create_service(next(iter(client.wsdl.bindings)), address)[name]

    return connect


@needs_shared
def test_inline(cleared, recovered):
    _, call = recovered("retrieveMarketAwards_v20091101")
    reply = call(PAST, PAST, HRLList={"HR": [18]}, marketTypeList={"marketType": ["DAM"]})
    records = retrieve(cleared, "MarketAwards", PAST, HR=18, marketType="DAM").records
    assert records
    assert [
        (r.resource, r.TradeHour[0].TradeHourData[0].MW)
        for r in reply.MessagePayload.MarketResultRecord
    ] == [(r.findtext("{*}resource"), float(r.findtext(".//{*}MW"))) for r in records]


@needs_shared
def test_docattach(recovered):
    _, call = recovered("retrieveExpectedEnergy_v20091101_DocAttach")
    reply = call(PAST, PAST, resourceList={"resource": ["SC01_GEN1"]})
    assert reply.header.standardAttachmentInfor.Attachment[0].compressMethod == "gzip"
    document = etree.fromstring(unpack(reply.body.AttachmentValue))
    assert {each.text for each in document.iter("{*}resource")} == {"SC01_GEN1"}


@needs_shared
def test_rpc_with_a_raw_response(recovered):
    """zeep builds the request, but cannot read a MIME reply by these WSDLs."""
    client, call = recovered(ENERGY.name)
    with client.settings(raw_response=True):
        response = call({"tradeDateStart": PAST, "tradeDateEnd": PAST, "HRLList": {"HR": [3]}})
    document = etree.fromstring(unpack(split(response.content)[1]))
    assert {each.text for each in document.iter("{*}HR")} == {"3"}


@needs_shared
def test_a_fault(recovered):
    client, call = recovered("retrieveUnitCommitments_v20091101")
    with pytest.raises(zeep.exceptions.Fault, match="The request returned no data") as raised:
        call(FUTURE, FUTURE)
    [detail] = raised.value.detail
    output = client.get_element(detail.tag).parse(detail, client.wsdl.types)
    assert output.EventLog[0].Event[0].result == "FMWK0008"


def run_example(world, certs, day):
    words = [sys.executable, EXAMPLE, caiso_url(world, secure=True), certs, "--date", day]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)


def test_the_example(cleared, certs):
    done = run_example(cleared, certs, PAST)
    assert done.returncode == 0, done.stderr
    awarded = Counter()
    for record in retrieve(cleared, "MarketAwards", PAST, marketType="DAM", product="EN").records:
        awarded[record.findtext("{*}resource")] += sum(
            float(mw.text) for mw in record.iter("{*}MW")
        )
    assert f"awarded: SC01_GEN1 {awarded['SC01_GEN1']:.1f} MWh" in done.stdout.splitlines()
    assert "expected: SC01_GEN1 " in done.stdout


def test_the_example_before_publication(cleared, certs):
    done = run_example(cleared, certs, FUTURE)
    assert (done.returncode, done.stderr) == (1, "failed: The request returned no data.\n")
