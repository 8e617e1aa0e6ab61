"""The way to a venue, or to one of its partitions: its address, and its standby's."""

import ssl
from collections.abc import Sequence

from gateway.client.connection import Client, ClientError, abandon
from gateway.settings.venue import SessionSettings

_TIMEOUT_S = 5  # the traders take turns, so all of them wait for one that gets no answer


class Route:
    def __init__(self, addresses: Sequence[tuple[str, int]], target: str, tls: ssl.SSLContext | None) -> None:
        self._addresses = addresses
        self._target = target
        self._tls = tls
        self._primary = addresses[0]
        self._clients: dict[str, Client] = {}

    def connect(self, session: SessionSettings) -> Client:
        """First to the address that last took a logon."""
        password = session.password.get_secret_value() if session.password else None
        problems = {}
        for host, port in sorted(self._addresses, key=lambda each: each != self._primary):
            try:
                client = Client(
                    session.comp_id,
                    password,
                    host=host,
                    port=port,
                    target=self._target,
                    timeout_s=_TIMEOUT_S,
                    begin_string=session.begin_string,
                    tls=self._tls,
                )
            except ClientError as error:
                problems[host, port] = str(error)
            else:
                if self._primary != (host, port):  # or each session would wait for the old one in its turn
                    for old in self._clients.values():
                        abandon(old)
                self._primary, self._clients[session.comp_id] = (host, port), client
                return client
        raise ClientError("; ".join(problems[each] for each in self._addresses))
