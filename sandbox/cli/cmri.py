"""Sends a request to the CMRI service that takes it, and words the report."""

from typing import Final

from sandbox.caiso.gateway.operations import ENDPOINTS, Endpoint
from sandbox.cli.files import finding_lines, harmless
from sandbox.cli.replies import outline
from sandbox.errors import SandboxError
from sandbox.limits import MB
from sandbox.soap import xml
from sandbox.soap.packing import unpack
from sandbox.soap.xml import SOAP_ENV, Element
from sandbox.testing import WorldClient

_LARGEST_REPORT: Final = 500 * MB


def endpoint_for(request: Element, report: str | None) -> Endpoint:
    """The newest version that takes this root, in a style that needs no MIME."""
    usable = [each for each in ENDPOINTS.values() if each.style != "mime"]
    takers = [each for each in usable if each.operation.request.tag == request.tag]
    if not takers:
        name = xml.local_name(request)
        meant = {e.operation.request.namespace for e in usable if e.operation.request.name == name}
        advice = f"; its namespace must be {' or '.join(sorted(meant))}" if meant else ""
        raise SandboxError(f"no CMRI service takes {request.tag!s}{advice}")
    reports = sorted({each.operation.report for each in takers})
    if report not in reports and (report is not None or len(reports) > 1):
        raise SandboxError(f"--noun must name this request's report: {' or '.join(reports)}")
    chosen = (each for each in takers if report in (None, each.operation.report))
    return min(chosen, key=lambda each: each.operation.superseded)


def send_and_show(
    world: WorldClient, endpoint: Endpoint, envelope: bytes, name: str, *, as_xml: bool
) -> int:
    """Gives the exit status. Findings are shown as those of the file `name`."""
    headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": endpoint.action}
    url = f"{world.caiso_url}/{endpoint.path}"
    response = world.server.request("POST", url, content=envelope, headers=headers)
    if "xml" not in response.headers.get("Content-Type", ""):
        raise SandboxError(f"{endpoint.name} answered HTTP {response.status_code}, with no XML")
    [content] = xml.parse_stored(response.text).iterfind(f"{{{SOAP_ENV}}}Body/*")
    if (packed := content.findtext("{*}AttachmentValue")) is not None:
        content = xml.parse_stored(unpack(packed.encode(), _LARGEST_REPORT).decode())
    if as_xml:
        print(response.text)
    else:
        print(f"{endpoint.name}: HTTP {response.status_code}")
        for line in outline(content):
            print(harmless(line))
        number = response.headers.get("X-Sandbox-Exchange")
        for exchange in world.exchanges(id=number) if number else ():
            for finding in exchange["findings"]:
                print(finding_lines(name, finding))
    return int(xml.local_name(content) != endpoint.operation.document.name)
