"""The routes that only a venue with partitions has."""

import re
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.admin.console.desk import ALONE, VenueConsole
from gateway.admin.console.neighbours import PARTITION_DOWN, RELAYED
from gateway.admin.console.views import BustRow, PartitionState
from gateway.admin.described import about
from gateway.admin.desks import VenueDesks, api_router
from gateway.admin.operator import OperatorError
from gateway.admin.views import OtrView

api = api_router()

_RELAYED_ROUTES = re.compile(
    r"clock|busts|sessions|reports/otr|console/(market|sessions|ratios|partitions)|public/market"
    r"|(console|public)/instruments/[^/]+|(instruments|markets|orders|trades)/[^/]+/[^/]+"
    r"|sessions/[^/]+/(messages|orders)"
)
_READING_S = 20  # a search waits its turn at the journal
_ANY_BODY = {"content": {"application/json": {"schema": {"type": "object"}}}}
_CODES = ("unknown_partition", PARTITION_DOWN)


@api.get("/console/partitions", **about("Show the partitions for the console"))
async def show_partitions(request: Request, console: VenueConsole) -> list[PartitionState]:
    """Each partition with its clock and its markets, or with the reason why it counts as down."""
    whole = console.whole_for(request)
    return await (whole.partitions() if whole else console.perform(console.floor.partitions))


@api.get("/console/busts", **about("List the bust requests of every partition"))
async def list_busts(console: VenueConsole) -> list[BustRow]:
    """Today's requests on the partitions that are up, oldest first."""
    assert console.whole is not None
    return await console.whole.busts()


@api.get("/reports/otr", include_in_schema=False)  # it stands in front of the route that describes it
async def show_otr(request: Request, console: VenueConsole, desks: VenueDesks) -> list[OtrView]:
    whole = console.whole_for(request)
    return await (whole.otr() if whole else desks.perform(desks.operator.otr))


@api.get("/console/partitions/{partition}/{route:path}", **about("Ask one partition", *_CODES))
@api.post(
    "/console/partitions/{partition}/{route:path}", **about("Act on one partition", *_CODES, requestBody=_ANY_BODY)
)
async def relay(request: Request, console: VenueConsole, partition: int, route: str) -> Response:
    """`route` is what follows /api/ in one of the routes that the console uses. The answer is that partition's own."""
    whole = console.whole
    assert whole is not None
    if not _RELAYED_ROUTES.fullmatch(route) or {".", ".."} & set(route.split("/")):
        raise HTTPException(404)
    if partition == whole.here:
        return _Alone(request.app, f"/{route}" if route.startswith("public/") else f"/api/{route}")
    if RELAYED in request.headers:
        return JSONResponse({"code": "wrong_partition", "detail": f"this is partition {whole.here}"}, 421)
    neighbour = whole.neighbours.get(partition)
    if neighbour is None:
        raise OperatorError("unknown_partition", f"the venue has no partition {partition}")
    target = f"{quote(route)}?{request.query_params}"
    if request.method == "GET":
        answer = await neighbour.get(target, _READING_S)
    else:
        answer = await neighbour.post(target, await request.body())
    return Response(answer.content, answer.status_code, media_type="application/json")


class _Alone(Response):
    """Hands the request to another of this application's routes, to be answered without asking the others."""

    def __init__(self, app: ASGIApp, path: str) -> None:
        super().__init__()
        self._app = app
        self._path = path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        kept = ("type", "asgi", "http_version", "method", "scheme", "headers", "query_string", "client", "server")
        fresh: dict[str, Any] = {key: scope[key] for key in kept}
        await self._app(fresh | {"path": self._path, "state": scope["state"] | {ALONE: True}}, receive, send)
