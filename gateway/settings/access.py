"""Builds what guards the ports and the sessions. This is where secrets and certificates are read."""

import ssl

from gateway.errors import ParkettError
from gateway.passwords import PasswordHash
from gateway.settings.venue import PortSettings, SessionSettings
from gateway.tls import server_context


def tls_context(port: PortSettings) -> ssl.SSLContext | None:
    if port.tls_certificate is None:
        return None
    return server_context(port.tls_certificate, port.tls_key, port.tls_client_ca)


def credentials(session: SessionSettings) -> tuple[str | None, PasswordHash | None]:
    if session.password_hash is None:
        return None if session.password is None else session.password.get_secret_value(), None
    try:
        return None, PasswordHash(session.password_hash.get_secret_value())
    except ValueError as error:
        raise ParkettError(f"the password_hash of session {session.comp_id} {error}") from None
