"""The routes by which the operator sees the partitions, and by which they call each other."""

from fastapi import Request, Response
from msgspec import DecodeError, json
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from gateway.admin.described import about
from gateway.admin.desks import VenueDesks, api_router
from gateway.admin.operator import OperatorError
from gateway.journal.records import Placed
from gateway.venue import exchange
from gateway.venue.batch import Batch

api = api_router()


class PartitionView(BaseModel):
    """As the partition that answers sees it. `unconfirmed` counts the kills, releases, suspensions and
    reinstatements made here that it has yet to confirm, and `problem` says why the last call to it failed.
    """

    id: int
    host: str
    fix_port: int
    http_port: int
    is_own: bool
    reachable: bool
    problem: str | None
    unconfirmed: int


@api.get("/partitions", **about("List the partitions"))
async def list_partitions(desks: VenueDesks) -> list[PartitionView]:
    """Empty if the venue has none."""
    venue, sharing = desks.venue, desks.venue.sharing

    async def views(batch: Batch) -> list[PartitionView]:
        found = []
        for number, partition in venue.layout.by_id.items():
            courier = venue.couriers.by_id.get(number) if venue.couriers else None
            problem = None if courier is None else courier.problem
            lacking = [] if courier is None else sharing.directives.after(sharing.id, courier.acknowledged)
            found.append(
                PartitionView(
                    **partition.model_dump(include={"id", "host", "fix_port", "http_port"}),
                    is_own=courier is None,
                    reachable=problem is None,
                    problem=problem,
                    unconfirmed=sum(not isinstance(each.action, Placed) for each in lacking),
                )
            )
        return found

    return await desks.perform(views)


@api.post(exchange.PATH.removeprefix("/api"), include_in_schema=False)
async def hear(desks: VenueDesks, request: Request) -> Response:
    venue, sharing = desks.venue, desks.venue.sharing
    try:
        call = json.decode(await request.body(), type=exchange.Call)
    except (DecodeError, UnicodeError) as error:
        raise HTTPException(422, str(error)) from None
    if call.callee != sharing.id or call.caller not in sharing.others:
        own = f"partition {sharing.id}" if sharing.id else "a venue with no partitions"
        raise OperatorError("wrong_partition", f"this is {own}, and takes no call from {call.caller} to {call.callee}")
    # Two that start together would each wait for the other's first turn. Until then, all state is the journal's.
    answer = await desks.perform(sharing.hear_call, call) if venue.has_started else sharing.answer(call)
    return Response(json.encode(answer), media_type="application/json")
