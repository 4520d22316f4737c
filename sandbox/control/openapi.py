"""The OpenAPI document, made from the routes themselves."""

import re
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any, Final

from sandbox.control.calls import Route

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


def _operation(route: Route) -> dict[str, object]:
    text = {"type": "string"}
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": text}
        for name in re.findall(r"\{(\w+)\}", route.path)
    ] + [
        {"name": name, "in": "query", "description": meaning, "schema": text}
        for name, meaning in route.query.items()
    ]
    operation: dict[str, object] = {
        "operationId": route.handler.__name__,
        "summary": route.summary,
        "parameters": parameters,
        "responses": {str(route.status): {"description": "Done"}, "4XX": _ERROR},
    }
    if not isinstance(route.body, tuple):
        schema = route.body.model_json_schema()
        operation["requestBody"] = {"content": {"application/json": {"schema": schema}}}
    elif route.body:
        operation["requestBody"] = {"required": True, "content": {kind: {} for kind in route.body}}
    return operation
