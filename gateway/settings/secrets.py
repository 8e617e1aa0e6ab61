"""A secret in the configuration: the text itself, or where to find it."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import SecretStr, ValidatorFunctionWrapHandler, WrapValidator

from gateway.errors import ParkettError
from gateway.textfile import read_text

_RULE = "must not be empty, hold control characters, or begin or end with a space"


class _Reference(SecretStr):
    """Read only when it is needed, so that a client's command needs no secret but its own."""

    def __init__(self, kind: str, place: str) -> None:
        super().__init__(place)
        self._kind = kind

    def get_secret_value(self) -> str:
        place = super().get_secret_value()
        if self._kind == "env" and place not in os.environ:
            raise ParkettError(f"the variable {place}, which the configuration names for a secret, is not set")
        text = os.environ[place] if self._kind == "env" else read_text(Path(place)).rstrip("\n")
        if not _is_sound(text):
            raise ParkettError(f"{place}: a secret {_RULE}")
        return text


def _is_sound(text: str) -> bool:
    return bool(text) and text.isprintable() and text == text.strip()  # HTTP drops the spaces around a header's value


def _read(value: Any, as_text: ValidatorFunctionWrapHandler) -> SecretStr:
    if isinstance(value, dict):
        if len(value) != 1 or not isinstance(place := value.get("env", value.get("file")), (str, Path)):
            raise ValueError('must be a string, { env = "NAME" } or { file = "path" }')
        return _Reference(next(iter(value)), str(place))
    secret: SecretStr = as_text(value)
    if not _is_sound(secret.get_secret_value()):
        raise ValueError(_RULE)
    return secret


Secret = Annotated[SecretStr, WrapValidator(_read)]
