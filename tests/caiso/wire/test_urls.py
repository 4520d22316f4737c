"""What GET gives below /soa/."""

import subprocess
import sys

import pytest
from lxml import etree

from tests.caiso.support import caiso_url, post
from tests.caiso.wire.coordinator import FORECAST, forecast
from tests.gateway.caller import client_tls, fetch


def locations(wsdl):
    return etree.fromstring(wsdl).xpath("//@location | //@schemaLocation")


def test_the_wsdls_urls_are_built_from_the_host(world):
    url = f"{caiso_url(world)}/{FORECAST.path}?wsdl"
    *schemas, address = locations(
        world.server.request("GET", url, headers={"Host": "cmri:81"}).content
    )
    assert address == f"http://cmri:81/w/{world.name}/soa/2008-08-09/retrieveTwoDayMSSALoadForecast"
    assert {each.rpartition("/")[0] for each in schemas} == {
        f"http://cmri:81/w/{world.name}/soa/xsd"
    }


def test_the_bare_path_is_the_default_world(server):
    default = server.client.world()
    assert caiso_url(default) == f"{server.url}/soa"
    assert post(default, FORECAST, forecast()).records


def test_the_base_lists_every_service(world):
    listed = world.server.request("GET", caiso_url(world) + "/").text.split()
    assert len(listed) == 36
    for url in listed:
        assert locations(world.server.request("GET", url).content)[-1] + "?wsdl" == url


def test_the_secure_port_describes_itself_to_a_certificate(world, sc01):
    url = f"{caiso_url(world, secure=True)}/{FORECAST.path}"
    assert locations(fetch(f"{url}?wsdl", client_tls(sc01.ca, sc01.keys))[1])[-1] == url
    assert fetch(f"{url}?wsdl", client_tls(sc01.ca))[0].status == 403


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        (f"/soa/{FORECAST.path}", 405, "POST a SOAP message"),
        ("/soa/2008-08-09/retrieveTwoDayLoadForecast?wsdl", 404, f"/soa/{FORECAST.path}"),
        ("/soa/xsd/..%2Fercot%2Fmessage.xsd", 404, "no CMRI service or schema"),
        ("/soa/xsd/inline.wsdl", 404, "no CMRI service or schema"),
        (f"/w/nowhere/soa/{FORECAST.path}?wsdl", 404, "nowhere"),
    ],
)
def test_a_wrong_url(server, path, status, cause):
    response = server.client.request("GET", server.url + path)
    assert response.status_code == status
    assert cause in etree.fromstring(response.content).findtext(".//{*}Event/{*}description")


def test_starting_a_server_imports_no_part_of_caisos_gateway():
    code = "import sys, sandbox.server.server; print([m for m in sys.modules if 'caiso.gate' in m])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
