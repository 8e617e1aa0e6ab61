"""The venue's configuration file: its keys, and how they must agree."""

from collections.abc import Collection, Mapping
from datetime import time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AwareDatetime, BeforeValidator, Field, IPvAnyNetwork, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from gateway.identifiers import checked_lei, normal_code
from gateway.settings.agreement import check_partitions
from gateway.settings.energy import Product
from gateway.settings.fields import (
    Currency,
    Name,
    Positive,
    Price,
    Quantity,
    Table,
    TimeOfDay,
    check_known,
    check_unique,
)
from gateway.settings.journal import JournalSettings
from gateway.settings.partitions import Layout, PartitionId, PartitionSettings, partition_dir
from gateway.settings.rulebook import Band, Count, Day, MarketSettings, Seconds
from gateway.settings.secrets import Secret

Port = Annotated[int, Field(ge=0, le=65_535)]
Host = Annotated[str, Field(min_length=1)]
LogFormat = Literal["auto", "json", "text"]
LogLevel = Literal["info", "warning", "error"]
TraderId = Annotated[Name, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class PortSettings(Table):
    host: Host = "127.0.0.1"
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None

    @model_validator(mode="after")
    def _has_certificate(self) -> Self:
        if self.tls_certificate is None and (self.tls_key or self.tls_client_ca):
            raise ValueError("tls_key and tls_client_ca need tls_certificate")
        return self


class FixSettings(PortSettings):
    port: Port = 9878
    daily_reset_utc: TimeOfDay = time()
    max_unsent_bytes: Annotated[int, Field(ge=65_536)] = 16_000_000
    max_pending_logons: Annotated[int, Field(ge=1)] = 2000
    max_pending_logons_per_address: Annotated[int, Field(ge=1)] = 1000


class HttpSettings(PortSettings):
    port: Port = 8080
    operator_token: Secret
    max_pending_connections: Annotated[int, Field(ge=1)] = 256
    timeout_s: Annotated[float, Field(gt=0, le=3600)] = 10
    upload_memory_mb: Annotated[int, Field(ge=128, le=1_000_000)] = 1024
    public_metrics: bool = True
    tls_ca: Path | None = None  # signs the other partitions' certificates

    @model_validator(mode="after")
    def _speaks_tls(self) -> Self:
        if self.tls_ca and self.tls_certificate is None:
            raise ValueError("tls_ca needs tls_certificate")
        return self


class LogSettings(Table):
    format: LogFormat = "auto"
    level: LogLevel = "info"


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
    currency: Currency | None = None
    liquidity_band: Band | None = None
    tick_size: Price | None = None
    lot_size: Quantity = 1
    nominal: Price | None = None
    large_in_scale: Positive | None = None
    isin: str | None = None
    wkn: Name | None = None
    product: Product | None = None
    delivery_start: Day | None = None
    delivery_end: Day | None = None

    @field_validator("isin")
    @classmethod
    def _valid_isin(cls, text: str | None) -> str | None:
        if text is None:
            return None
        from stdnum import isin  # slow to import, and most venues have no ISIN

        if not isin.is_valid(text):
            raise ValueError(f"{text!r} is not a valid ISIN")
        return isin.compact(text)

    def completed(self, markets: Mapping[str, MarketSettings], rates: Collection[str]) -> Self:
        """With what it leaves out taken from its market. Raises ValueError where the two disagree."""
        owner = f"instrument {self.symbol}"
        check_known(owner, "market", self.market, markets)
        market = markets[self.market]
        share = market.shares.get(self.symbol)
        band, tick_size = self.liquidity_band, self.tick_size
        if band is None and tick_size is None:
            band, tick_size = (share.liquidity_band, None) if share else (None, market.tick_size)
        if (band is None) == (tick_size is None):
            raise ValueError(f"{owner} needs either liquidity_band or tick_size")
        if (band or 0) > market.liquidity_bands:
            raise ValueError(f"{owner} has liquidity_band {band}, but its rulebook has {market.liquidity_bands} bands")
        is_bond = market.quotation == "percent_of_par"
        if self.nominal is not None and not is_bond:
            raise ValueError(f"{owner} has a nominal, but its rulebook's quotation is {market.quotation}")
        currency = self.currency or (share.currency if share else market.currency)
        self._check_delivery(owner, market)
        if market.max_order_value:
            _need_rates(rates, currency, market.limit_currency)
        return self.model_copy(
            update={
                "currency": currency,
                "liquidity_band": band,
                "tick_size": tick_size,
                "nominal": (self.nominal or Decimal(100)) if is_bond else None,
                "large_in_scale": self.large_in_scale or (share.large_in_scale if share else None),
            }
        )

    def _check_delivery(self, owner: str, market: MarketSettings) -> None:
        start, end, keys = self.delivery_start, self.delivery_end, "product, delivery_start and delivery_end"
        if market.energy is None:
            if self.product or start or end:
                raise ValueError(f"{owner} is no energy future, so it has no {keys}")
        elif self.product is None or start is None or end is None:
            raise ValueError(f"{owner} is an energy future, so it needs {keys}")
        elif not 1971 <= start.year <= end.year <= 2999 or end < start:
            raise ValueError(f"{owner} cannot deliver from {start} to {end}")
        else:
            check_known(owner, "product", self.product, market.energy.products)


class MemberSettings(Table):
    id: Name
    market_maker: bool = False
    clears: list[str] = Field(default=[])
    limit_currency: Currency = "HUF"
    orders_per_second: Count = 0
    max_open_orders: Annotated[int, Field(ge=1)] = 2_000_000
    lei: str | None = None

    @field_validator("lei")
    @classmethod
    def _valid_lei(cls, text: str | None) -> str | None:
        return None if text is None else checked_lei(text)


class OrderLimits(Table):
    """A member's own limits, below the market's (TR 5.1.5-6)."""

    max_order_quantity: Quantity | None = None
    max_order_value: Positive | None = None


class TraderSettings(OrderLimits):
    id: TraderId
    member: str


class SessionSettings(OrderLimits):
    comp_id: Name
    member: str = ""
    password: Secret | None = None
    password_hash: Secret | None = None
    allow: list[IPvAnyNetwork] = Field(default=[])
    certificate_name: str = ""
    role: Literal["trading", "drop_copy", "market_data"] = "trading"
    fills_only: bool = False
    begin_string: Literal["FIX.4.2", "FIX.4.4", "FIXT.1.1"] = "FIX.4.4"
    extensions: bool = False
    orders_per_second: Count = 200
    throttle_mode: Literal["reject", "queue"] = "reject"
    throttle_queue: Annotated[int, Field(ge=1, le=100_000)] = 1000
    throttle_disconnect_s: Seconds = 30
    risk_manager: bool = False
    trader: TraderId | None = None
    require_audit_fields: bool = False
    account: Annotated[str, Field(pattern="^[ -~]{0,128}$")] = ""
    purpose: Literal["speculative", "hedging"] = "speculative"
    cancel_on_disconnect: bool = False
    price_reasonability: bool = False
    strict: bool = False
    reset_sequence: Literal["daily", "logon", "never"] = "daily"

    @field_validator("allow", mode="before")
    @classmethod
    def _addresses(cls, value: object) -> object:
        if value == [] or not isinstance(value, list) or not all(isinstance(each, str) for each in value):
            raise ValueError('must be a list of addresses or networks, as ["192.0.2.0/24"]; leave it out to allow any')
        return value

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if not self.member and (self.role != "market_data" or self.risk_manager):
            raise ValueError(f"session {self.comp_id} needs a member")
        if self.password is not None and self.password_hash is not None:
            raise ValueError(f"session {self.comp_id} needs either password or password_hash, not both")
        if self.fills_only and self.role != "drop_copy":
            raise ValueError(f"session {self.comp_id} has fills_only, which is for the role drop_copy")
        return self


class Settings(Table, BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PARKETT_", env_nested_delimiter="_", env_nested_max_split=1)

    comp_id: Name = "PARKETT"
    data_dir: Path
    durability: Literal["fsync", "os"] = "fsync"
    after_crash: Literal["resume", "halt"] = "resume"
    faults: bool = False
    journal: JournalSettings = Field(default_factory=JournalSettings)
    log: LogSettings = Field(default_factory=LogSettings)
    timezone: ZoneInfo = ZoneInfo("Europe/Budapest")
    fix: FixSettings = Field(default_factory=FixSettings)
    http: HttpSettings
    clock: ClockSettings = Field(default_factory=ClockSettings)
    fx: dict[Currency, Positive] = Field(default={})  # HUF for one unit
    markets: dict[Name, MarketSettings] = Field(default={})
    instruments: list[InstrumentSettings] = Field(default=[])
    members: list[MemberSettings] = Field(default=[])
    traders: list[TraderSettings] = Field(default=[])
    sessions: list[SessionSettings] = Field(default=[])
    partitions: list[PartitionSettings] = Field(default=[])
    partition: PartitionId | None = None  # the one that this process runs, or that a command is for
    wait_for_partitions: bool = False

    @field_validator("data_dir")
    @classmethod
    def _usable_path(cls, path: Path) -> Path:
        if "\0" in str(path):
            raise ValueError("a path cannot hold a NUL character")
        return path

    @field_validator("fx")
    @classmethod
    def _in_forints(cls, rates: dict[str, Decimal]) -> dict[str, Decimal]:
        if rates.get("HUF", 1) != 1:
            raise ValueError(f"the rates are in HUF, so HUF cannot be {rates['HUF']}")
        return rates

    @property
    def rates(self) -> dict[str, Decimal]:
        return {**self.fx, "HUF": Decimal(1)}

    @property
    def journal_dir(self) -> Path:
        return partition_dir(self.data_dir, self.partition)

    @property
    def own_instruments(self) -> list[InstrumentSettings]:
        symbols = self.layout().symbols
        return [each for each in self.instruments if symbols.get(each.symbol) == self.partition]

    def layout(self) -> Layout:
        return Layout(self.partitions, self.instruments)

    @model_validator(mode="after")
    def _agree(self) -> Self:
        return self.checked()

    def checked(self) -> Self:
        """Raises ValueError where its parts disagree."""
        prefixes = [each.energy.prefix for each in self.markets.values() if each.energy is not None]
        check_unique("segment prefix", prefixes)
        check_unique("instrument symbol", (each.symbol for each in self.instruments))
        check_unique("isin", (each.isin for each in self.instruments if each.isin))
        check_unique("wkn", (each.wkn for each in self.instruments if each.wkn))
        check_unique("member id", (each.id for each in self.members))
        check_unique("comp_id", [self.comp_id, *(each.comp_id for each in self.sessions)])
        check_unique("trader id", (f"{normal_code(each.id)} of {each.member}" for each in self.traders))
        currencies = {each.completed(self.markets, self.rates).currency or "" for each in self.instruments}
        currencies |= {each.currency for each in self.markets.values() if each.segment}
        members = {member.id: member for member in self.members}
        for member in self.members:
            for cleared in member.clears:
                check_known(f"member {member.id}", "member", cleared, members)
        for session in self.sessions:
            if session.certificate_name and self.fix.tls_client_ca is None:
                raise ValueError(f"session {session.comp_id} has a certificate_name, which needs fix.tls_client_ca")
        owners: list[SessionSettings | TraderSettings] = [
            *[each for each in self.sessions if each.member],
            *self.traders,
        ]
        for owner in owners:
            name = f"session {owner.comp_id}" if isinstance(owner, SessionSettings) else f"trader {owner.id}"
            check_known(name, "member", owner.member, members)
            for currency in sorted(currencies) if owner.max_order_value else ():
                _need_rates(self.rates, currency, members[owner.member].limit_currency)
        check_partitions(self)
        return self


def _need_rates(rates: Collection[str], currency: str, limit_currency: str) -> None:
    for each in (currency, limit_currency):
        if each not in rates and currency != limit_currency:
            raise ValueError(
                f"[fx] needs a rate for {each}, to apply max_order_value in {limit_currency} to {currency}"
            )
