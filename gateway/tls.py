"""TLS contexts for the venue's two ports, and for its own clients."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gateway.errors import ParkettError


def server_context(certificate: Path, key: Path | None, client_ca: Path | None) -> ssl.SSLContext:
    """With a `client_ca`, every client needs a certificate that it has signed."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    _load_identity(context, certificate, key)
    if client_ca is not None:
        _trust(context, client_ca)
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def client_context(trusted: Path | None, is_pinned: bool, certificate: Path | None, key: Path | None) -> ssl.SSLContext:
    """`is_pinned`: `trusted` is the venue's own certificate, so the name that it is reached by does not matter."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if trusted is None:
        context.load_default_certs()
    elif is_pinned:
        with _reading(trusted, "a certificate"):
            leaf = trusted.read_text("latin-1").partition(ssl.PEM_FOOTER)[0]
            context.load_verify_locations(cadata=leaf[leaf.find(ssl.PEM_HEADER) :] + ssl.PEM_FOOTER)
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        context.check_hostname = False
    else:
        _trust(context, trusted)
    if certificate is not None:
        _load_identity(context, certificate, key)
    return context


def explain(error: OSError) -> str:
    """A failed handshake, in words."""
    reason = str(getattr(error, "reason", "") or "")
    if reason in ("WRONG_VERSION_NUMBER", "UNKNOWN_PROTOCOL", "HTTP_REQUEST", "RECORD_LAYER_FAILURE"):
        return "the other side does not speak TLS"
    detail = getattr(error, "verify_message", "") or reason.lower().replace("_", " ") or error.strerror or str(error)
    return detail or "the other side hung up"


def _trust(context: ssl.SSLContext, path: Path) -> None:
    with _reading(path, "a certificate"):
        context.load_verify_locations(path)


def _load_identity(context: ssl.SSLContext, certificate: Path, key: Path | None) -> None:
    def no_passphrase() -> str:
        raise ParkettError(f"{key or certificate}: the key has a passphrase; give one that has none")

    for path in (certificate, key or certificate):
        with _reading(path, ""):
            path.open("rb").close()
    with _reading(certificate, f"a certificate with its key in {key or 'the same file'}"):
        context.load_cert_chain(certificate, key, no_passphrase)


@contextmanager
def _reading(path: Path, what: str) -> Iterator[None]:
    try:
        yield
    except (ssl.SSLError, ValueError, TypeError):
        raise ParkettError(f"{path}: not {what}, in PEM form") from None
    except OSError as error:
        raise ParkettError(f"{path}: {error.strerror}") from None
