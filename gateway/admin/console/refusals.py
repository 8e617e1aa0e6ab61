"""What each refusal's code means, and what the member can do about it."""

import re
import tomllib
from functools import cache
from pathlib import Path

from gateway.admin.console.views import RefusalView

_CODED = re.compile(r"([a-z_]{1,40}): (.*)", re.DOTALL)


@cache
def explanations() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def explain(text: str) -> RefusalView | None:
    """Of a Text(58) from the venue. None if it has no code."""
    coded = _CODED.fullmatch(text)
    return None if coded is None else refusal(coded[1], coded[2])


def refusal(code: str, detail: str) -> RefusalView:
    """The detail may quote a member, whose bytes are kept as Latin-1."""
    return RefusalView(code=code, detail=readable(detail), explanation=explanations().get(code))


def readable(text: str) -> str:
    """FIX text is bytes. Most clients that leave ASCII write UTF-8."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text
