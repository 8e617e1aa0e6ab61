"""The OpenAPI description: what FastAPI reads from the routes' types, and the errors that the application adds."""

import json
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from gateway.admin.described import CODES_KEY, Error, status_of

Document = dict[str, Any]

_DESCRIPTION = (
    "The operator's side of a Parkett venue. Prices are strings. A POST returns once its effects are journalled, "
    "with its `reason` and `who`."
)
_SCHEME = "operatorToken"
_MEANINGS = {
    400: "The request cannot be read",
    401: "The operator's token is missing or wrong",
    404: "There is no such thing",
    408: "The request stalled",
    409: "The venue's state forbids it",
    413: "The body is too large",
    422: "A parameter or the body is not valid",
    431: "The request line and headers are too large",
    503: "The venue is shutting down",
}
# A path parameter, by the part of the path before it.
_PARAMETERS = {
    "instruments": "The instrument's symbol.",
    "markets": "The market's name.",
    "sessions": "The session's CompID.",
    "members": "The member's id.",
    "traders": "The trader's id.",
    "clients": "The client's short code.",
    "orders": "The order's OrderID(37).",
    "trades": "The trade's id, as in SecondaryExecID(527).",
    "fx": "A currency's three capital letters.",
    "uploads": "What the file holds.",
}


def describe(app: FastAPI, guarded_paths: frozenset[str]) -> bytes:
    """Slow, so call it once. Every path under /api needs the token, and so do those named."""
    document = get_openapi(title=app.title, version=app.version, description=_DESCRIPTION, routes=app.routes)
    components = document["components"]
    for own in ("HTTPValidationError", "ValidationError"):  # FastAPI's, which the application never sends
        components["schemas"].pop(own, None)
    for schema in components["schemas"].values():
        for each in schema.get("properties", {}).values():
            _mend(each.get("anyOf", []))
    components["schemas"]["Error"] = Error.model_json_schema()
    components["securitySchemes"] = {
        _SCHEME: {"type": "http", "scheme": "bearer", "description": "The configuration's `http.operator_token`."}
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _complete(path, method, operation, path.startswith("/api") or path in guarded_paths)
    return json.dumps(document).encode()


def _mend(choices: list[Document]) -> None:
    """Where pydantic's schema is not what it takes: a decimal is not any string, and a set's items may repeat."""
    is_decimal = any(each.get("type") == "number" for each in choices)
    for each in choices:
        each.pop("uniqueItems", None)
        if is_decimal and each.get("type") == "string":
            each["pattern"] = r"^[0-9]+(\.[0-9]+)?$"


def _complete(path: str, method: str, operation: Document, needs_token: bool) -> None:
    parts = path.split("/")
    operation["tags"] = [parts[2] if parts[1] == "api" else "public"]
    operation["operationId"] = _identifier(method, parts)
    operation["security"] = [{_SCHEME: []}] if needs_token else []
    for parameter in operation.get("parameters", ()):
        if parameter["in"] == "path" and (before := parts[parts.index(f"{{{parameter['name']}}}") - 1]) in _PARAMETERS:
            parameter.setdefault("description", _PARAMETERS[before])
    for status, codes in sorted(_errors(path, method, operation, needs_token).items()):
        operation["responses"][str(status)] = {
            "description": f"{_MEANINGS[status]}: {', '.join(f'`{code}`' for code in codes)}.",
            "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
        }


def _errors(path: str, method: str, operation: Document, needs_token: bool) -> dict[int, list[str]]:
    errors = {408: ["timeout"], 431: ["too_large"]}
    if needs_token:
        errors[401] = ["unauthorised"]
    if path not in ("/healthz", "/metrics", "/openapi.json"):  # they take no turn
        errors[503] = ["stopping"]
    if method == "post":
        errors |= {400: ["invalid_request"], 413: ["too_large"]}
    if "parameters" in operation or "requestBody" in operation:
        errors[422] = ["invalid_request", *(["invalid_file"] if path.startswith("/api/uploads/") else [])]
    if "{" in path:  # a name that is empty, or holds a slash, leads nowhere
        errors[404] = ["not_found"]
    for code in operation.pop(CODES_KEY, ()):
        errors.setdefault(status_of(code), []).append(code)
    return errors


def _identifier(method: str, parts: list[str]) -> str:
    """From the path alone, so that a generated client's names last as long as the routes do."""
    words = [f"by_{part[1:-1]}" if part.startswith("{") else part for part in parts[1:] if part != "api"]
    return "_".join([method, *words]).replace("-", "_").replace(".", "_")
