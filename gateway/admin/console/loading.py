"""Adds the console's routes at the first request that needs one. They are slow to build, and a start must not wait."""

import asyncio
import re

from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

_PATHS = re.compile(r"/($|openapi\.json|public|console/|api/(console/|[^/]+/[^/]+/(messages|orders|life)$))")


class ConsoleLoader:
    def __init__(self, app: ASGIApp, routes: list[BaseRoute]) -> None:
        self._app = app
        self._routes = routes
        self._is_loaded = False
        self._loading = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not self._is_loaded and _is_needed(scope):
            async with self._loading:
                if not self._is_loaded:  # they go ahead of those that end in a parameter
                    self._routes[:0] = await asyncio.to_thread(_build, _has_partitions(scope))
                    self._is_loaded = True
        await self._app(scope, receive, send)


def _is_needed(scope: Scope) -> bool:
    return _PATHS.match(scope["path"]) is not None or (scope["path"] == "/api/reports/otr" and _has_partitions(scope))


def _has_partitions(scope: Scope) -> bool:
    return scope["app"].state.desks.venue.peers is not None


def _build(has_partitions: bool) -> list[BaseRoute]:
    from gateway.admin.console import pages, routes

    if not has_partitions:
        return [*routes.api.routes, *pages.router.routes]
    from gateway.admin.console import partition_routes, whole  # noqa: F401  (imported here, off the venue's thread)

    return [*partition_routes.api.routes, *routes.api.routes, *pages.router.routes]
