"""What a route says of itself for the OpenAPI description, beyond its types."""

from typing import Any, TypedDict

from pydantic import BaseModel

CODES_KEY = "x-refusals"


class Error(BaseModel):
    """`code` is stable, and `detail` is for a person."""

    code: str
    detail: str


class About(TypedDict):
    summary: str
    openapi_extra: dict[str, Any]


def about(summary: str, *codes: str, **operation: Any) -> About:
    """For a route's decorator. `codes` are those of the OperatorErrors that it can raise."""
    return About(summary=summary, openapi_extra={CODES_KEY: list(codes), **operation})


def status_of(code: str) -> int:
    return 404 if code.startswith("unknown_") else 409
