"""The URLs that the sandbox hands out work where the ports are not its own."""

import socket
from urllib.parse import urljoin

import pytest
from lxml import etree

from sandbox.testing import SandboxClient
from tests.gateway.caller import Caller, client_tls, fetch, status
from tests.gateway.forwarder import Forwarder
from tests.support.qse import NOW


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        for each in (first, second):
            each.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def follow_wsdl(url, tls):
    """The service's address, once every schema that the WSDL leads to has been fetched."""
    documents, waiting = {}, [f"{url}?wsdl"]
    while waiting:
        response, body = fetch(place := waiting.pop(), tls)
        assert response.status == 200, place
        documents[place] = etree.fromstring(body)
        links = {urljoin(place, each) for each in documents[place].xpath("//@schemaLocation")}
        assert all(link.startswith(url) for link in links)
        waiting += links - documents.keys() - set(waiting)
    assert len(documents) > 1
    return documents[f"{url}?wsdl"].find(".//{*}address").get("location")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_port_that_was_called_is_named_as_the_caller_sees_it(server, world, caller, scheme):
    tls, secure = client_tls(caller.ca, caller.keys), scheme == "https"
    with Forwarder(server.secure_url if secure else server.url) as forwarder:
        base = f"{scheme}://localhost:{forwarder.port}"
        with SandboxClient(base, tls=tls) as client:
            seen = client.world(world.name)
        url = seen.secure_ercot_url if secure else seen.ercot_url
        assert url == f"{base}/w/{world.name}/NodalAPI/EWS/"
        address = follow_wsdl(url, tls)
        before = forwarder.connections

        Caller(world, url=address).send(status()).assert_ok()

        assert forwarder.connections == before + 1
    other = seen.ercot_url if secure else seen.secure_ercot_url
    Caller(world, url=other).send(status()).assert_ok()


def test_public_urls_name_both_ports(start_server):
    with Forwarder() as plain, Forwarder() as secure:
        bases = f"http://localhost:{plain.port}", f"https://localhost:{secure.port}"
        flags = "--public-url", bases[0], "--public-secure-url", f"{bases[1]}/"
        # The banner would name the public URLs, so the server cannot be left to choose its ports.
        own = free_ports()
        plain.target, secure.target = f"http://127.0.0.1:{own[0]}", f"https://127.0.0.1:{own[1]}"
        server = start_server(*flags, "--port", own[0], "--tls-port", own[1])
        world = server.client.create_world("far", now=NOW)
        caller = Caller(world)
        tls = client_tls(caller.ca, caller.keys)

        urls = world.ercot_url, world.secure_ercot_url
        assert urls == tuple(f"{base}/w/far/NodalAPI/EWS/" for base in bases)
        for url in urls:
            assert follow_wsdl(url, tls) == url
            Caller(world, url=url).send(status()).assert_ok()
        direct = fetch(f"{secure.target}/w/far/NodalAPI/EWS/?wsdl", tls)[1]
        assert etree.fromstring(direct).find(".//{*}address").get("location") == urls[1]
        server.stop()  # Its URLs end with the forwarders.
