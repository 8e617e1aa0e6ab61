"""How `parkett admin` reaches the venue."""

import getpass
import json
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection, IncompleteRead
from typing import Annotated
from urllib.parse import quote, urlencode

import typer

from gateway.cli.options import ConnectionOptions, connection_option, reachable
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from gateway.tls import explain

_TIMEOUT_S = 120
_LISTS = ("order_types", "clears", "allow")

Reason = Annotated[str | None, typer.Option(help="Why; it goes into the journal.")]
Settings = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...")]
Body = dict[str, object] | bytes | None
Query = Mapping[str, str | None] | None


@dataclass(frozen=True)
class HttpOptions(ConnectionOptions):
    token: Annotated[str | None, connection_option("The operator's token; or set PARKETT_HTTP_OPERATOR_TOKEN.")] = None
    host: Annotated[str | None, connection_option("The venue's host.")] = None
    port: Annotated[int | None, connection_option("The venue's HTTP port.", min=1, max=65_535)] = None
    who: Annotated[str | None, connection_option("Your name, for the journal. Default: your login.")] = None

    @property
    def operator(self) -> str:
        try:
            return self.who or getpass.getuser()
        except (KeyError, OSError):  # a container's user may have no name
            return "operator"

    def call(self, *path: str, body: Body = None, query: Query = None) -> None:
        with self.request(*path, body=body, query=query) as response:
            answer = json.load(response)
        print(_layout(answer))

    def act(self, target: str, whole_market: bool, action: str, **body: object) -> None:
        self.call("markets" if whole_market else "instruments", target, action, body=body)

    @contextmanager
    def request(self, *path: str, body: Body = None, query: Query = None) -> Iterator[HTTPResponse]:
        """A POST if there is a body."""
        http = load_settings(self.config).http
        host, port, tls = self.host or reachable(http.host), self.port or http.port, self.tls_context(http)
        token = self.token or http.operator_token.get_secret_value()
        if not token.isprintable():
            raise ParkettError("the token holds a control character")
        headers = {"Authorization": f"Bearer {token}".encode(), "Content-Type": b"application/json"}
        url = "/api/" + "/".join(quote(part, safe="", errors="replace") for part in path)
        given = {key: value for key, value in (query or {}).items() if value is not None}
        url += f"?{urlencode(given, errors='replace')}" if given else ""
        data = json.dumps(body | {"who": self.operator}).encode() if isinstance(body, dict) else body
        try:
            connection = HTTPConnection(host, port) if tls is None else HTTPSConnection(host, port, context=tls)
            connection.timeout = _TIMEOUT_S
            connection.request("GET" if body is None else "POST", url, data, headers)
            with connection.getresponse() as response:
                if response.status != 200:
                    answer = json.load(response)
                    raise ParkettError(
                        f"{answer.get('code', response.status)}: {answer.get('detail', response.reason)}"
                    )
                yield response
        except ssl.SSLError as error:
            raise ParkettError(f"no TLS with {host} port {port}: {explain(error)}") from None
        except (HTTPException, ValueError):
            hint = "TLS" if tls is None else "a client certificate"
            raise ParkettError(
                f"{host} port {port} did not answer as a venue's HTTP port does; it may want {hint}"
            ) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise ParkettError(f"cannot reach the venue at {host} port {port}: {error.strerror or error}") from None


def whole_lines(response: HTTPResponse) -> Iterator[bytes]:
    """Iterating over the response itself would take a broken stream for its end."""
    rest = b""
    try:
        while data := response.read1():
            *lines, rest = (rest + data).split(b"\n")
            yield from (line + b"\n" for line in lines)
    except IncompleteRead:
        raise ParkettError("the answer broke off; the venue's log says why") from None


def pairs(settings: list[str] | None) -> dict[str, object]:
    found: dict[str, object] = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or key in found:
            raise ParkettError(f"{key} is given twice" if equals else f"{setting!r} is not KEY=VALUE")
        found[key] = value.split(",") if key in _LISTS else value
    return found


def _layout(answer: object) -> str:
    """Valid JSON, with one line for each key or item."""
    if isinstance(answer, dict):
        return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in answer.items()) + "\n}"
    if isinstance(answer, list):
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in answer) + "\n]"
    return json.dumps(answer)
