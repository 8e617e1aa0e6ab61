"""Words compared without regard to case, accents, spaces or punctuation."""

import re
import unicodedata
from functools import lru_cache


def unaccented(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def fold(text: str) -> str:
    # No name is this long, and the cache should not hold on to a file's contents.
    return _fold(text[:100])


@lru_cache(maxsize=1024)
def _fold(text: str) -> str:
    return re.sub(r"[\W_]", "", unaccented(text))


def vocabulary(**spellings: str) -> dict[str, str]:
    """Map each name, and each of its comma-separated spellings, folded, to the name."""
    return {fold(each): name for name, others in spellings.items() for each in (name, *others.split(",")) if each}
