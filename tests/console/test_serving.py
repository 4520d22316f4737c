"""The console's files, and who is given them."""

import re
import ssl
from urllib.parse import urljoin

import httpx
import pytest


def get(server, path, **headers):
    return server.client.request("GET", server.url + path, headers=headers)


def test_all_that_the_page_loads_is_served_here_under_a_strict_policy(server):
    waiting, found = ["/"], {}
    while waiting:
        if (path := waiting.pop()) not in found:
            found[path] = response = get(server, path)
            assert response.status_code == 200, path
            links = re.findall(r'(?:href=|src=|from )"([^"]+\.(?:js|css|svg))"', response.text)
            waiting += [urljoin(path, link) for link in links]
    assert found["/console/views/journal.js"].headers["content-type"].startswith("text/javascript")
    for path, response in found.items():
        policy = response.headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert set(re.findall(r"'[^']*'|\S*[:*]\S*", policy)) == {"'none'", "'self'", "'script'"}
        assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML", response.text), path


@pytest.mark.parametrize("path", ["/console/nothing.js", "/console/%2e%2e/pages.py", "/console/"])
def test_no_other_file_is_served(server, path):
    assert get(server, path).status_code == 404


@pytest.mark.parametrize("path", ["/", "/control/worlds/default/activity"])
@pytest.mark.parametrize("header", [{"Host": "other.example"}, {"Origin": "http://other.example"}])
def test_the_checks_of_host_and_origin_hold(server, path, header):
    assert get(server, path, **header).status_code == 403


def test_the_secure_port_does_not_serve_it_without_a_certificate(server, world):
    tls = ssl.create_default_context(cadata=world.credentials("QALPHA")["ca"])
    assert httpx.get(server.secure_url, verify=tls, trust_env=False).status_code == 403


def test_the_page_needs_no_token_but_its_calls_do(start_server):
    server = start_server(env={"ISO_SANDBOX_CONTROL_TOKEN": "open-sesame"}, token="open-sesame")
    assert get(server, "/").status_code == 200
    assert get(server, "/control/worlds/default/activity").status_code == 401
