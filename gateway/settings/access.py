"""Builds what guards the ports and the sessions. This is where secrets and certificates are read."""

import ssl

from gateway.errors import ParkettError
from gateway.passwords import PasswordHash
from gateway.settings.venue import HttpSettings, PortSettings, SessionSettings
from gateway.tls import client_context, server_context


def tls_context(port: PortSettings) -> ssl.SSLContext | None:
    if port.tls_certificate is None:
        return None
    return server_context(port.tls_certificate, port.tls_key, port.tls_client_ca)


def peer_context(http: HttpSettings) -> ssl.SSLContext | None:
    """For calls to other partitions. With no authority named, they must show this one's own certificate."""
    if http.tls_certificate is None:
        return None
    identity = (http.tls_certificate, http.tls_key) if http.tls_client_ca else (None, None)
    return client_context(http.tls_ca or http.tls_certificate, http.tls_ca is None, *identity)


def credentials(session: SessionSettings) -> tuple[str | None, PasswordHash | None]:
    if session.password_hash is None:
        return None if session.password is None else session.password.get_secret_value(), None
    try:
        return None, PasswordHash(session.password_hash.get_secret_value())
    except ValueError as error:
        raise ParkettError(f"the password_hash of session {session.comp_id} {error}") from None
