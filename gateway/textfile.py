"""The one place that decodes the text files that people bring."""

import codecs
from pathlib import Path

from gateway.errors import ParkettError


def read_text(path: Path) -> str:
    """UTF-8, or UTF-16 with a byte-order mark, with any line ending."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ParkettError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise ParkettError(f"{path}: {error}") from None
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ParkettError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    if "\0" in text:
        raise ParkettError(f"{path}: not a text file, or UTF-16 with no byte-order mark; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")
