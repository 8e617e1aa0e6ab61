"""Password hashes: scrypt, written as `scrypt$N$r$p$salt$hash` with the last two in hexadecimal."""

import hashlib
import re
import secrets
from hmac import compare_digest

_FORM = re.compile(r"scrypt\$(\d{1,7})\$(\d{1,2})\$(\d{1,2})\$((?:[0-9a-f]{2}){8,64})\$((?:[0-9a-f]{2}){16,64})")
_MAX_MEMORY_BYTES = 2**27
_COST, _BLOCK, _LANES = 2**15, 8, 1


def hash_password(password: str) -> str:
    salt = secrets.token_bytes(16)
    digest = _scrypt(password.encode(), salt, _COST, _BLOCK, _LANES, 32)
    return f"scrypt${_COST}${_BLOCK}${_LANES}${salt.hex()}${digest.hex()}"


class PasswordHash:
    def __init__(self, text: str) -> None:
        """Raises ValueError, which does not repeat the text: it may be a password in the wrong place."""
        found = _FORM.fullmatch(text)
        self._cost, self._block, self._lanes = [int(each) for each in found.groups()[:3]] if found else (0, 0, 0)
        is_power_of_two = self._cost > 1 and self._cost.bit_count() == 1
        is_sound = is_power_of_two and self._lanes and self._cost < 2 ** (16 * self._block)
        if found is None or not is_sound or 128 * self._cost * self._block > _MAX_MEMORY_BYTES:
            raise ValueError("is not a hash from `parkett hash-password`")
        self._salt, self._digest = bytes.fromhex(found[4]), bytes.fromhex(found[5])

    def matches(self, password: bytes) -> bool:
        """Slow on purpose, so never for the event loop."""
        digest = _scrypt(password, self._salt, self._cost, self._block, self._lanes, len(self._digest))
        return compare_digest(digest, self._digest)


def _scrypt(password: bytes, salt: bytes, cost: int, block: int, lanes: int, length: int) -> bytes:
    return hashlib.scrypt(password, salt=salt, n=cost, r=block, p=lanes, maxmem=2 * _MAX_MEMORY_BYTES, dklen=length)
