"""The routes by which a machine learns of the venue: its health, its metrics and its description."""

import asyncio
import sys
from importlib import import_module
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel

from gateway.admin.described import about
from gateway.admin.desks import VenueDesks

METRICS_PATH = "/metrics"
_METRICS_MODULE = "gateway.admin.metrics"

probes = APIRouter()


class Health(BaseModel):
    status: Literal["ok", "ready"]


@probes.get("/healthz", **about("Check that the process is alive"))
async def healthz() -> Health:
    return Health(status="ok")


@probes.get("/readyz", **about("Check that the venue is taking turns and committing them"))
async def readyz(desks: VenueDesks) -> Health:
    await desks.perform(desks.venue.settle)
    return Health(status="ready")


@probes.get(METRICS_PATH, response_class=PlainTextResponse, **about("Read the metrics, in Prometheus's text format"))
async def metrics(desks: VenueDesks) -> Response:
    if _METRICS_MODULE not in sys.modules:  # the first scrape must not hold up trading
        await asyncio.to_thread(import_module, _METRICS_MODULE)
    from gateway.admin.metrics import exposition

    return Response(exposition(desks.venue), media_type="text/plain; version=0.0.4")


@probes.get("/openapi.json", response_model=dict[str, object], **about("Read this description"))
async def openapi(request: Request) -> Response:
    from gateway.admin.openapi import describe

    state = request.app.state
    if state.description is None:  # anyone may ask, so it is made once, and beside the venue's turns
        state.description = asyncio.create_task(asyncio.to_thread(describe, request.app, state.guarded_paths))
    return Response(await asyncio.shield(state.description), media_type="application/json")
