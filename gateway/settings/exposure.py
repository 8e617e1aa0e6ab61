"""Keeps a venue with published secrets off the network."""

from ipaddress import ip_address

from gateway import resources
from gateway.errors import ParkettError
from gateway.settings.loader import read_toml
from gateway.settings.venue import Settings


def check_exposure(settings: Settings) -> None:
    exposed = [host for host in (settings.fix.host, settings.http.host) if not _is_loopback(host)]
    if not exposed:
        return
    demo = read_toml(resources.DEMO_VENUE)
    published = {demo["http"]["operator_token"], *(session["password"] for session in demo["sessions"])}
    secrets = {"http.operator_token": settings.http.operator_token} | {
        f"the password of {session.comp_id}": session.password for session in settings.sessions if session.password
    }
    for name, secret in secrets.items():
        if secret.get_secret_value() in published:
            raise ParkettError(
                f"refusing to listen on {exposed[0]}: {name} is one of the demo's published secrets; "
                "set your own, or stay on loopback"
            )


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
