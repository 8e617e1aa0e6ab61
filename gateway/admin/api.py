"""The HTTP application: its token, the bounds on a body, and its errors."""

import asyncio
from hmac import compare_digest
from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.admin.console.loading import ConsoleLoader
from gateway.admin.described import status_of
from gateway.admin.desks import Desks
from gateway.admin.operator import OperatorError
from gateway.admin.probes import METRICS_PATH, Scrapes, probes
from gateway.admin.routes import routes_for
from gateway.settings.venue import HttpSettings
from gateway.tables import TableError
from gateway.tables.grid import MAX_BYTES
from gateway.venue.pipeline import StoppingError
from gateway.venue.venue import Venue

ON_AUTHORISED = "on_authorised"  # in a request's state: what to call if it has the token
MAX_BODY_BYTES = 2**20
_CODES = {404: "not_found", 408: "timeout", 413: "too_large"}


def create_app(venue: Venue, settings: HttpSettings) -> FastAPI:
    # FastAPI's interactive pages would load scripts from the internet, and its description lacks the errors.
    app = FastAPI(title="Parkett", version=version("parkett"), openapi_url=None, redirect_slashes=False)
    app.state.guarded_paths = guarded = frozenset([] if settings.public_metrics else [METRICS_PATH])
    app.state.description = None
    app.add_middleware(ConsoleLoader, app.router.routes)
    app.add_middleware(_Gate, settings.operator_token.get_secret_value(), settings.timeout_s, guarded)
    app.state.upload_memory_mb = settings.upload_memory_mb
    app.state.desks = Desks(venue)
    app.state.scrapes = Scrapes(venue)
    app.router.routes += [*probes.routes, *routes_for(venue)]  # include_router would build each of them again
    for kind in (OperatorError, TableError, StoppingError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    return app


class _Gate:
    """Checks the token before any routing or parsing, so no route under /api can be left open."""

    def __init__(self, app: ASGIApp, token: str, timeout_s: float, guarded_paths: frozenset[str]) -> None:
        self._app = app
        self._guarded_paths = guarded_paths
        self._token = token.encode()
        self._timeout_s = timeout_s

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scheme, _, given = Headers(scope=scope).get("authorization", "").partition(" ")
        is_authorised = scheme.lower() == "bearer" and compare_digest(given.strip().encode("latin-1"), self._token)

        async def answer(message: Message) -> None:
            """A stranger has one request to a connection, and the rest of a refused body is never read."""
            if message["type"] == "http.response.start" and (not is_authorised or message["status"] in (408, 413)):
                MutableHeaders(scope=message)["connection"] = "close"
            await send(message)

        path = scope["path"].rstrip("\n")  # a route's pattern matches with a newline at the end, too
        if is_authorised:
            scope["state"][ON_AUTHORISED]()
            headers = MutableHeaders(scope=scope)
            if headers.get("content-type") in (None, "application/x-www-form-urlencoded"):  # as `curl -d` sends JSON
                headers["content-type"] = "application/json"
        elif path.startswith("/api") or path in self._guarded_paths:
            refusal = _error(401, "unauthorised", "send the operator's token as Authorization: Bearer <token>")
            refusal.headers["WWW-Authenticate"] = "Bearer"
            await refusal(scope, receive, answer)
            return
        await self._app(scope, _Body(scope, receive, self._timeout_s).receive, answer)


class _Body:
    """Refuses a body that is too large, by its declared length or as it comes, and one that stalls."""

    def __init__(self, scope: Scope, receive: Receive, timeout_s: float) -> None:
        self._receive = receive
        self._timeout_s = timeout_s
        self._limit = MAX_BYTES if scope["path"].startswith("/api/uploads/") else MAX_BODY_BYTES
        self._declared = int(Headers(scope=scope).get("content-length", 0))
        self._received = 0
        self._is_wanted = scope["method"] == "POST"  # otherwise a route only listens for the client to leave

    async def receive(self) -> Message:
        if not self._is_wanted:
            return await self._receive()
        self._check(self._declared)
        try:
            async with asyncio.timeout(self._timeout_s):
                message = await self._receive()
        except TimeoutError:
            raise HTTPException(408, f"no more of the body came in {self._timeout_s:g} s") from None
        self._received += len(message.get("body", b""))
        self._check(self._received)
        self._is_wanted = message.get("more_body", False)
        return message

    def _check(self, size: int) -> None:
        if size > self._limit:
            raise HTTPException(413, f"the body has more than {self._limit} bytes")


async def _explain(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, OperatorError):
        return _error(status_of(error.code), error.code, error.detail)
    if isinstance(error, TableError):
        return _error(422, "invalid_file", str(error))
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        problem = first["msg"].removeprefix("Value error, ")
        return _error(422, "invalid_request", f"{'.'.join(map(str, first['loc']))}: {problem}")
    if isinstance(error, HTTPException):
        code = _CODES.get(error.status_code, "invalid_request")
        refusal = _error(error.status_code, code, f"{request.method} {request.url.path}: {error.detail}")
        if error.status_code == 405:  # Starlette would name only the first route's
            refusal.headers["Allow"] = ", ".join(each for each in ("GET", "POST") if _is_routed(request, each))
        return refusal
    if isinstance(error, ClientDisconnect):
        return _error(400, "invalid_request", "the client left before the end of its body")
    return _error(503, "stopping", str(error))


def _is_routed(request: Request, method: str) -> bool:
    return any(route.matches({**request.scope, "method": method})[0] is Match.FULL for route in request.app.routes)


def _error(status: int, code: str, detail: str) -> JSONResponse:
    return JSONResponse({"code": code, "detail": detail.encode(errors="replace").decode()}, status)
