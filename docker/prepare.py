#!/usr/bin/env python3
"""Compose's `setup` service: writes what is missing of the configuration and its secrets, and says how to log in.

Only `logins` and `quickfix` print a secret, since what `start` prints is kept in the container's log.
"""

import argparse
import json
import os
import re
import secrets
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Template
from urllib.parse import quote

from gateway import resources
from gateway.cli.options import reachable
from gateway.errors import ParkettError, printable
from gateway.settings.loader import load_settings, read_toml
from gateway.settings.venue import SessionSettings, Settings

_REPLICATED = "replicated.toml"
_SECRETS = "secrets"
_HEAD = """\
# Written at the first start, from the demo market, and never replaced. Every instrument's figures are made up.
# A secret that it names under secrets/ is generated at the next start, if its file is missing.

"""
# Each resets its sequence numbers at logon, so they do not share a session with the user's client.
_RESERVED = ("SIM-", "SHELL1", "QUICKFIX1")
_FIRST_SESSIONS = """\
[[sessions]]  # `parkett client` takes the first
comp_id = "SHELL1"
member = "ALPHA"
password = { file = "secrets/SHELL1" }

[[sessions]]  # for the quickfix profile
comp_id = "QUICKFIX1"
member = "BETA"
password = { file = "secrets/QUICKFIX1" }

[[sessions]]
comp_id = "DATA1"
role = "market_data"
password = { file = "secrets/DATA1" }

"""
_JOURNAL = """
[journal]
kind = "jetstream"
servers = {servers}
user = "parkett"
password = {{ file = "secrets/nats" }}
"""
_WELCOME = """
Parkett is starting.

  Console  {console}
  FIX      {host} port {fix_port}, TargetCompID {comp_id}

To log in, and for the passwords:  docker compose run --rm setup logins
For your own FIX client:           docker compose run --rm -T setup quickfix > quickfix.cfg
To trade from here:                docker compose exec venue parkett client buy ACME 10
"""


@dataclass(frozen=True)
class Published:
    """A venue's ports, as the host reaches them."""

    host: str
    fix_port: str
    http_port: str

    @classmethod
    def of(cls, service: str) -> "Published":
        return cls(reachable(os.environ["PUBLISHED_HOST"].strip("[]")), *os.environ[f"PUBLISHED_{service}"].split(","))

    def url(self, port: str, scheme: str = "http") -> str:
        return f"{scheme}://{f'[{self.host}]' if ':' in self.host else self.host}:{port}/"

    def console(self, settings: Settings) -> str:
        return self.url(self.http_port, "https" if settings.http.tls_certificate else "http")


def prepare(config: Path) -> None:
    home, hosts = config.parent, os.environ["NATS_HOSTS"].split(",")
    servers = json.dumps([f"nats://{host}:4222" for host in hosts])
    (home / _SECRETS).mkdir(mode=0o700, exist_ok=True)
    for path, more in ((config, ""), (home / _REPLICATED, _JOURNAL.format(servers=servers))):
        if not path.exists():
            _write(path, _demo_market() + more, 0o644)
        for name in _secret_files(read_toml(path)):
            if Path(name).parent == Path(_SECRETS):
                _secret(home / name)
    client, route = _secret(home / _SECRETS / "nats"), _secret(home / _SECRETS / "nats-route")
    routes = [f"nats://route:{quote(route, safe='')}@{host}:6222" for host in hosts]
    variables = {"CLIENT_PASSWORD": client, "ROUTE_PASSWORD": route, "ROUTES": routes}
    text = "".join(f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in variables.items())
    # Each of these is alone on its volume, which one other program mounts, as another user.
    _write(Path(os.environ["NATS_FOLDER"], "variables.conf"), text, 0o644)
    _write(Path(os.environ["GRAFANA_FOLDER"], "admin"), _secret(home / _SECRETS / "grafana"), 0o644)


def _demo_market() -> str:
    """With a file in place of each published secret."""
    text = resources.DEMO_VENUES["market-demo"].read_text().partition("\n\n")[2]
    text = re.sub(r"(?m)^data_dir = .*\n", "", text)
    text = re.sub(r"(?m)^operator_token = .*", 'operator_token = { file = "secrets/operator" }', text)
    text = re.sub(r'(comp_id = "(.*)"\n(?:.+\n)*?password = ).*', r'\1{ file = "secrets/\2" }', text)
    return _HEAD + text.replace("[[sessions]]", _FIRST_SESSIONS + "[[sessions]]", 1)


