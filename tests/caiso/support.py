"""Asks CMRI for a report on the open port, and unpacks the answer, whatever its style."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from uuid import uuid4
from xml.sax.saxutils import escape

import httpx
from lxml import etree

from sandbox.caiso.gateway.operations import CURRENT, OPERATIONS, Endpoint
from sandbox.soap.schema import Outline
from tests.support.caiso_oracle import OWN, SOA, split, unpack
from tests.support.oracle import SOAP_ENV

CALLER = f"{SOA}2006-09-30/CAISOWSHeader.xsd"


@dataclass
class Answer:
    """`document` is the report. Where a StandardOutput came instead, `code` and `text` say why."""

    response: httpx.Response
    findings: list[dict]
    document: etree._Element | None = None
    code: str | None = None
    text: str | None = None

    @property
    def status(self):
        return self.response.status_code

    @property
    def records(self):
        """The elements in MessagePayload; none for "no data". Any other refusal fails the test."""
        assert self.document is not None or self.code == "FMWK0008", (self.text, self.findings)
        return [] if self.document is None else self.document.findall("{*}MessagePayload/*")

    def rules(self, severity="error"):
        return [each["rule"] for each in self.findings if each["severity"] == severity]


def retrieve(
    world, report, day, *, end=None, coordinator=None, version=None, style=None, **filters
):
    """`retrieve(world, "MarketAwards", day, marketType="DAM", HR=[7, 8], coordinator="SC02")`.

    A filter is named as its items are, in any order. `coordinator` is who calls. `version` is ""
    for an earlier one, and `style` is "inline", "mime" or "docattach".
    """
    endpoint = endpoint_of(report, version, style)
    header = caller_header(coordinator) if coordinator else ""
    return post(world, endpoint, envelope(request(endpoint, day, end, **filters), header))


def send(world, report, element, *, version=None, style=None):
    """The same for a request element that you have, such as a sample."""
    endpoint = endpoint_of(report, version, style)
    fields = "".join(etree.tostring(each, encoding="unicode") for each in element.iterfind("*"))
    return post(
        world, endpoint, envelope(wrapped(endpoint, fields, etree.QName(element).namespace))
    )


def endpoint_of(report, version=None, style=None):
    operation = CURRENT[report] if version is None else OPERATIONS[report, version]
    return Endpoint(operation, style or operation.styles[0])


def request(endpoint, day, end=None, **filters):
    """The Body's content, as text."""
    root = endpoint.operation.request
    outline = _outline(root.file)
    dates = {"tradeDate": day, "tradeDateStart": day, "tradeDateEnd": end or day}
    fields = ""
    for name, child in outline.children_of(outline.roots[root.name]).items():
        item = next(iter(outline.children_of(child.type_name)), name)
        if (given := filters.pop(item, dates.get(item))) is not None:
            values = given if isinstance(given, list | tuple | range) else [given]
            items = "".join(f"<r:{item}>{escape(str(value))}</r:{item}>" for value in values)
            fields += items if item == name else f"<r:{name}>{items}</r:{name}>"
    assert not filters, f"{root.name} has no filter {list(filters)}"
    return wrapped(endpoint, fields, root.namespace)


def wrapped(endpoint, fields, namespace):
    if endpoint.style != "mime":
        name = endpoint.operation.request.name
        return f'<r:{name} xmlns:r="{namespace}">{fields}</r:{name}>'
    return (
        f'<op:{endpoint.name} xmlns:op="{endpoint.action}" xmlns:r="{namespace}">'
        f"<requestData>{fields}</requestData></op:{endpoint.name}>"
    )


def envelope(body, header=""):
    return (
        f'<soapenv:Envelope xmlns:soapenv="{SOAP_ENV}"><soapenv:Header>{header}</soapenv:Header>'
        f"<soapenv:Body>{body}</soapenv:Body></soapenv:Envelope>"
    ).encode()


def caller_header(username, nonce=None, created=None):
    created = created or datetime.now(UTC)
    stamp = f"<Created>{created.isoformat()}</Created>"
    return (
        f'<CAISOWSHeader xmlns="{CALLER}"><CAISOUsernameToken>'
        f"<Username>{escape(username)}</Username><Nonce>{nonce or uuid4().hex}</Nonce>{stamp}"
        f"</CAISOUsernameToken><CAISOMessageInfo><MessageID>{uuid4()}</MessageID><Timestamp>{stamp}"
        f"<Expires>{(created + timedelta(minutes=15)).isoformat()}</Expires>"
        "</Timestamp></CAISOMessageInfo></CAISOWSHeader>"
    )


def caiso_url(world, *, secure=False):
    return world.describe()["secure_caiso_url" if secure else "caiso_url"]


def post(world, endpoint, content, *, headers=None, secure=None):
    """`secure` is an httpx client with a certificate, for the secure port."""
    url = f"{caiso_url(world, secure=secure is not None)}/{endpoint.path}"
    usual = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": f'"{endpoint.action}"'}
    headers = {name: text for name, text in (usual | (headers or {})).items() if text is not None}
    response = (secure or world.server).request("POST", url, content=content, headers=headers)
    return answer_of(world, response)


def answer_of(world, response):
    [exchange] = world.exchanges(id=response.headers["X-Sandbox-Exchange"])
    answer = Answer(response, exchange["findings"])
    if response.headers["Content-Type"].startswith("text/html"):
        return answer
    reply, attachment = split(response.content)
    content = etree.fromstring(unpack(attachment)) if attachment else reply.find("{*}Body/*")
    if (event := content.find(".//{*}EventLog/{*}Event")) is None:
        answer.document = content
    else:
        answer.code, answer.text = event.findtext("{*}result"), event.findtext("{*}description")
    return answer


@cache
def _outline(file):
    return Outline(OWN / file)
