"""The file readers' target. An input is a line that names the reader and its options, and then the file.

Any file may be refused, but only with a ParkettError.
"""

import io
import re
import tempfile
import warnings
import zipfile
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

from gateway import resources
from gateway.cli.replay import detect
from gateway.client.fix_log import read_fix_log
from gateway.client.lobster import read_lobster
from gateway.client.order_table import read_order_table
from gateway.errors import ParkettError
from gateway.settings.instruments import build_listing, build_rulebook
from gateway.settings.loader import load_settings
from gateway.tables import read_table
from tests.fuzz import texts
from tests.gateway.client.samples import FIX_LOG, ORDERS
from tests.gateway.tables.samples import HUNGARIAN_HEADERS, TABLES, as_csv, as_xlsx

_SHEET, _STYLES, _BOOK = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"
_MARKET = '[http]\noperator_token = "t"\n[markets.M]\nrulebook = "own.toml"\n'
_LOBSTER = b"34200.1,1,7,100,5853300,1\n34200.2,2,7,40,5853300,1\n34200.3,4,7,10,5853300,1\n34200.4,3,7,50,5853300,1\n"


def seeds():
    for path in (*resources.DEMO_VENUES.values(), Path(__file__).parents[1] / "support/venue.toml"):
        yield b"venue\n" + _without_comments(path)
    for path in sorted(resources.RULEBOOKS.glob("*.toml")):
        yield b"rulebook\n" + _without_comments(path)
    yield b'rulebook\nbased_on = "xtend"\nintraday_auctions = [12:00:00]\nclosed_days = [2026-12-24]\n'
    yield b"lobster\n" + _LOBSTER
    yield b"lobster\n" + ("time;type;id;size;price;side\n" + _LOBSTER.decode().replace(",", ";")).encode("utf-16")
    yield b"fix\n" + FIX_LOG.encode()
    yield b"fix\n" + re.sub(r"(?m)^.* : ", "", FIX_LOG).replace("|", "\x01").encode()
    yield b"orders\n" + ORDERS.encode()
    yield b"orders\n" + ORDERS.replace(",", ";").replace("09:", "2026-03-04T09:").encode("utf-16")
    for kind, rows in TABLES.items():
        yield f"table {kind}\n".encode() + as_csv(rows)
        yield f"table {kind} dates=dmy\n".encode() + as_csv([HUNGARIAN_HEADERS[kind], *rows[1:]], ";", "cp1250")
        yield f"part {kind} {_SHEET}\n".encode() + _workbook(kind)[_SHEET]
    yield b"table members encoding=utf-16 decimal=,\n" + as_csv(TABLES["members"], "\t", "utf-16")
    yield b"table positions sheet=Sheet\n" + _zipped(_workbook("positions"), zipfile.ZIP_DEFLATED)
    for part in (_STYLES, _BOOK):
        yield f"part positions {part}\n".encode() + _workbook("positions")[part]


def mutate(data, random):
    head, _, content = data.partition(b"\n")
    reader = head.partition(b" ")[0]
    if reader == b"table" and random.random() < 0.05:
        return head + b" " + random.choice(texts.OPTIONS).encode() + b"\n" + content
    change = {b"venue": texts.change_toml, b"rulebook": texts.change_toml, b"part": texts.change_xml}
    text = change.get(reader, texts.change_csv)(content.decode(errors="surrogateescape"), random)
    return head + b"\n" + text.encode(errors="surrogateescape")


def run(data):
    head, _, content = data.partition(b"\n")
    reader, *words = head.decode("latin-1").split(" ")
    with suppress(ParkettError), warnings.catch_warnings(action="ignore"):  # openpyxl warns of what it drops
        _read(reader, words, content)


def _read(reader, words, content):
    if reader == "venue":
        _read_venue(content)
    elif reader == "rulebook":
        _written("own.toml", content)
        _read_venue(_MARKET.encode())
    elif reader == "lobster":
        instructions = read_lobster(_written("messages.csv", content))
        assert instructions and all(len(f"{each.quantity}{each.price:f}") < 80 for each in instructions)  # fit to send
    elif reader in ("fix", "orders"):
        detect(content)
        _check_playable((read_fix_log if reader == "fix" else read_order_table)("flow", content))
    elif reader == "table" and words:
        options = dict(word.partition("=")[::2] for word in words[1:])
        _read_table(words[0], content, {key: options.get(key) for key in ("encoding", "decimal", "dates", "sheet")})
    elif reader == "part" and len(words) == 2 and words[0] in TABLES and words[1] in _workbook(words[0]):
        # One part of a sound workbook, or nearly every change would end at the archive's checksums.
        _read_table(words[0], _zipped(_workbook(words[0]) | {words[1]: content}), {})


def _check_playable(recording):
    entered = set()
    assert recording.requests
    for request in recording.requests:
        assert request.msg_type not in "FG" or (request.sender, request.order) in entered
        assert request.msg_type != "D" or {54, 38, 40} <= {tag for tag, _ in request.fields}
        entered.add((request.sender, request.order))
        for value in (request.order or "unnamed", *(value for _, value in request.fields)):
            assert value.encode(errors="surrogateescape") and "\x01" not in value


def _read_venue(content):
    """As far as the engine's own objects. Secrets and certificates are left unread: they could be any file."""
    settings = load_settings(_written("venue.toml", content))
    for name, market in settings.markets.items():
        build_rulebook(name, market, settings.timezone)
    for each in settings.instruments:
        build_listing(each.completed(settings.markets, settings.rates), settings.markets[each.market], settings.rates)


def _read_table(kind, content, options):
    rows = read_table(kind, content, "upload", **options)
    numbers = [row.number for row in rows]
    assert numbers and numbers == sorted(set(numbers))
    for value in (value for row in rows for value in row.values.values()):
        for each in value if isinstance(value, list) else [value]:
            assert type(each) in (str, int, bool, date, Decimal), repr(each)
            assert str(each).isprintable() and str(each) and (type(each) is not Decimal or each.is_finite()), repr(each)


@cache
def _folder():
    return tempfile.TemporaryDirectory(prefix="parkett-fuzz-")


def _written(name, content):
    path = Path(_folder().name, name)
    path.write_bytes(content)
    return path


def _without_comments(path):
    return re.sub(rb"(?m)(^|  )#.*", b"", path.read_bytes())


@cache
def _workbook(kind):
    """Its parts by name, without the time at which it was made."""
    with zipfile.ZipFile(io.BytesIO(as_xlsx(TABLES[kind]))) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


def _zipped(parts, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return data.getvalue()
