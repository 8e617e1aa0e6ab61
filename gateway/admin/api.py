"""The HTTP application: its token, its errors and its health routes."""

from hmac import compare_digest
from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.admin.desks import Desks
from gateway.admin.operator import OperatorError
from gateway.admin.routes import routes_for
from gateway.tables import TableError
from gateway.venue.pipeline import StoppingError
from gateway.venue.venue import Venue


def create_app(venue: Venue, token: str) -> FastAPI:
    # The interactive pages would load scripts from the internet.
    app = FastAPI(title="Parkett", version=version("parkett"), docs_url=None, redoc_url=None)
    app.add_middleware(_Gate, token=token)
    app.state.desks = Desks(venue)
    app.router.routes += routes_for(venue)  # include_router would build each of them again
    for kind in (OperatorError, TableError, StoppingError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _explain)

    @app.get("/healthz")
    async def healthz() -> dict[str, str]:
        """The process is alive."""
        return {"status": "ok"}

    @app.get("/readyz")
    async def readyz() -> dict[str, str]:
        """The venue is taking turns and committing them."""
        await venue.pipeline.perform(venue.settle)
        return {"status": "ready"}

    return app


class _Gate:
    """Checks the token before any routing or parsing, so no route under /api can be left open."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app = app
        self._token = token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"].startswith("/api"):
            scheme, _, given = Headers(scope=scope).get("authorization", "").partition(" ")
            if scheme.lower() != "bearer" or not compare_digest(given.strip().encode("latin-1"), self._token):
                refusal = _error(401, "unauthorised", "send the operator's token as Authorization: Bearer <token>")
                refusal.headers["WWW-Authenticate"] = "Bearer"
                await refusal(scope, receive, send)
                return
            headers = MutableHeaders(scope=scope)
            if headers.get("content-type") in (None, "application/x-www-form-urlencoded"):  # as `curl -d` sends JSON
                headers["content-type"] = "application/json"
        await self._app(scope, receive, send)


async def _explain(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, OperatorError):
        return _error(404 if error.code.startswith("unknown_") else 409, error.code, error.detail)
    if isinstance(error, TableError):
        return _error(422, "invalid_file", str(error))
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        problem = first["msg"].removeprefix("Value error, ")
        return _error(422, "invalid_request", f"{'.'.join(map(str, first['loc']))}: {problem}")
    if isinstance(error, HTTPException):
        code = "not_found" if error.status_code == 404 else "invalid_request"
        return _error(error.status_code, code, f"{request.method} {request.url.path}: {error.detail}")
    return _error(503, "stopping", str(error))


def _error(status: int, code: str, detail: str) -> JSONResponse:
    return JSONResponse({"code": code, "detail": detail.encode(errors="replace").decode()}, status)
