"""The other partitions, as the console asks them. One that hangs is waited for once, and then only tried in passing."""

import asyncio
from typing import Any, TypeVar
from urllib.parse import urlencode

import httpx
from pydantic import TypeAdapter, ValidationError

from gateway.admin.operator import OperatorError
from gateway.peers import Peer, PeerDownError

T = TypeVar("T")

PREFIX = "/api/console/partitions"
RELAYED = "parkett-relayed"  # a header, so that a wrong address cannot send a request round in a circle
PARTITION_DOWN = "partition_down"
PATIENCE_S = 3.0
_RETRY_S = 0.25
_ACTION_S = 50  # the page gives up after 60


class PartitionDownError(OperatorError):
    def __init__(self, detail: str) -> None:
        super().__init__(PARTITION_DOWN, detail)


class Neighbour:
    def __init__(self, peer: Peer) -> None:
        self.problem: str | None = None
        self._peer = peer
        self._asked: set[asyncio.Task[httpx.Response | None]] = set()

    async def read(self, kind: TypeAdapter[T], route: str, **query: Any) -> T:
        """Its own answer for a route under /api. Its refusal is raised as ours."""
        response = await self.get(f"{route}?{urlencode(query)}")
        try:
            if response.is_success:
                return kind.validate_json(response.content)
            refusal = response.json()
            raise OperatorError(refusal["code"], refusal["detail"])
        except (ValidationError, ValueError, KeyError, TypeError):
            raise PartitionDownError(f"partition {self._peer.id} gives an answer of another Parkett version") from None

    async def get(self, target: str, patience_s: float = PATIENCE_S) -> httpx.Response:
        """A request outlives our patience, since its late answer is how a partition is found to be back."""
        if self.problem and self._asked:
            raise PartitionDownError(self.problem)
        asked = asyncio.create_task(self._send("GET", target, timeout=patience_s + 2))
        self._asked.add(asked)
        asked.add_done_callback(self._asked.discard)
        await asyncio.wait([asked], timeout=_RETRY_S if self.problem else patience_s)
        if asked.done() and (response := asked.result()) is not None:
            return response
        self.problem = self.problem or f"partition {self._peer.id} has not answered in {patience_s:g} s"
        raise PartitionDownError(self.problem)

    async def post(self, target: str, body: bytes) -> httpx.Response:
        """Nothing is sent to one that hangs, or it would act whenever it woke."""
        if self.problem:
            await self.get("clock")
        response = await self._send("POST", target, content=body, timeout=_ACTION_S)
        if response is None:
            raise PartitionDownError(f"{self.problem}. It may have acted: look before you try again")
        return response

    async def _send(self, method: str, target: str, **more: Any) -> httpx.Response | None:
        number = self._peer.id
        try:
            response = await self._peer.request(method, f"{PREFIX}/{number}/{target}", headers={RELAYED: "1"}, **more)
        except PeerDownError as error:
            self.problem = str(error)
            return None
        self.problem = _fault(number, response)
        return None if self.problem else response


def _fault(number: int, response: httpx.Response) -> str | None:
    """A 401 must not reach the page, which would take it for its own and log out."""
    if response.status_code == httpx.codes.UNAUTHORIZED:
        return f"partition {number} has another operator's token"
    if response.status_code == httpx.codes.MISDIRECTED_REQUEST:
        return f"another partition answers at the address of partition {number}"
    if response.is_server_error or response.headers.get("content-type") != "application/json":
        return f"partition {number} answers with HTTP status {response.status_code}, and no data"
    return None
