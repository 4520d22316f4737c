"""The operators' own schemas as the judge of what the sandbox sends. They are read in place."""

import base64
import binascii
import gzip
import os
import threading
import zlib
from pathlib import Path

import pytest
from lxml import etree

from sandbox.assets import asset_folder
from tests.support import caiso_oracle

SOAP_ENV = "http://schemas.xmlsoap.org/soap/envelope/"
EWS = "http://www.ercot.com/schema/2007-06/nodal/ews"
MESSAGE = "http://www.ercot.com/schema/2007-06/nodal/ews/message"
NOTIFICATION = "http://www.ercot.com/schema/2007-06/nodal/notification"
EDITIONS = ("rtcb", "nodal")

_XS = "http://www.w3.org/2001/XMLSchema"
_CHECKOUT = Path(__file__).resolve().parents[2]
_XML_XSD_URL = "http://www.w3.org/2001/xml.xsd"
_XML_XSD = _CHECKOUT / "tests" / "schemas" / "xml-namespace.xsd"
_FAULT_CHILDREN = ["faultcode", "faultstring", "faultactor", "detail"]


def _find_official() -> Path | None:
    if named := os.environ.get("ISO_SANDBOX_OFFICIAL"):
        if not (Path(named) / "ercot").is_dir():
            raise RuntimeError(f"ISO_SANDBOX_OFFICIAL names {named}, which has no folder ercot")
        return Path(named).resolve()
    beside = _CHECKOUT.parent / "shared" / "official"
    return beside if beside.is_dir() else None


OFFICIAL: Path | None = _find_official()
SHARED: Path | None = OFFICIAL.parent if OFFICIAL else None
CAISO_SCHEMAS = OFFICIAL / "caiso" / "xsd" if OFFICIAL else caiso_oracle.OWN

needs_shared = pytest.mark.skipif(
    OFFICIAL is None,
    reason="needs the operators' own schemas and samples, which are not part of this project; "
    "set ISO_SANDBOX_OFFICIAL to their folder",
)

# A validator keeps the errors of its last run, so validating is under the lock too.
_lock = threading.RLock()
_compiled: dict[tuple[Path, ...], etree.XMLSchema] = {}


def official_schema(edition: str, namespace: str | None = None) -> etree.XMLSchema:
    """A validator for one namespace, or for all three. Its `error_log` is shared by threads.

    All three together are a little more forgiving: a message's strict wildcards then take
    payload elements.
    """
    assert OFFICIAL is not None, "mark this test with needs_shared"
    folder = OFFICIAL / "ercot" / edition
    files = {
        MESSAGE: [folder / "Message.xsd"],
        NOTIFICATION: [folder / "Notification.xsd"],
        EWS: _payload_files(folder),
    }
    return _compile({namespace: files[namespace]} if namespace else files)


def _payload_files(folder: Path) -> list[Path]:
    # The solar forecast cannot be loaded with the rest: it reuses another file's type names.
    return sorted(set(folder.glob("Ercot*.xsd")) - {folder / "ErcotSolarQSEForecast.xsd"})


def _own_schema(edition: str, namespace: str) -> etree.XMLSchema:
    name = {
        MESSAGE: f"message-{edition}.xsd",
        NOTIFICATION: "notification.xsd",
        EWS: f"payloads-{edition}.xsd",
    }[namespace]
    return _compile({namespace: [asset_folder("wsdl") / "ercot" / name]})


def _compile(files: dict[str, list[Path]]) -> etree.XMLSchema:
    key = tuple(path for paths in files.values() for path in paths)
    with _lock:
        if key not in _compiled:
            _compiled[key] = etree.XMLSchema(_umbrella(files))
        return _compiled[key]


def _umbrella(files: dict[str, list[Path]]) -> etree._Element:
    """One schema that takes in the files; only the payload namespace has more than one."""
    schema = etree.Element(f"{{{_XS}}}schema", targetNamespace=EWS)
    # libxml2 imports a namespace once, so this keeps it from following ERCOT's link to w3.org.
    imports = {"http://www.w3.org/XML/1998/namespace": [_XML_XSD], **files}
    for namespace, paths in imports.items():
        for path in paths:
            if namespace == EWS:
                etree.SubElement(schema, f"{{{_XS}}}include", schemaLocation=path.as_uri())
            else:
                etree.SubElement(
                    schema, f"{{{_XS}}}import", namespace=namespace, schemaLocation=path.as_uri()
                )
    return schema


def assert_official(xml: bytes, edition: str | None = None) -> None:
    """Fails unless a SOAP envelope and all it carries are valid in `edition`, or in either.

    Without the official schemas, the project's own judge instead.
    """
    if caiso_oracle.is_caiso(xml):
        _assert_caiso(xml)
        return
    envelope = _parse(xml, "The message")
    parts = _parts_of(_body_content(envelope))
    problems = {}
    for candidate in [edition] if edition else EDITIONS:
        problems[candidate] = [error for part in parts for error in _errors(part, candidate)]
        if not problems[candidate]:
            return
    lines = [f"  {name}: {error}" for name, errors in problems.items() for error in errors[:5]]
    whose = "ERCOT's" if OFFICIAL else "the project's"
    excerpt = xml[:3000].decode(errors="replace")
    raise AssertionError("\n".join([f"Not valid by {whose} schemas:", *lines, excerpt]))


