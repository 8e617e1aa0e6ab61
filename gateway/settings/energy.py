"""An energy segment's keys: which futures it lists, and their price limits (HX 2.3, 2.5, 2.8)."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gateway.settings.fields import Name, Price, Table, TimeOfDay, nearest

Product = Literal["year", "season", "quarter", "month", "week", "weekend", "day", "balance_of_month"]
Percent = Annotated[Decimal, Field(ge=0, le=10**6, decimal_places=6)]  # 0: not applied

OTR_KEYS = ("max_count", "max_volume", "market_maker_max_count", "market_maker_max_volume")


class ProductSettings(Table):
    listed: Annotated[int, Field(ge=0, le=400)]  # how many are listed ahead
    warn_pct: Percent = Decimal(0)  # from the best bid or offer
    reject_pct: Percent = Decimal(0)  # from the last settlement price
    error_pct: Percent = Decimal(0)  # an obvious error, from the settlement price
    error_comparison_pct: Percent = Decimal(0)  # the same from the comparison price, for want of a settlement price


class SegmentSettings(Table):
    prefix: Annotated[Name, Field(max_length=32)]  # the whole symbol has to be a name too
    day_starts: TimeOfDay  # of a delivery day, in the venue's time zone
    reference_price: Price  # a contract's price when it is listed
    warn_at_or_below: Price
    warn_at_or_above: Price
    comparison: Literal["power", "gas"]  # HX 2.5.1 or 2.5.2
    products: dict[Product, ProductSettings]
    otr: dict[str, Annotated[int, Field(ge=0, strict=True)]] = Field(default={})  # overrides the market's limits

    @field_validator("otr")
    @classmethod
    def _only_limits(cls, limits: dict[str, int]) -> dict[str, int]:
        for key in limits:
            if key not in OTR_KEYS:
                raise ValueError(f"unknown key {key!r}; {nearest(key, OTR_KEYS)}")
        return limits

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.warn_at_or_below >= self.warn_at_or_above:
            raise ValueError("warn_at_or_below is not below warn_at_or_above, so every price would draw a warning")
        if "balance_of_month" in self.products and self.products["balance_of_month"].listed > 1:
            raise ValueError("there is one balance_of_month at a time, so its listed is 0 or 1")
        return self
