"""Who may use a session: from which addresses, with which certificate and password, and how soon after failing."""

import hmac
import secrets
from collections import OrderedDict
from collections.abc import Sequence
from ipaddress import IPv4Network, IPv6Network, ip_address
from typing import Final

from gateway.passwords import PasswordHash

_FREE_FAILURES: Final = 3
_STEP_US: Final = 100_000
_LONGEST_WAIT_US: Final = 2_000_000
_FORGET_US: Final = 600_000_000
_MAX_REMEMBERED: Final = 10_000


class Access:
    """With neither a password nor a hash, any password will do."""

    def __init__(
        self, password: str | None = None, password_hash: PasswordHash | None = None,
        allow: Sequence[IPv4Network | IPv6Network] = (), certificate_name: str = "",
    ) -> None:  # fmt: skip
        self._hash = password_hash
        self._allow = allow
        self._certificate_name = certificate_name
        self._key = secrets.token_bytes(32)
        self._known = None if password is None else self._fingerprint(password.encode())

    def peer_problem(self, address: str, certificate_names: Sequence[str]) -> str:
        if self._allow and not (address and any(ip_address(address) in network for network in self._allow)):
            return f"address: {address} is not among those that the session allows"
        if self._certificate_name and self._certificate_name not in certificate_names:
            return f"certificate: it is for {', '.join(certificate_names) or 'nobody'}, not {self._certificate_name}"
        return ""

    def check_quickly(self, password: bytes) -> bool | None:
        """None if only `check_slowly` can tell. Once the right password has been seen, that is never so again."""
        if self._known is not None:
            return hmac.compare_digest(self._fingerprint(password), self._known)
        return True if self._hash is None else None if password else False

    def check_slowly(self, password: bytes) -> bool:
        if self._known is None and self._hash is not None and self._hash.matches(password):
            self._known = self._fingerprint(password)
        return bool(self.check_quickly(password))

    def _fingerprint(self, password: bytes) -> bytes:
        return hmac.digest(self._key, password, "sha256")


class Backoff:
    """How long a Logon waits for its password to be checked, when its address keeps failing at its session.

    A Logon counts as a failure from its arrival until one succeeds, so a burst of them is not checked free.
    """

    def __init__(self) -> None:
        self._failures: OrderedDict[tuple[str, str], tuple[int, int]] = OrderedDict()  # the count, and the last time

    def failures(self, address: str, comp_id: str, steady_us: int) -> int:
        count, last_us = self._failures.get((address, comp_id), (0, 0))
        return count if steady_us - last_us < _FORGET_US else 0

    def arrive(self, address: str, comp_id: str, steady_us: int) -> int:
        """Returns the steady time at which this Logon is due."""
        count = self.failures(address, comp_id, steady_us)
        self._failures[address, comp_id] = (count + 1, steady_us)
        self._failures.move_to_end((address, comp_id))
        if len(self._failures) > _MAX_REMEMBERED:
            self._failures.popitem(last=False)
        return steady_us + min(max(0, count - _FREE_FAILURES + 1) * _STEP_US, _LONGEST_WAIT_US)

    def succeed(self, address: str, comp_id: str) -> None:
        self._failures.pop((address, comp_id), None)
