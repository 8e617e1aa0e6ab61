"""The one place that decodes the text files that people bring."""

import codecs
import re
from pathlib import Path

from gateway.errors import ParkettError

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
# An accented letter in UTF-8. Read as Windows-1250 it is a pair that no word holds.
_UTF8_LETTER = re.compile(rb"[\xc3\xc5][\x80-\xbf]")
_CONTROL = re.compile("[\x00-\x08]")


class EncodingError(ParkettError):
    """The bytes are not text. The message leaves the file's name to the caller."""


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise ParkettError(f"{path}: {getattr(error, 'strerror', error)}") from None


def read_text(path: Path) -> str:
    try:
        return decode(read_bytes(path))
    except EncodingError as error:
        raise ParkettError(f"{path}: {error}") from None


def decode_log(data: bytes) -> str:
    """Never fails. Control characters stay, and bytes that are not UTF-8 become surrogates, which encode back."""
    encoding = _marked(data) or _detect(data)
    is_wide = encoding.startswith(("UTF-16", "UTF-32"))
    text = data.decode(encoding, "replace") if is_wide else data.decode(errors="surrogateescape")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, encoding: str | None = None) -> str:
    """UTF-8, UTF-16 or Windows-1250, with any line ending. A byte-order mark outranks `encoding`."""
    encoding = _marked(data) or encoding or _detect(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise EncodingError(f"line {line} is not {encoding}; save the file as UTF-8") from None
    except (LookupError, ValueError):
        raise EncodingError(f"{encoding!r} is not a known encoding; try utf-8, utf-16 or cp1250") from None
    if _CONTROL.search(text):
        raise EncodingError("not a text file; save it as UTF-8")
    # Some Windows tools still end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _detect(data: bytes) -> str:
    # In UTF-16, every other byte of Latin text is zero.
    if data[1::2].count(0) > len(data) // 4:
        return "UTF-16-LE"
    if data[::2].count(0) > len(data) // 4:
        return "UTF-16-BE"
    try:
        data.decode()
    except UnicodeDecodeError:
        # Damaged UTF-8 must be refused, not read as other letters.
        return "UTF-8" if _UTF8_LETTER.search(data) else "Windows-1250"
    return "UTF-8"
