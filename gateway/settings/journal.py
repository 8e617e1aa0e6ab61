"""The `[journal]` table. Its keys are flat, so that each has a PARKETT_JOURNAL_* variable."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator
from pydantic_settings import NoDecode

from gateway.settings.fields import Table
from gateway.settings.secrets import Secret

_SERVER = re.compile(r"(nats|tls)://([\w.-]+|\[[0-9a-fA-F:.]+\])(:(?P<port>\d{1,5}))?", re.ASCII)


class JournalSettings(Table):
    kind: Literal["sqlite", "jetstream"] = "sqlite"
    snapshot_bytes: Annotated[int, Field(ge=1)] = 64_000_000
    servers: Annotated[list[str], NoDecode] = Field(default=[])
    stream: Annotated[str, Field(pattern="^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$")] = "parkett"
    replicas: Annotated[int, Field(ge=1, le=5)] = 3
    lease_s: Annotated[float, Field(ge=1, le=600)] = 3
    user: str | None = None
    password: Secret | None = None
    token: Secret | None = None
    tls_ca: Path | None = None
    tls_certificate: Path | None = None
    tls_key: Path | None = None

    @field_validator("servers", mode="before")
    @classmethod
    def _addresses(cls, value: object) -> object:
        """The message does not quote an address, which may hold a password."""
        servers = [each.strip() for each in value.split(",")] if isinstance(value, str) else value
        for position, server in enumerate(servers if isinstance(servers, list) else [None], 1):
            match = _SERVER.fullmatch(server) if isinstance(server, str) else None
            if match is None or not 0 < int(match["port"] or 1) < 2**16:
                raise ValueError(
                    f"address {position} is not nats://HOST:PORT or tls://HOST:PORT; "
                    "credentials go in user and password, or token"
                )
        return servers

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if (self.kind == "jetstream") != bool(self.servers):
            raise ValueError('kind = "jetstream" and servers go together')
        if (self.user is None) != (self.password is None):
            raise ValueError("user and password go together")
        if self.user is not None and self.token is not None:
            raise ValueError("give either user and password, or token")
        if self.tls_key is not None and self.tls_certificate is None:
            raise ValueError("tls_key needs tls_certificate")
        return self

    @property
    def uses_tls(self) -> bool:
        return bool(self.tls_ca or self.tls_certificate) or any(each.startswith("tls:") for each in self.servers)

    def stream_of(self, partition: int | None) -> str:
        return self.stream if partition is None else f"{self.stream}-partition-{partition}"
