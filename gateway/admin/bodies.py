"""What the operator's routes take, and the engine's command for each."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from msgspec.structs import replace
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    SecretStr,
    field_validator,
    model_validator,
)

from engine.commands import Adjust, Lift, MoveClose, Skip
from engine.orders import OrderType
from engine.parameters import Parameters
from engine.phases import Phase
from engine.rulebook import Limit
from gateway.passwords import PasswordHash, hash_password
from gateway.settings.fields import Positive, Price, Quantity, Table, scaled
from gateway.settings.instruments import build_ticks
from gateway.settings.rulebook import Band, Count, Day, RulebookSettings
from gateway.settings.venue import InstrumentSettings, MemberSettings, SessionSettings, TraderSettings
from gateway.venue.busts import Ground

_DAY_S = 86_400


def _written_out(time: str) -> str:
    if ":" not in time:  # or 20260304 would count as seconds since 1970
        raise ValueError("must be a date and a time with its UTC offset, as 2026-03-04T09:00:00Z")
    return time


Moment = Annotated[AwareDatetime, BeforeValidator(_written_out)]


class Reasoned(Table):
    model_config = ConfigDict(defer_build=False)

    reason: Annotated[str, Field(max_length=1000)] | None = None
    who: Annotated[str, Field(min_length=1, max_length=100)] | None = None

    def details(self) -> str:
        """For the journal. A secret is masked."""
        given = self.model_dump(mode="json", exclude={"reason", "who"}, exclude_none=True, exclude_unset=True)
        return " ".join(f"{key}={value}" for key, value in given.items())


NO_REASON = Reasoned()


class Newcomer(Reasoned):
    def settings(self) -> dict[str, Any]:
        """As the configuration would have them."""
        return self.model_dump(mode="json", exclude={"reason", "who"}, exclude_none=True, exclude_unset=True)


class NewMember(MemberSettings, Newcomer):
    model_config = ConfigDict(defer_build=False)

    cleared_by: str | None = None


class NewTrader(TraderSettings, Newcomer):
    model_config = ConfigDict(defer_build=False)


class NewSession(SessionSettings, Newcomer):
    model_config = ConfigDict(defer_build=False)

    @field_validator("password", "password_hash", mode="before")
    @classmethod
    def _given_outright(cls, value: object) -> object:
        if isinstance(value, dict):
            raise ValueError("must be a string; only the configuration can name a file or a variable")
        return value

    @field_validator("password_hash")
    @classmethod
    def _sound_hash(cls, value: SecretStr | None) -> SecretStr | None:
        if value is not None:
            PasswordHash(value.get_secret_value())
        return value

    def settings(self) -> dict[str, Any]:
        """Slow, since it hashes the password."""
        settings = {key: value for key, value in super().settings().items() if key != "password"}
        if self.password is not None:
            settings["password_hash"] = hash_password(self.password.get_secret_value())
        elif self.password_hash is not None:
            settings["password_hash"] = self.password_hash.get_secret_value()
        return settings


class Suspension(Reasoned):
    reason: Annotated[str, Field(min_length=1, max_length=1000)]
    last_day: Day | None = None


class RequestRate(Reasoned):
    orders_per_second: Count


def _needs_one_of(*counts: str) -> ConfigDict:
    """Only for the schema; a validator gives the clearer error."""
    choices: list[JsonValue] = [{"required": [key], "properties": {key: {"type": "integer"}}} for key in counts]
    return ConfigDict(json_schema_extra={"anyOf": choices})


class MarketRates(Reasoned):
    model_config = _needs_one_of("orders_per_second", "member_orders_per_second")

    orders_per_second: Count | None = None
    member_orders_per_second: Count | None = None

    @model_validator(mode="after")
    def _one_at_least(self) -> Self:
        if self.orders_per_second is None and self.member_orders_per_second is None:
            raise ValueError("give orders_per_second, member_orders_per_second or both")
        return self


class BustRequest(Reasoned):
    member: str


class Bust(Reasoned):
    ground: Ground


class Negotiation(Reasoned):
    allowed: bool


class Upload(Reasoned):
    """All but `name` settle what a file leaves ambiguous."""

    name: Annotated[str, Field(max_length=200)] = "the file"
    encoding: Annotated[str, Field(max_length=40)] | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    sheet: Annotated[str, Field(max_length=100)] | None = None


class Advance(Reasoned):
    advance_seconds: Annotated[Decimal, Field(ge=0, le=366 * _DAY_S)]


class NewListing(InstrumentSettings, Reasoned):
    model_config = ConfigDict(defer_build=False)


class Rate(Reasoned):
    rate: Positive


class SequenceNumbers(Reasoned):
    model_config = _needs_one_of("next_in", "next_out")

    next_in: Annotated[int, Field(ge=1, lt=2**31)] | None = None
    next_out: Annotated[int, Field(ge=1, lt=2**31)] | None = None

    @model_validator(mode="after")
    def _one_at_least(self) -> Self:
        if self.next_in is None and self.next_out is None:
            raise ValueError("give next_in, next_out or both")
        return self


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("must hold no control characters")
    return text


def _printable_lines(text: str) -> str:
    return "\n".join(map(_printable, text.splitlines()))


class News(Reasoned):
    headline: Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_printable)]
    text: Annotated[str, Field(max_length=10_000), AfterValidator(_printable_lines)] = ""


class MarketAdjustment(Reasoned):
    dynamic_corridor_pct: Positive | None = None
    static_corridor_pct: Positive | None = None
    collar_pct: Positive | None = None
    max_order_quantity: Quantity | None = None
    max_order_value: Positive | None = None
    order_types: frozenset[OrderType] | None = None

    def parameters(self) -> Parameters:
        keys = MarketAdjustment.model_fields.keys() - Reasoned.model_fields.keys()
        return Parameters(**{key: getattr(self, key) for key in keys})


class InstrumentAdjustment(MarketAdjustment):
    reference_price: Price | None = None
    base_price: Price | None = None
    tick_size: Price | None = None
    liquidity_band: Band | None = None
    lot_size: Quantity | None = None

    @model_validator(mode="after")
    def _one_tick(self) -> Self:
        if self.tick_size and self.liquidity_band:
            raise ValueError("give either liquidity_band or tick_size")
        return self

    def command(self, market: RulebookSettings) -> Adjust:
        """Raises ValueError for a band that the market does not have."""
        band = self.liquidity_band
        if (band or 0) > market.liquidity_bands:
            raise ValueError(f"liquidity_band is {band}, but the rulebook has {market.liquidity_bands} bands")
        return Adjust(
            replace(
                self.parameters(),
                reference_price=None if self.reference_price is None else scaled(self.reference_price),
                base_price=None if self.base_price is None else scaled(self.base_price),
                ticks=build_ticks(market, band, self.tick_size).rows if band or self.tick_size else None,
                lot_size=self.lot_size,
            )
        )


class Lifting(Reasoned):
    limit: Limit
    value: Positive
    seconds: Annotated[int, Field(ge=0, le=31 * _DAY_S)]
    member: str | None = None

    def command(self) -> Lift:
        return Lift(self.limit, self.value, self.seconds, self.member or "")


class Extension(Reasoned):
    seconds: Annotated[int, Field(gt=0, le=_DAY_S)]

    def command(self) -> MoveClose:
        return MoveClose(self.seconds)


class Shortening(Extension):
    def command(self) -> MoveClose:
        return MoveClose(-self.seconds)


class Skipping(Reasoned):
    phase: Phase

    def command(self) -> Skip:
        return Skip(self.phase)
