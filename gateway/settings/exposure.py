"""Keeps a venue with published secrets off the network, and warns of what else leaves it open."""

from ipaddress import ip_address

from gateway import resources
from gateway.errors import ParkettError
from gateway.settings.loader import read_toml
from gateway.settings.venue import Settings


def check_exposure(settings: Settings) -> None:
    exposed = [host for host in (settings.fix.host, settings.http.host) if not is_loopback(host)]
    if not exposed:
        return
    demos = [read_toml(path) for path in resources.DEMO_VENUES.values()]
    published = {demo["http"]["operator_token"] for demo in demos}
    published |= {session["password"] for demo in demos for session in demo["sessions"]}
    secrets = {"http.operator_token": settings.http.operator_token} | {
        f"the password of {session.comp_id}": session.password for session in settings.sessions if session.password
    }
    for name, secret in secrets.items():
        if secret.get_secret_value() in published:
            raise ParkettError(
                f"refusing to listen on {exposed[0]}: {name} is one of the demo's published secrets; "
                "set your own, or stay on loopback"
            )


def warnings(settings: Settings) -> list[tuple[str, str, str]]:
    """A code, its subject and the reason."""
    found = [
        ("no_password", each.comp_id, "it has no password, so anyone who can connect can log on")
        for each in settings.sessions
        if each.password is None and each.password_hash is None and not each.certificate_name
    ]
    for name, port in (("fix", settings.fix), ("http", settings.http)):
        if port.tls_certificate is None and not is_loopback(port.host):
            found.append(
                ("no_tls", name, f"it listens on {port.host} with no TLS, so secrets cross the network as they are")
            )
        hosts = [each.host for each in settings.partitions if settings.partition in (None, each.id)]
        if is_loopback(port.host) and (far := [each for each in hosts if not is_loopback(each)]):
            found.append(("loopback_only", name, f"it listens on {port.host}, but a partition's host is {far[0]}"))
    return found


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
