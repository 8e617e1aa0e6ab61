"""How a route finds its venue. Routes are slow to build, so they are built once, and hold no venue themselves."""

from collections.abc import Awaitable, Callable
from typing import Annotated, TypeVar, TypeVarTuple

from fastapi import APIRouter, Depends, Request
from fastapi.security import HTTPBearer

from gateway.admin.faults import FaultDesk
from gateway.admin.members import MemberDesk
from gateway.admin.operator import Operator
from gateway.admin.sessions import SessionDesk
from gateway.admin.supervision import Supervisor
from gateway.venue.batch import Batch
from gateway.venue.venue import Venue

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class Desks:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.supervisor = Supervisor(venue)
        self.operator = Operator(venue)
        self.sessions = SessionDesk(venue)
        self.members = MemberDesk(venue)
        self.faults = FaultDesk(venue)

    async def perform(self, action: Callable[[*Arguments, Batch], Awaitable[T]], *arguments: *Arguments) -> T:
        """In a turn of the venue."""
        return await self.venue.pipeline.perform(lambda batch: action(*arguments, batch))


async def _desks(request: Request) -> Desks:
    desks: Desks = request.app.state.desks
    return desks


VenueDesks = Annotated[Desks, Depends(_desks)]


def api_router() -> APIRouter:
    # The application checks the token; the dependency only describes it in the OpenAPI document.
    return APIRouter(prefix="/api", dependencies=[Depends(HTTPBearer(auto_error=False))])
