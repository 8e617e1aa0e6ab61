"""How `parkett admin` reaches the venue."""

import getpass
import json
import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection, IncompleteRead
from typing import Annotated, Any
from urllib.parse import quote, urlencode

import typer

from gateway.cli.addressing import Addressees, addressees, which_partition
from gateway.cli.options import ConnectionOptions, connection_option, places
from gateway.errors import ParkettError
from gateway.settings import venue
from gateway.settings.partitions import in_words
from gateway.tls import explain

_TIMEOUT_S = 120
_SEARCH_TIMEOUT_S = 20  # where another partition may answer, a kill must not wait long for one that hangs
_LISTS = ("order_types", "clears", "allow")

Reason = Annotated[str | None, typer.Option(help="Why; it goes into the journal.")]
Settings = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...")]
Body = dict[str, object] | bytes | None
Query = Mapping[str, str | None] | None


class _AbsentError(ParkettError):
    """Nothing answered, or a standby did."""


class _UnknownError(ParkettError):
    """It has no such thing, though another partition may."""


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
        settings = self.settings()
        whom = self._addressees(settings, path, body)

        def ask(partition: int | None) -> Any:
            is_search = whom is not None and not whom.each and len(whom.partitions) > 1
            with self._request(
                settings, partition, path, body, query, _SEARCH_TIMEOUT_S if is_search else _TIMEOUT_S
            ) as response:
                return json.load(response)

        if whom is not None and whom.each:
            _ask_each(ask, whom.partitions)
            return
        answer = ask(settings.partition) if whom is None else _ask_first(ask, whom.partitions)
        print(_layout(answer))
        if isinstance(answer, dict) and answer.get("pending"):
            raise ParkettError(f"not yet confirmed by {in_words(answer['pending'])}; the venue keeps trying")

    def act(self, target: str, whole_market: bool, action: str, **body: object) -> None:
        self.call("markets" if whole_market else "instruments", target, action, body=body)

    def request(self, *path: str, query: Query = None) -> AbstractContextManager[HTTPResponse]:
        """A GET, of one partition at most."""
        settings = self.settings()
        if self._addressees(settings, path, None) is not None:
            raise which_partition(settings.layout())
        return self._request(settings, settings.partition, path, None, query, _TIMEOUT_S)

    def _addressees(self, settings: venue.Settings, path: tuple[str, ...], body: Body) -> Addressees | None:
        """None where the options leave no choice."""
        if not settings.partitions or settings.partition is not None or self.port is not None:
            return None
        return addressees(settings.layout(), path, body)

    @contextmanager
    def _request(
        self, settings: venue.Settings, partition: int | None, path: tuple[str, ...], body: Body, query: Query,
        timeout_s: int,
    ) -> Iterator[HTTPResponse]:  # fmt: skip
        """To whichever of the partition's addresses is the primary's."""
        problems = []
        with ExitStack() as stack:
            for place in places(settings, partition, "http", self.host, self.port):
                try:
                    response = stack.enter_context(self._request_at(settings.http, place, path, body, query, timeout_s))
                except _AbsentError as error:
                    problems.append(str(error))
                else:
                    yield response
                    return
        raise _AbsentError("; and at the standby: ".join(problems))

    @contextmanager
    def _request_at(
        self, http: venue.HttpSettings, place: tuple[str, int], path: tuple[str, ...], body: Body, query: Query,
        timeout_s: int,
    ) -> Iterator[HTTPResponse]:  # fmt: skip
        """A POST if there is a body."""
        (host, port), tls = place, self.tls_context(http)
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
            connection.timeout = timeout_s
            connection.request("GET" if body is None else "POST", url, data, headers)
            with connection.getresponse() as response:
                if response.status not in (200, 202):
                    answer = json.load(response)
                    raise {404: _UnknownError, 503: _AbsentError}.get(response.status, ParkettError)(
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
            raise _AbsentError(f"cannot reach the venue at {host} port {port}: {error.strerror or error}") from None


def _ask_first(ask: Callable[[int], Any], partitions: list[int]) -> Any:
    absent, unknown = [], None
    for partition in partitions:
        try:
            return ask(partition)
        except _AbsentError as error:
            absent.append(f"partition {partition}: {error}")
        except _UnknownError as error:
            unknown = error
    raise ParkettError("; ".join([str(unknown), *absent] if unknown else absent))


def _ask_each(ask: Callable[[int], Any], partitions: list[int]) -> None:
    """One that fails does not stop the rest."""
    answers, problems = {}, []
    for partition in partitions:
        try:
            answers[str(partition)] = ask(partition)
        except ParkettError as error:
            problems.append(f"partition {partition}: {error}")
    if answers:
        print(_layout(answers))
    if problems:
        done = f"; {in_words(map(int, answers))} answered, so repeat it with --partition" if answers else ""
        raise ParkettError("; ".join(problems) + done)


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
    if answer and isinstance(answer, dict):
        return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in answer.items()) + "\n}"
    if answer and isinstance(answer, list):
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in answer) + "\n]"
    return json.dumps(answer)
