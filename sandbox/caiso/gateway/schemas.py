"""CMRI's schemas and WSDLs: validating against them, and handing them out."""

from functools import cache
from string import Template
from typing import Final
from xml.sax.saxutils import escape

from sandbox.assets import asset_folder
from sandbox.caiso.gateway.operations import Endpoint
from sandbox.soap.schema import Schema, ValueForm

_FOLDER: Final = asset_folder("wsdl") / "caiso"
_FORMS: Final = {
    "FiveMinuteInterval": ValueForm("a number from 1 to 12", "Intervals restart in each hour."),
    "TenMinuteInterval": ValueForm("a number from 1 to 6", "Intervals restart in each hour."),
}


@cache
def schema(file: str) -> Schema:
    return Schema(_FOLDER / file, _FORMS)


def wsdl_document(endpoint: Endpoint, base: str) -> bytes:
    """`base` is the URL that ends in `/soa`."""
    operation = endpoint.operation
    suffix = "_DocAttach" if endpoint.style == "docattach" else ""
    template = Template((_FOLDER / f"{endpoint.style}.wsdl").read_text(encoding="utf-8"))
    return template.substitute(
        base=escape(base, {'"': "&quot;"}),
        path=endpoint.path,
        action=endpoint.action,
        name=endpoint.name,
        stem=f"retrieve{operation.report}{suffix}",
        report=operation.report,
        request=operation.request.name,
        request_file=operation.request.file,
        request_namespace=operation.request.namespace,
        document=operation.document.name,
        document_file=operation.document.file,
        document_namespace=operation.document.namespace,
    ).encode()


def schema_file(name: str) -> bytes | None:
    return _served_files().get(name)


@cache
def _served_files() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in _FOLDER.glob("*.xsd")}
