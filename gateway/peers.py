"""How one partition calls another: over its HTTP port, with the operator's token."""

from typing import Any

import httpx

from gateway.errors import ParkettError
from gateway.settings.access import peer_context
from gateway.settings.partitions import PartitionSettings
from gateway.settings.venue import Settings

_TIMEOUT_S = 5
_KEEP_ALIVE_S = 3  # less than the server's, so that no call meets a connection as it closes


class PeerDownError(ParkettError):
    pass


class Peer:
    def __init__(self, partition: PartitionSettings, client: httpx.AsyncClient, scheme: str) -> None:
        self.id = partition.id
        self._client = client
        self._urls = [httpx.URL(scheme=scheme, host=each.host, port=each.http_port) for each in partition.addresses]

    async def request(self, method: str, target: str, **more: Any) -> httpx.Response:
        """To whichever of its addresses is the primary. `target` is a quoted path, with any query."""
        problems = []
        for url in list(self._urls):
            try:
                response = await self._client.request(method, url.copy_with(raw_path=target.encode()), **more)
            except (httpx.RequestError, OSError) as error:  # a TLS alert can come as it is
                problems.append(f"{url}: {str(error) or type(error).__name__}")
            else:
                if response.status_code != httpx.codes.SERVICE_UNAVAILABLE:
                    self._urls.sort(key=lambda each: each != url)
                    return response
                problems.append(f"{url}: it is a standby, is stopping, or cannot write its journal")
        raise PeerDownError(f"partition {self.id} cannot be reached: {'; '.join(problems)}")


class Peers:
    """Every partition but the one that these settings run."""

    def __init__(self, settings: Settings) -> None:
        tls = peer_context(settings.http)
        self._client = httpx.AsyncClient(
            headers={b"Authorization": f"Bearer {settings.http.operator_token.get_secret_value()}".encode()},
            verify=tls or False,
            limits=httpx.Limits(max_connections=None, max_keepalive_connections=None, keepalive_expiry=_KEEP_ALIVE_S),
            timeout=_TIMEOUT_S,
            trust_env=False,  # a proxy must not see the token
        )
        scheme = "http" if tls is None else "https"
        others = [each for each in settings.partitions if each.id != settings.partition]
        self.by_id = {each.id: Peer(each, self._client, scheme) for each in others}

    async def close(self) -> None:
        await self._client.aclose()
