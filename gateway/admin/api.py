"""The HTTP routes. Everything under /api needs the operator's token."""

from decimal import Decimal
from functools import partial
from hmac import compare_digest
from importlib.metadata import version
from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, Field
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from engine.commands import Action
from gateway.admin.operator import (
    ClockView,
    InstrumentSummary,
    InstrumentView,
    KillResult,
    MemberView,
    Operator,
    OperatorError,
)
from gateway.venue.pipeline import StoppingError
from gateway.venue.venue import Venue

_YEAR_S = 366 * 86_400


class Reasoned(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    reason: Annotated[str, Field(max_length=1000)] | None = None


class Advance(Reasoned):
    advance_seconds: Annotated[Decimal, Field(ge=0, le=_YEAR_S)]


_NO_REASON = Reasoned()


def create_app(venue: Venue, token: str) -> FastAPI:
    # The interactive pages would load scripts from the internet.
    app = FastAPI(title="Parkett", version=version("parkett"), docs_url=None, redoc_url=None)
    app.add_middleware(_Gate, token=token)
    app.include_router(_routes(venue))
    for kind in (OperatorError, StoppingError, RequestValidationError, HTTPException):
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


def _routes(venue: Venue) -> APIRouter:
    # _Gate checks the token; the dependency only describes it in the OpenAPI document.
    api = APIRouter(prefix="/api", dependencies=[Depends(HTTPBearer(auto_error=False))])
    operator, perform = Operator(venue), venue.pipeline.perform

    @api.get("/instruments")
    async def list_instruments() -> list[InstrumentSummary]:
        return await perform(operator.instruments)

    @api.get("/instruments/{symbol}")
    async def show_instrument(symbol: str) -> InstrumentView:
        return await perform(partial(operator.instrument, symbol))

    @api.post("/instruments/{symbol}/{action}")
    async def operate(symbol: str, action: Action, body: Reasoned = _NO_REASON) -> InstrumentView:
        return await perform(partial(operator.operate, symbol, action, body.reason or ""))

    @api.get("/clock")
    async def show_clock() -> ClockView:
        return await perform(operator.clock)

    @api.post("/clock")
    async def advance_clock(body: Advance) -> ClockView:
        """Move a manual clock on, running every timer on the way, in order."""
        return await perform(partial(operator.advance, int(body.advance_seconds * 1_000_000), body.reason or ""))

    @api.get("/members/{member}")
    async def show_member(member: str) -> MemberView:
        return await perform(partial(operator.member, member))

    @api.post("/members/{member}/kill")
    async def kill(member: str, body: Reasoned = _NO_REASON) -> KillResult:
        """Cancel the member's orders in every instrument, and block new ones."""
        return await perform(partial(operator.switch_kill, member, True, body.reason or ""))

    @api.post("/members/{member}/release")
    async def release(member: str, body: Reasoned = _NO_REASON) -> KillResult:
        return await perform(partial(operator.switch_kill, member, False, body.reason or ""))

    return api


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
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return _error(422, "invalid_request", f"{'.'.join(map(str, first['loc']))}: {first['msg']}")
    if isinstance(error, HTTPException):
        code = "not_found" if error.status_code == 404 else "invalid_request"
        return _error(error.status_code, code, f"{request.method} {request.url.path}: {error.detail}")
    return _error(503, "stopping", str(error))


def _error(status: int, code: str, detail: str) -> JSONResponse:
    return JSONResponse({"code": code, "detail": detail.encode(errors="replace").decode()}, status)
