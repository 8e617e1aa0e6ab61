"""The kinds of value that a configuration holds, and the table that refuses unknown keys."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import time
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from engine.prices import DECIMALS, SCALE
from engine.rulebook import MAX_QUANTITY


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    lowered = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower(), lowered, 1, 0)
    return f"the nearest is {lowered[matches[0]]!r}" if matches else "there are none"


def scaled(price: Decimal) -> int:
    return int(price * SCALE)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, data: Any) -> Any:
        known = cls.model_fields
        for key, value in data.items() if isinstance(data, dict) else ():
            if key not in known:
                raise ValueError(f"unknown key {key!r}; {nearest(key, known)}")
            if isinstance(value, bool) and known[key].annotation is not bool:  # or true would count as 1
                raise ValueError(f"{key} cannot be true or false")
            if isinstance(value, float) and len(Decimal(repr(value)).as_tuple().digits) > 15:  # from JSON
                raise ValueError(f"{key} has more digits than a JSON number keeps; write it as a string")
        return data


def _name(text: str) -> str:
    # A name goes into FIX fields and URL paths as it stands.
    if not 0 < len(text) <= 64 or not all("!" <= char <= "~" and char != "/" for char in text):
        raise ValueError(f"{text!r} is not 1 to 64 ASCII characters without spaces or slashes")
    return text


def _currency(text: str) -> str:
    if not (len(text) == 3 and text.isascii() and text.isalpha() and text.isupper()):
        raise ValueError(f"{text!r} is not a currency code of three capital letters")
    return text


def _time_of_day(value: time) -> time:
    if value.tzinfo is not None:
        raise ValueError("a time of day has no UTC offset")
    return value


Name = Annotated[str, AfterValidator(_name), Field(json_schema_extra={"pattern": "^[!-.0-~]{1,64}$"})]
Currency = Annotated[str, AfterValidator(_currency), Field(json_schema_extra={"pattern": "^[A-Z]{3}$"})]
TimeOfDay = Annotated[time, AfterValidator(_time_of_day)]
Price = Annotated[Decimal, Field(gt=0, lt=10**12, decimal_places=DECIMALS)]
Positive = Annotated[Decimal, Field(gt=0, le=10**18, decimal_places=12)]
Quantity = Annotated[int, Field(gt=0, le=MAX_QUANTITY)]


def check_unique(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"the {what} {name!r} is used {count} times")


def check_known(owner: str, what: str, name: str, choices: Collection[str]) -> None:
    if name not in choices:
        raise ValueError(f"{owner} names the unknown {what} {name!r}; {nearest(name, choices)}")
