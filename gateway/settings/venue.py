"""The venue's configuration file: its keys, and how they must agree."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AwareDatetime, Field, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from gateway.settings.fields import Currency, Name, Positive, Price, Secret, Table, TimeOfDay, nearest
from gateway.settings.rulebook import MarketSettings

Port = Annotated[int, Field(ge=0, le=65_535)]
Host = Annotated[str, Field(min_length=1)]


class FixSettings(Table):
    host: Host = "127.0.0.1"
    port: Port = 9878
    daily_reset_utc: TimeOfDay = time()
    max_unsent_bytes: Annotated[int, Field(ge=65_536)] = 16_000_000


class HttpSettings(Table):
    host: Host = "127.0.0.1"
    port: Port = 8080
    operator_token: Secret


class ClockSettings(Table):
    mode: Literal["wall", "scaled", "manual"] = "wall"
    start: AwareDatetime | None = None
    speed: Annotated[Positive, Field(le=100_000)] = Decimal(60)
    seed: int | None = None

    @field_validator("start")
    @classmethod
    def _in_range(cls, start: AwareDatetime | None) -> AwareDatetime | None:
        if start is not None and not 1971 <= start.year <= 2999:
            raise ValueError(f"the year {start.year} is not between 1971 and 2999")
        return start


class InstrumentSettings(Table):
    symbol: Name
    market: str
    reference_price: Price
    currency: Currency = "HUF"
    liquidity_band: Annotated[int, Field(ge=1)] | None = None
    tick_size: Price | None = None
    lot_size: Annotated[int, Field(gt=0)] = 1
    isin: str | None = None
    wkn: Name | None = None

    @field_validator("isin")
    @classmethod
    def _valid_isin(cls, text: str) -> str:
        from stdnum import isin  # slow to import, and most venues have no ISIN

        if not isin.is_valid(text):
            raise ValueError(f"{text!r} is not a valid ISIN")
        return isin.compact(text)

    @model_validator(mode="after")
    def _has_ticks(self) -> Self:
        if (self.liquidity_band is None) == (self.tick_size is None):
            raise ValueError(f"{self.symbol} needs either liquidity_band or tick_size")
        return self


class MemberSettings(Table):
    id: Name
    market_maker: bool = False


class SessionSettings(Table):
    comp_id: Name
    member: str
    password: Secret | None = None
    role: Literal["trading", "drop_copy"] = "trading"
    begin_string: Literal["FIX.4.4"] = "FIX.4.4"
    orders_per_second: Annotated[int, Field(ge=0)] = 200
    cancel_on_disconnect: bool = False
    strict: bool = False
    reset_sequence: Literal["daily", "logon", "never"] = "daily"


class Settings(Table, BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PARKETT_", env_nested_delimiter="_", env_nested_max_split=1)

    comp_id: Name = "PARKETT"
    data_dir: Path
    durability: Literal["fsync", "os"] = "fsync"
    timezone: ZoneInfo = ZoneInfo("Europe/Budapest")
    fix: FixSettings = Field(default_factory=FixSettings)
    http: HttpSettings
    clock: ClockSettings = Field(default_factory=ClockSettings)
    fx: dict[Currency, Positive] = Field(default={})  # HUF for one unit
    markets: dict[Name, MarketSettings] = Field(default={})
    instruments: list[InstrumentSettings] = Field(default=[])
    members: list[MemberSettings] = Field(default=[])
    sessions: list[SessionSettings] = Field(default=[])

    @field_validator("data_dir")
    @classmethod
    def _usable_path(cls, path: Path) -> Path:
        if "\0" in str(path):
            raise ValueError("a path cannot hold a NUL character")
        return path

    def fx_rate(self, currency: str, into: str) -> Fraction:
        if currency == into:
            return Fraction(1)
        rates = {**self.fx, "HUF": Decimal(1)}
        for each in (currency, into):
            if each not in rates:
                raise ValueError(f"[fx] needs a rate for {each}, to apply max_order_value in {into} to {currency}")
        return Fraction(rates[currency]) / Fraction(rates[into])

    @model_validator(mode="after")
    def _agree(self) -> Self:
        _unique("instrument symbol", (each.symbol for each in self.instruments))
        _unique("isin", (each.isin for each in self.instruments if each.isin))
        _unique("wkn", (each.wkn for each in self.instruments if each.wkn))
        _unique("member id", (each.id for each in self.members))
        _unique("comp_id", [self.comp_id, *(each.comp_id for each in self.sessions)])
        members = {member.id for member in self.members}
        for session in self.sessions:
            _known(f"session {session.comp_id}", "member", session.member, members)
        for instrument in self.instruments:
            _known(f"instrument {instrument.symbol}", "market", instrument.market, self.markets)
            market = self.markets[instrument.market]
            if (instrument.liquidity_band or 0) > market.liquidity_bands:
                raise ValueError(
                    f"instrument {instrument.symbol} has liquidity_band {instrument.liquidity_band}, "
                    f"but its rulebook has {market.liquidity_bands} bands"
                )
            if market.max_order_value:
                self.fx_rate(instrument.currency, market.limit_currency)
        return self


def _unique(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"the {what} {name!r} is used {count} times")


def _known(owner: str, what: str, name: str, choices: Collection[str]) -> None:
    if name not in choices:
        raise ValueError(f"{owner} names the unknown {what} {name!r}; {nearest(name, choices)}")
