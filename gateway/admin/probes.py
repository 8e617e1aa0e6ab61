"""The routes by which a machine learns of the venue: its health, its metrics and its description."""

import asyncio
import sys
import time
from importlib import import_module
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel

from gateway.admin.described import about
from gateway.admin.desks import VenueDesks
from gateway.venue.venue import Venue

METRICS_PATH = "/metrics"
_METRICS_MODULE = "gateway.admin.metrics"
_REST = 10  # after a scrape, so many times as long as it took

probes = APIRouter()


class Health(BaseModel):
    status: Literal["ok", "ready"]


class Scrapes:
    """Anyone may scrape, so those that wait share one reading, and readings take little of the venue's time."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._reading: asyncio.Task[bytes] | None = None
        self._rested_at = 0.0

    async def next(self) -> bytes:
        """As of a moment after this call."""
        if self._reading is None or self._reading.done():
            self._reading = asyncio.create_task(self._read())
        return await asyncio.shield(self._reading)

    async def _read(self) -> bytes:
        if _METRICS_MODULE not in sys.modules:  # the first must not hold up trading
            await asyncio.to_thread(import_module, _METRICS_MODULE)
        from gateway.admin.metrics import exposition

        await asyncio.sleep(self._rested_at - time.monotonic())
        began = time.thread_time()
        text = exposition(self._venue)
        self._rested_at = time.monotonic() + (time.thread_time() - began) * _REST
        return text


@probes.get("/healthz", **about("Check that the process is alive"))
async def healthz() -> Health:
    return Health(status="ok")


@probes.get("/readyz", **about("Check that the venue is taking turns and committing them"))
async def readyz(desks: VenueDesks) -> Health:
    await desks.perform(desks.venue.settle)
    return Health(status="ready")


@probes.get(METRICS_PATH, response_class=PlainTextResponse, **about("Read the metrics, in Prometheus's text format"))
async def metrics(request: Request) -> Response:
    return Response(await request.app.state.scrapes.next(), media_type="text/plain; version=0.0.4")


@probes.get("/openapi.json", response_model=dict[str, object], **about("Read this description"))
async def openapi(request: Request) -> Response:
    from gateway.admin.openapi import describe

    state = request.app.state
    if state.description is None:  # anyone may ask, so it is made once, and beside the venue's turns
        state.description = asyncio.create_task(asyncio.to_thread(describe, request.app, state.guarded_paths))
    return Response(await asyncio.shield(state.description), media_type="application/json")