def _assert_caiso(reply: bytes) -> None:
    if reply.startswith(b"<html>"):
        return
    envelope, attachment = caiso_oracle.split(reply)
    content = [_body_content(envelope)]
    if content[0].tag == f"{{{SOAP_ENV}}}Fault":
        _fault_details(content[0])
        content = content[0].findall("detail/*")
        tags = [each.tag for each in content]
        _require(tags == [f"{{{caiso_oracle.OUTPUT}}}outputDataType"], f"The detail holds {tags}")
    caiso_oracle.assert_valid_reply(envelope, content, attachment, CAISO_SCHEMAS)


def _require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _parse(data: bytes, what: str) -> etree._Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise AssertionError(f"{what} is not XML ({error}): {data[:300]!r}") from None


def _elements(parent: etree._Element) -> list[etree._Element]:
    return list(parent.iterchildren(etree.Element))


def _body_content(envelope: etree._Element) -> etree._Element:
    _require(envelope.tag == f"{{{SOAP_ENV}}}Envelope", f"Not a SOAP 1.1 Envelope: {envelope.tag}")
    header, body = f"{{{SOAP_ENV}}}Header", f"{{{SOAP_ENV}}}Body"
    tags = [child.tag for child in _elements(envelope)]
    _require(tags in ([body], [header, body]), f"An Envelope holds Header and Body, not {tags}")
    content = _elements(_elements(envelope)[-1])
    _require(len(content) == 1, f"The Body holds {len(content)} elements, not one")
    return content[0]


def _parts_of(content: etree._Element) -> list[etree._Element]:
    """Each element that needs validating by itself, because a wildcard hides it."""
    if content.tag == f"{{{SOAP_ENV}}}Fault":
        return _fault_details(content)
    namespace = etree.QName(content).namespace
    _require(namespace in (MESSAGE, NOTIFICATION), f"Not an ERCOT message: {content.tag}")
    parts = [content]
    for wrapper in content.iterfind(f"*/{{{NOTIFICATION}}}Message"):
        for message in _elements(wrapper):
            parts += _parts_of(message)
    for child in content.iterfind(f"{{{MESSAGE}}}Payload/*"):
        if child.tag == f"{{{MESSAGE}}}Compressed":
            parts.append(_parse(_unpacked(child.text or ""), "The Compressed payload"))
        elif etree.QName(child).namespace != MESSAGE:
            parts.append(child)
    return parts


def _unpacked(text: str) -> bytes:
    try:
        return gzip.decompress(base64.b64decode("".join(text.split()), validate=True))
    except (binascii.Error, OSError, EOFError, zlib.error) as error:
        raise AssertionError(f"Compressed is not base64 of gzip: {error}") from None


def _fault_details(fault: etree._Element) -> list[etree._Element]:
    tags = [child.tag for child in _elements(fault)]
    _require(
        tags[:2] == _FAULT_CHILDREN[:2] and tags == [t for t in _FAULT_CHILDREN if t in tags],
        f"A Fault holds {_FAULT_CHILDREN} in no namespace, the last two optional, not {tags}",
    )
    code = _elements(fault)[0]
    prefix, _, name = (code.text or "").strip().rpartition(":")
    _require(
        name and (prefix or None) in code.nsmap,
        f"The faultcode {code.text!r} is not a name with a declared prefix",
    )
    _require(fault.findtext("faultstring", "").strip(), "The faultstring is empty")
    return fault.findall(f"detail/{{{MESSAGE}}}*")


def _errors(part: etree._Element, edition: str) -> list[str]:
    namespace = etree.QName(part).namespace
    if namespace not in (MESSAGE, NOTIFICATION, EWS):
        return [f"{part.tag} is in none of ERCOT's namespaces"]
    with _lock:
        if OFFICIAL and part.tag == f"{{{EWS}}}ForecastSolarPayload":
            schema = _compile({EWS: [OFFICIAL / "ercot" / edition / "ErcotSolarQSEForecast.xsd"]})
        else:
            schema = (official_schema if OFFICIAL else _own_schema)(edition, namespace)
        if schema.validate(part):
            return []
        return [f"line {error.line}: {error.message}" for error in schema.error_log]


def official_zeep_client(edition: str, address: str, *, wsse=None, session=None):
    """A zeep client made from ERCOT's WSDL, as `(client, service)`, that calls `address`."""
    import zeep  # Slow to import, and most tests do without it.

    class OfflineTransport(zeep.Transport):
        def load(self, url):
            if url == _XML_XSD_URL:
                return _XML_XSD.read_bytes()
            _require(not url.startswith(("http:", "https:")), f"A schema refers to {url}")
            return super().load(url)

    assert OFFICIAL is not None, "mark this test with needs_shared"
    folder = OFFICIAL / "ercot" / edition
    client = zeep.Client(
        str(folder / "Nodal.wsdl"),
        wsse=wsse,
        transport=OfflineTransport(session=session),
        # The XML Signature schema, which ERCOT's imports, declares entities.
        settings=zeep.Settings(forbid_entities=False),
    )
    # The WSDL names no payload, so a real client loads those schemas beside it too.
    payloads = etree.Element(
        f"{{{_XS}}}schema", targetNamespace=EWS, elementFormDefault="qualified"
    )
    for name in ("ErcotTransactions.xsd", "ErcotEvents.xsd"):
        etree.SubElement(payloads, f"{{{_XS}}}include", schemaLocation=str(folder / name))
    client.wsdl.types.add_documents([payloads], str(folder / "payloads.xsd"))
    binding = "{http://www.ercot.com/wsdl/2007-06/nodal/ewsConcrete}HttpEndPointBinding"
    return client, client.create_service(binding, address)
