"""Lets a request through to the venue only while this process is sure to be the primary."""

import asyncio
import contextlib

from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.admin.probes import METRICS_PATH
from gateway.venue import exchange
from gateway.venue.replica import Replica

_LEASE_S = 1
_LOOK_S = 0.1
_UNSURE = "the lease has not been renewed"


class RoleGate:
    def __init__(self, app: ASGIApp, replica: Replica) -> None:
        self._app = app
        self._replica = replica

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"]
        refusal = None if path == "/healthz" else await self._refusal(path)
        if refusal is None and path == "/readyz":
            refusal = await self._ask_if_ready(scope, receive, send)
        elif refusal is None:
            await self._app(scope, receive, send)
        if refusal is not None:
            await refusal(scope, receive, send)

    async def _refusal(self, path: str) -> JSONResponse | None:
        replica, connection = self._replica, self._replica.journal.connection
        # Partitions that start together call each other before their first turns.
        is_open = replica.is_primary or (replica.has_taken_over and path == exchange.PATH)
        if not is_open and not replica.has_ended:
            trouble = f"; it cannot reach JetStream: {connection.trouble}" if connection.trouble else ""
            return _refuse("standby", f"this process is a standby, so ask the primary{trouble}")
        is_sure = False
        if not connection.trouble and not replica.has_ended:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LEASE_S):
                    await replica.journal.lease.held()
                    is_sure = True
        if replica.has_ended:
            return _refuse("stopping", "the venue is stopping")
        return None if is_sure or path == METRICS_PATH else self._unavailable()

    async def _ask_if_ready(self, scope: Scope, receive: Receive, send: Send) -> JSONResponse | None:
        """It waits behind the commits before it, and those may turn out to have no quorum."""
        answering = asyncio.ensure_future(self._app(scope, receive, send))
        try:
            while not (await asyncio.wait([answering], timeout=_LOOK_S))[0]:
                if self._replica.journal.connection.trouble:
                    return self._unavailable()
            answering.result()
            return None
        finally:
            answering.cancel()

    def _unavailable(self) -> JSONResponse:
        reason = self._replica.journal.connection.trouble or _UNSURE
        return _refuse("journal_unavailable", f"nothing is acknowledged until JetStream is back: {reason}")


def _refuse(code: str, detail: str) -> JSONResponse:
    return JSONResponse({"code": code, "detail": detail}, 503, {"Connection": "close"})
