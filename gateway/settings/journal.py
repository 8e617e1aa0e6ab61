"""The `[journal]` table."""

from typing import Annotated

from pydantic import Field

from gateway.settings.fields import Table


class JournalSettings(Table):
    snapshot_bytes: Annotated[int, Field(ge=1)] = 64_000_000
