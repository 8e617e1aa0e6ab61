"""How one partition calls another: over its HTTP port, with the operator's token."""

from typing import Any

import httpx

from gateway.errors import ParkettError
from gateway.settings.partitions import PartitionSettings
from gateway.settings.venue import Settings
from gateway.tls import client_context

_TIMEOUT_S = 5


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
            except httpx.TransportError as error:
                problems.append(f"{url}: {error or type(error).__name__}")
            else:
                if response.status_code != httpx.codes.SERVICE_UNAVAILABLE:
                    self._urls.sort(key=lambda each: each != url)
                    return response
                problems.append(f"{url}: it is a standby, or stopping")
        raise PeerDownError(f"partition {self.id} cannot be reached: {'; '.join(problems)}")


class Peers:
    """Every partition but the one that these settings run."""

    def __init__(self, settings: Settings) -> None:
        certificate = settings.http.tls_certificate
        self._client = httpx.AsyncClient(
            headers={"Authorization": f"Bearer {settings.http.operator_token.get_secret_value()}"},
            verify=certificate is not None and client_context(certificate, True, None, None),
            timeout=_TIMEOUT_S,
            trust_env=False,  # a proxy must not see the token
        )
        scheme = "http" if certificate is None else "https"
        others = [each for each in settings.partitions if each.id != settings.partition]
        self.by_id = {each.id: Peer(each, self._client, scheme) for each in others}

    async def close(self) -> None:
        await self._client.aclose()
