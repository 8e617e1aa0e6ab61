"""`parkett init`, `check`, `dictionary` and `hash-password`: what it takes to set up a venue and its clients."""

import os
import secrets
import sys
from enum import StrEnum
from getpass import getpass
from ipaddress import ip_address
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from gateway import passwords, resources
from gateway.cli.placement import describe_partitions
from gateway.errors import ParkettError, printable
from gateway.orders.versions import dictionary_files
from gateway.settings import access
from gateway.settings.exposure import check_exposure, warnings
from gateway.settings.instruments import build_rulebook
from gateway.settings.loader import load_settings


class BeginString(StrEnum):
    FIX42 = "FIX.4.2"
    FIX44 = "FIX.4.4"
    FIXT11 = "FIXT.1.1"


Port = Annotated[int, typer.Option(min=1, max=65_535, metavar="N")]
_SECRETS = ("token", "alpha", "beta", "copy", "data")
# What a version may be called, without its dots, and the file of its dictionary.
_VERSIONS = {
    "FIX42": (BeginString.FIX42, "FIX42.xml"),
    "FIX44": (BeginString.FIX44, "FIX44.xml"),
    "FIX50SP2": (BeginString.FIXT11, "FIX50SP2.xml"),
    "FIXT11": (BeginString.FIXT11, "FIXT11.xml"),
}


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    begin_string: Annotated[BeginString, typer.Option(help="The sessions' FIX version.")] = BeginString.FIX44,
    fix_port: Port = 9878,
    http_port: Port = 8080,
) -> None:
    """Write a configuration with fresh secrets, and QuickFIX settings and a dictionary to match."""
    if fix_port == http_port:
        raise ParkettError(f"--fix-port and --http-port are both {fix_port}; they must differ")
    home, files = folder.absolute(), dictionary_files(begin_string)
    if not str(home).isprintable():
        raise ParkettError(f"{folder}: QuickFIX's settings cannot hold a path with control characters")
    if begin_string is BeginString.FIXT11:
        transport, application = (home / name for name in files)
        dictionary = (
            f"DefaultApplVerID=FIX.5.0SP2\nTransportDataDictionary={transport}\nAppDataDictionary={application}"
        )
    else:
        dictionary = f"DataDictionary={home / next(iter(files))}"
    values: dict[str, object] = {name: secrets.token_hex(16) for name in _SECRETS}
    values |= {"begin_string": begin_string, "fix_port": fix_port, "http_port": http_port}
    values |= {"dictionary": dictionary, "home": home}
    private = {
        path.name: Template(path.read_text()).substitute(values) for path in sorted(resources.TEMPLATES.iterdir())
    }
    try:
        for name in (*private, *files):
            if (folder / name).exists():
                raise ParkettError(f"{folder / name} exists already; nothing was written")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in (private | files).items():
            mode = 0o600 if name in private else 0o644
            with open(
                os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w", encoding="utf-8"
            ) as file:
                file.write(text)
            print(f"wrote {folder / name}")
    except OSError as error:
        raise ParkettError(f"{error.filename or folder}: {error.strerror}") from None
    print(f"start it with: parkett serve --config {folder / 'venue.toml'}")


def check(path: Annotated[Path, typer.Argument(metavar="FILE")]) -> None:
    """Validate a configuration, with its rulebooks, secrets and certificates. It opens no port and no journal."""
    settings = load_settings(path)
    is_clash = settings.fix.port == settings.http.port != 0 and _overlap(settings.fix.host, settings.http.host)
    if is_clash and not settings.partitions:  # their own ports stand in for these
        raise ParkettError(f"{path}: fix.port and http.port are both {settings.fix.port}; they must differ")
    settings.http.operator_token.get_secret_value()
    for name, market in settings.markets.items():
        build_rulebook(name, market, settings.timezone)
    for session in settings.sessions:
        access.credentials(session)
    for port in (settings.fix, settings.http):
        access.tls_context(port)
    access.peer_context(settings.http)
    if settings.journal.kind == "jetstream":
        from gateway.journals import cluster_of  # it reads the secrets, and connects to nothing

        cluster_of(settings)
    check_exposure(settings)
    for _, subject, reason in warnings(settings):
        print(f"warning: {subject}: {reason}", file=sys.stderr)
    counts = {key: len(getattr(settings, key)) for key in ("markets", "instruments", "members", "sessions")}
    print(printable(f"{path} is valid: " + ", ".join(f"{key} {count}" for key, count in counts.items())))
    for line in describe_partitions(settings):
        print(line)


def dictionary(
    version: Annotated[
        str, typer.Argument(help="FIX.4.2, FIX.4.4, FIX.5.0SP2, or its transport FIXT.1.1.")
    ] = "FIX.4.4",
) -> None:
    """Print the venue's dictionary, in QuickFIX's format."""
    name = "".join(filter(str.isalnum, version.upper()))
    found = _VERSIONS.get(name) or _VERSIONS.get(f"FIX{name}")
    if found is None:
        raise ParkettError(f"{version!r} is none of FIX.4.2, FIX.4.4, FIX.5.0SP2 and FIXT.1.1")
    print(dictionary_files(found[0])[found[1]], end="")


def hash_password() -> None:
    """Read a password from the terminal or standard input, and print it as a session's password_hash."""
    try:
        password = getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    except UnicodeDecodeError:
        raise ParkettError("the password is not UTF-8") from None
    if not password or not password.isprintable():
        raise ParkettError("a password must not be empty or hold control characters")
    print(passwords.hash_password(password))


def _overlap(fix_host: str, http_host: str) -> bool:
    """Whether two listeners would claim the same address. Names are not looked up: they may be another machine's."""
    names = fix_host.lower(), http_host.lower()
    try:
        one, other = (ip_address("127.0.0.1" if name == "localhost" else name) for name in names)
    except ValueError:
        return names[0] == names[1] or "0.0.0.0" in names
    return one.version == other.version and (one == other or one.is_unspecified or other.is_unspecified)
