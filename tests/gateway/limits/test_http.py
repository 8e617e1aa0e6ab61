"""The bounds on HTTP requests and on uploads."""

import asyncio
import io
import json
import zipfile
from contextlib import suppress
from http.client import HTTPResponse

import openpyxl
import pytest

from gateway.admin import isolation
from gateway.tables import TableError
from tests.gateway.limits.helpers import dial, has_input, is_served, rest

MB = 2**20
TOKEN = "Authorization: Bearer test-token"


def head(path, *headers, method="POST"):
    return "\r\n".join([f"{method} {path} HTTP/1.1", "Host: venue", *headers, "", ""]).encode()


def chunked(body, size=65_536):
    pieces = [body[at : at + size] for at in range(0, len(body), size)]
    return b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in [*pieces, b""])


def answer(connection):
    with HTTPResponse(connection) as response:
        response.begin()
        body = json.load(response)
    return response.status, body.get("code"), body.get("detail")


def exchange(venue, request):
    with dial(venue.http_port) as connection:
        connection.sendall(request)
        return answer(connection)


@pytest.mark.parametrize("is_chunked", [False, True])
@pytest.mark.parametrize(
    ("path", "limit", "body", "status"),
    [("/api/fx/EUR", MB, b'{"rate": "400"}', 200), ("/api/uploads/members", 10 * MB, b"\xd0\xcf\x11\xe0", 422)],
)
def test_the_size_of_a_body(capped, path, limit, body, status, is_chunked):
    def post(size):
        data = body.ljust(size)
        if is_chunked:
            return exchange(capped, head(path, TOKEN, "Transfer-Encoding: chunked") + chunked(data))
        return exchange(capped, head(path, TOKEN, f"Content-Length: {size}") + data)

    assert post(limit)[0] == status
    assert post(limit + 1) == (413, "too_large", f"POST {path}: the body has more than {limit} bytes")


@pytest.mark.parametrize(("headers", "status"), [([TOKEN], 413), ([], 401)])
def test_a_huge_body_is_refused_before_it_is_sent_and_is_not_kept(capped, headers, status):
    with dial(capped.http_port) as connection:
        connection.sendall(head("/api/news", f"Content-Length: {10**12}", *headers))
        assert answer(connection)[0] == status
        with suppress(ConnectionError):
            for _ in range(450):  # more than the cap on memory
                connection.sendall(bytes(MB))
        assert is_served(capped.bystander)


def test_a_strangers_body_and_further_requests_are_never_parsed(capped):
    with dial(capped.http_port) as connection:
        connection.sendall(head("/api/news", "Transfer-Encoding: chunked") + b"1\r\nx\r\n" * MB + b"no chunk")
        assert answer(connection)[:2] == (401, "unauthorised")
    with dial(capped.http_port) as connection:
        connection.sendall(head("/healthz", method="GET") * 10_000)
        assert rest(connection).count(b"HTTP/1.1 200") == 1


def test_the_operator_keeps_its_connection(capped):
    with dial(capped.http_port) as connection:
        for _ in range(3):
            connection.sendall(head("/api/clock", TOKEN, method="GET"))
            assert answer(connection)[0] == 200


def test_the_size_of_the_headers(capped):
    def get(size):
        padding = size - len(head("/healthz", "X: ", method="GET"))
        return exchange(capped, head("/healthz", "X: " + "x" * padding, method="GET"))

    assert get(16_384)[0] == 200
    assert get(16_385) == get(MB) == (431, "too_large", "the request line and headers have more than 16384 bytes")


@pytest.mark.parametrize("body", [b"[" * 500_000, b'{"rate": %s}' % (b"9" * 500_000)], ids=["deep", "digits"])
def test_json_that_is_costly_to_read(capped, body):
    assert capped.http("POST", "/api/fx/EUR", body)[1]["code"] == "invalid_request"


def test_idle_connections_cannot_shut_out_the_operator(capped, sockets):
    idle = sockets(capped.http_port, 255)
    assert capped.get("clock") and not any(map(has_input, idle))
    idle += sockets(capped.http_port, 10)
    assert capped.get("clock")
    assert [has_input(each) for each in idle] == [True] * 10 + [False] * 255


def test_headers_and_bodies_that_stall(start):
    venue = start(("[http]", "[http]\ntimeout_s = 0.5"))
    blue = venue.logon("BLUE1")
    with dial(venue.http_port) as silent, dial(venue.http_port) as slow, dial(venue.http_port) as upload:
        upload.sendall(head("/api/uploads/members", TOKEN, "Content-Length: 100") + b"id\n")
        slow.sendall(b"GET /healthz HTTP/1.1\r\nX: ")
        while not has_input(slow):  # dripping does not put the deadline off
            slow.sendall(b"x")
            assert is_served(blue)
        assert answer(silent) == answer(slow) == (408, "timeout", "no whole request line and headers in 0.5 s")
        assert answer(upload) == (408, "timeout", "POST /api/uploads/members: no more of the body came in 0.5 s")
    assert venue.post("uploads/members", b"id\nGREEN")["rows"] == 1


def workbook(part, content):
    """An empty workbook with this part added, or put in place of its own."""
    plain, packed = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in set(old.namelist()) - {part}:
            new.writestr(name, old.read(name))
        with new.open(part, "w") as stream:
            for piece in content:
                stream.write(piece)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("part", "content", "problem"),
    [
        ("xl/padding.bin", [bytes(MB)] * 129, "unpacks to more than 128 MB"),
        ("xl/styles.xml", [b"<styleSheet>", *[b'<a b=""/>' * 100_000] * 20], "cannot be read in 128 MB of memory"),
    ],
    ids=["unpacked", "parsed"],
)
def test_a_workbook_that_is_small_only_while_it_is_packed(capped, part, content, problem):
    data = workbook(part, content)
    with dial(capped.http_port) as connection:
        connection.sendall(head("/api/uploads/members?name=b.xlsx", TOKEN, f"Content-Length: {len(data)}") + data)
        assert is_served(capped.bystander)
        status, code, detail = answer(connection)
    assert (status, code, detail.partition(";")[0]) == (422, "invalid_file", f"b.xlsx: {problem}")


def test_a_long_csv_is_read_to_its_last_row(capped):
    rows = "".join(f"M{number:030}\n" for number in range(3000))
    status, error = capped.http("POST", "/api/uploads/members?name=m.csv", f"id\n{rows}RED".encode())
    assert (status, error["detail"]) == (422, "m.csv: row 3002: RED is already a member")


def test_an_upload_that_takes_too_long_to_read(monkeypatch):
    monkeypatch.setattr(isolation, "_TIME_LIMIT_S", 0)
    with pytest.raises(TableError, match=r"^slow\.xlsx: takes more than 0 s to read"):
        asyncio.run(isolation.read_apart("instruments", b"PK", "slow.xlsx", {}, 128))
