"""The OpenAPI document, made from the routes themselves."""

import re
from collections.abc import Iterable
from http import HTTPStatus
from importlib.metadata import version
from typing import Any, Final

from pydantic import BaseModel

from sandbox.control.calls import Route

_JSON: Final = "application/json"
_TEXT: Final = {"type": "string"}
# A parameter means the same in every route that takes it.
_QUERY_SCHEMAS: Final[dict[str, dict[str, object]]] = {
    **{name: {"type": "integer", "minimum": 0} for name in ("after", "before")},
    **{name: {"type": "integer", "minimum": 1} for name in ("limit", "id", "exchange")},
    **{name: {**_TEXT, "format": "date"} for name in ("date", "trading_date")},
    **{
        name: {"type": "boolean"}
        for name in ("expired", "journal", "passive", "register", "summary", "with_findings")
    },
    "order": {**_TEXT, "enum": ["oldest", "newest"]},
    "operator": {**_TEXT, "enum": ["ercot", "caiso"]},
}
_ERROR: Final = {
    "description": "Refused; nothing has changed",
    "content": {
        "application/json": {
            "schema": {
                "type": "object",
                "required": ["error"],
                "properties": {"error": {"type": "string"}},
            }
        }
    },
}


def openapi_document(routes: Iterable[Route]) -> dict[str, Any]:
    paths: dict[str, dict[str, object]] = {
        "/health": {
            "get": {
                "operationId": "health",
                "summary": "Answers once both ports serve",
                "security": [],
                "responses": {"200": {"description": "Ready"}},
            }
        }
    }
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route)
    return {
        "openapi": "3.1.0",
        "info": {"title": "iso-sandbox control API", "version": version("iso-sandbox")},
        "paths": paths,
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{}, {"token": []}],
    }


def schema_of(model: type[BaseModel]) -> dict[str, Any]:
    """Whole in itself: a reference to `$defs` would be read from the root of the document."""
    schema = model.model_json_schema()
    inlined: dict[str, Any] = _inlined(schema, schema.pop("$defs", {}))
    return inlined


def _inlined(schema: Any, definitions: dict[str, Any]) -> Any:
    if isinstance(schema, list):
        return [_inlined(item, definitions) for item in schema]
    if not isinstance(schema, dict):
        return schema
    named = definitions[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else {}
    return {k: _inlined(v, definitions) for k, v in {**named, **schema}.items() if k != "$ref"}


def _operation(route: Route) -> dict[str, object]:
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": _TEXT}
        for name in re.findall(r"\{(\w+)\}", route.path)
    ] + [
        {
            "name": name,
            "in": "query",
            "description": meaning,
            "required": name in route.required,
            "schema": _QUERY_SCHEMAS.get(name, _TEXT),
        }
        for name, meaning in route.query.items()
    ]
    done: dict[str, object] = {"description": "Done"}
    if route.status != HTTPStatus.NO_CONTENT:
        # A route with a choice of formats gives JSON by default.
        only_files = route.downloads and "format" not in route.query
        done["content"] = {
            kind: {} for kind in (*(() if only_files else (_JSON,)), *route.downloads)
        }
    operation: dict[str, object] = {
        "operationId": route.handler.__name__,
        "summary": route.summary,
        "parameters": parameters,
        "responses": {
            str(route.status): done,
            "4XX": _ERROR,
            "503": {**_ERROR, "description": "The database is unavailable"},
        },
    }
    if route.body:
        operation["requestBody"] = _body(route)
    return operation


def _body(route: Route) -> dict[str, object]:
    if isinstance(route.body, tuple):
        return {"required": True, "content": {kind: _file(kind) for kind in route.body}}
    schema = schema_of(route.body)
    files = {kind: _file(kind) for kind in route.uploads}
    required = "required" in schema or "oneOf" in schema
    return {"required": required, "content": {_JSON: {"schema": schema}, **files}}


def _file(media_type: str) -> dict[str, object]:
    return {"schema": {"type": "object"} if media_type == _JSON else {**_TEXT, "format": "binary"}}