def _secret_files(value: object) -> Iterator[str]:
    """But for hashes, which cannot be made up."""
    if isinstance(value, list):
        for each in value:
            yield from _secret_files(each)
    elif isinstance(value, dict):
        if isinstance(name := value.get("file"), str):
            yield name
        yield from _secret_files([each for key, each in value.items() if key != "password_hash"])


def _secret(path: Path) -> str:
    if not path.exists():
        _write(path, secrets.token_hex(16) + "\n", 0o600)
    return path.read_text().rstrip("\n")


def _write(path: Path, text: str, mode: int) -> None:
    """Whole or not at all, since a file that exists is never written again."""
    draft = path.with_name(f".{path.name}.new")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode), "w", encoding="utf-8") as file:
        os.fchmod(file.fileno(), mode)
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def welcome(settings: Settings) -> str:
    venue = Published.of("VENUE")
    return _WELCOME.format(console=venue.console(settings), comp_id=settings.comp_id, **vars(venue))


def logins(config: Path, is_replicated: bool) -> str:
    settings = _settings(config, is_replicated)
    token = quote(settings.http.operator_token.get_secret_value(), safe="")
    venues = _venues(is_replicated)
    rows = [("Console", f"{each.console(settings)}#token={token}") for each in venues]
    rows += [("FIX", f"{each.host} port {each.fix_port}, TargetCompID {settings.comp_id}") for each in venues]
    rows += [
        (each.comp_id, f"{_password(each) or '(not kept here)'}  {each.begin_string}, {each.role}")
        for each in _own_sessions(settings)
    ]
    grafana = venues[0].url(os.environ["PUBLISHED_GRAFANA"])
    rows.append(("Grafana", f"{grafana} as admin, {_secret(config.parent / _SECRETS / 'grafana')}"))
    return "\n".join(printable(f"{name:8} {text}") for name, text in rows)


def quickfix(config: Path, is_replicated: bool) -> str:
    settings, (first, *others) = _settings(config, is_replicated), _venues(is_replicated)
    values = {"begin_string": "FIX.4.4", "fix_port": first.fix_port, "dictionary": "DataDictionary=FIX44.xml"}
    head = (resources.TEMPLATES / "quickfix.cfg").read_text().partition("\n[SESSION]")[0]
    text = Template(head).substitute(values, home="replicated" if is_replicated else ".")
    text = text.replace("=127.0.0.1", f"={first.host}").replace("=PARKETT", f"={settings.comp_id}")
    for other in others:
        text += f"SocketConnectHost1={other.host}\nSocketConnectPort1={other.fix_port}\n"
    for session in _own_sessions(settings):
        text += f"\n[SESSION]\nSenderCompID={session.comp_id}\n"
        if session.begin_string == "FIX.4.2":
            text += "BeginString=FIX.4.2\nDataDictionary=FIX42.xml\n"
        elif session.begin_string == "FIXT.1.1":
            text += "BeginString=FIXT.1.1\nDefaultApplVerID=FIX.5.0SP2\n"
            text += "TransportDataDictionary=FIXT11.xml\nAppDataDictionary=FIX50SP2.xml\n"
        if password := _password(session):
            text += f"Password={password}\nLogonTag=554={password}\n"
    return text


def _settings(config: Path, is_replicated: bool) -> Settings:
    return load_settings(config.with_name(_REPLICATED) if is_replicated else config)


def _venues(is_replicated: bool) -> list[Published]:
    return [Published.of(each) for each in (("VENUE_A", "VENUE_B") if is_replicated else ("VENUE",))]


def _own_sessions(settings: Settings) -> list[SessionSettings]:
    return [each for each in settings.sessions if not each.comp_id.startswith(_RESERVED)]


def _password(session: SessionSettings) -> str | None:
    return session.password.get_secret_value() if session.password else None


def main() -> None:
    parser = argparse.ArgumentParser(prog="setup", description=__doc__)
    parser.add_argument("what", choices=("start", "logins", "quickfix"))
    parser.add_argument("--replicated", action="store_true", help="for the venue on JetStream")
    options = parser.parse_args()
    config = Path(os.environ["PARKETT_CONFIG"])
    if options.what == "start" or not config.exists():
        prepare(config)
    if options.what == "start":
        print(welcome(load_settings(config)))
    else:
        print({"logins": logins, "quickfix": quickfix}[options.what](config, options.replicated))


if __name__ == "__main__":
    try:
        main()
    except (ParkettError, OSError) as error:
        sys.exit(f"setup: {printable(str(error))}")
