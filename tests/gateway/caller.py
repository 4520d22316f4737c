"""A participant's program as the gateway meets it: a TLS connection and a signed envelope."""

import functools
import http.client
import ssl
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from lxml import etree

from sandbox.testing import Message, bids, messages
from tests.support import signing
from tests.support.qse import DAY

ACTION = "/BusinessService/NodalService.serviceagent/HttpEndPoint/"
OFFER = bids.bid_set(DAY, bids.energy_only_offer(DAY, [(50, 25)]))
MRID = "QALPHA.20260303.EOO.HB_NORTH.OFFER1"
OWN = object()


class Keys(NamedTuple):
    key_pem: str
    certificate_pem: str

    def __repr__(self):
        return "Keys(...)"


def keys_of(world, participant="QALPHA", **options):
    pems = world.credentials(participant, **options)
    return Keys(pems["private_key"], pems["certificate"])


def keys_of_pfx(bundle, password="changeit"):
    key, certificate, _ = pkcs12.load_key_and_certificates(bundle, password.encode())
    pem, pkcs8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    key_pem = key.private_bytes(pem, pkcs8, serialization.NoEncryption())
    return Keys(key_pem.decode(), certificate.public_bytes(pem).decode())


def offer(**header):
    return messages.request("create", "BidSet", OFFER, **header)


def status(**header):
    return messages.request("get", "SystemStatus", **header)


def with_text(envelope, path, text):
    root = etree.fromstring(envelope)
    root.find(f".//{{*}}{path}").text = text
    return etree.tostring(root)


def load_keys(context, keys):
    """`ssl` reads keys from files only."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "keys.pem")
        path.write_bytes(b"".join(p.encode() if isinstance(p, str) else p for p in keys))
        context.load_cert_chain(path)
    return context


@functools.cache
def client_tls(ca, keys=None, version=None):
    context = ssl.create_default_context(cadata=ca)
    if version:
        context.minimum_version = context.maximum_version = version
    return load_keys(context, keys) if keys else context


def listener_tls(keys):
    return load_keys(ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), keys)


def fetch(url, tls=None, method="GET", body=None, headers=None):
    """The response and its body, on a connection of their own."""
    parts = urlsplit(url)
    if parts.scheme == "https":
        connection = http.client.HTTPSConnection(parts.netloc, timeout=30, context=tls)
    else:
        connection = http.client.HTTPConnection(parts.netloc, timeout=30)
    with closing(connection):
        target = f"{parts.path}?{parts.query}".removesuffix("?")
        connection.request(method, target, body, headers or {})
        response = connection.getresponse()
        return response, response.read()


@dataclass
class Answer:
    http_status: int
    message: Message
    findings: list

    @property
    def body(self):
        return self.message.envelope

    @property
    def outcome(self):
        return (self.http_status, self.message.code, *self.message.errors)

    @property
    def errors(self):
        return [each["rule"] for each in self.findings if each["severity"] == "error"]

    @property
    def warnings(self):
        return [each["rule"] for each in self.findings if each["severity"] == "warning"]

    def finding(self, rule):
        [found] = [each for each in self.findings if each["rule"] == rule]
        return found

    def assert_ok(self, warnings=()):
        assert (self.outcome, self.errors) == ((200, "OK"), []), self.findings
        assert self.warnings == list(warnings), self.findings

    def assert_fault(self, text, *rules):
        """ERCOT's numbers go with their own causes, and with no other."""
        http_status, code, said = self.outcome
        assert (http_status, code) == (500, "FAULT"), self
        assert text in said
        assert ("SECU" in said) == ("SECU" in text)
        assert etree.fromstring(self.body).findtext(".//faultcode") == "SOAP-ENV:Client"
        assert self.errors == list(rules), self.findings


class Caller:
    """Uses `keys` for the handshake and the signature; by default QALPHA's."""

    def __init__(self, world, keys=None, url=None):
        pems = world.credentials("QALPHA")
        self.world = world
        self.ca, self.signing_certificate = pems["ca"], pems["signing_certificate"]
        self.keys = keys or Keys(pems["private_key"], pems["certificate"])
        self.url = url or world.secure_ercot_url

    def sign(self, envelope, keys=None, **options):
        return signing.sign(envelope, *(keys or self.keys), **options)

    def send(self, envelope, **options):
        """Signs with these options, and posts."""
        return self.post(self.sign(envelope, **options))

    def post(self, body, *, action=f'"{ACTION}MarketTransactions"', tls_keys=OWN, version=None):
        tls = client_tls(self.ca, self.keys if tls_keys is OWN else tls_keys, version)
        headers = {"Content-Type": "text/xml; charset=utf-8"}
        if action is not None:
            headers["SOAPAction"] = action
        response, reply = fetch(self.url, tls, "POST", body, headers)
        assert response.headers["Content-Type"] == "text/xml; charset=utf-8"
        message = Message.from_reply(reply, int(response.headers["X-Sandbox-Exchange"]))
        return Answer(response.status, message, self.world.findings(message))


def wait_for_failed_handshake(server, cause):
    """The journal hears of it a moment after the client does."""
    default = server.client.world()
    for _ in range(1000):
        for exchange in default.exchanges():
            if any(cause in each["message"] for each in exchange["findings"]):
                return exchange
        time.sleep(0.01)
    raise AssertionError(f"the journal never told of {cause!r}")
