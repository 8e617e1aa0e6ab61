"""What an order is worth, in a limit's currency (P24 4), and for a bond in percent of its nominal."""

from decimal import Decimal
from fractions import Fraction

from engine.events import Refused
from engine.prices import SCALE, format_price
from engine.rulebook import Listing


class Valuation:
    """Limits are converted, once each, into price times quantity, so that no order needs converting."""

    def __init__(self, listing: Listing) -> None:
        self._currency = listing.currency
        self._rates = listing.fx
        self._multiplier = (
            Fraction(listing.contract_size) if listing.nominal is None else Fraction(listing.nominal) / 100
        )
        self._converted: dict[tuple[Decimal, str], tuple[int, int]] = {}
        self._latest_amount: Decimal | None = None  # nearly always the rulebook's
        self._latest_currency: str | None = None  # it has a rate, then
        self._latest_most = 0

    def no_rate(self, currency: str) -> Refused | None:
        """Why a limit in this currency cannot be applied, if it cannot."""
        if currency is not self._latest_currency and currency != self._currency:
            for each in (currency, self._currency):
                if each not in self._rates:
                    return Refused("fx_rate", f"a limit is in {currency}, and the operator has set no rate for {each}")
        return None

    def most(self, amount: Decimal, currency: str) -> int:
        """The highest price times quantity that is worth no more than the amount."""
        if amount is not self._latest_amount or currency is not self._latest_currency:
            self._latest_most = self._convert(amount, currency)[0]
            self._latest_amount, self._latest_currency = amount, currency
        return self._latest_most

    def least(self, amount: Decimal, currency: str) -> int:
        """The lowest price times quantity that is worth the amount."""
        return self._convert(amount, currency)[1]

    def describe(self, price_times_quantity: int) -> str:
        return format_price(int(price_times_quantity * self._multiplier))

    def _convert(self, amount: Decimal, currency: str) -> tuple[int, int]:
        bounds = self._converted.get((amount, currency))
        if bounds is None:
            exact = Fraction(amount) * SCALE / self._multiplier
            if currency != self._currency:
                exact *= Fraction(self._rates[currency]) / Fraction(self._rates[self._currency])
            bounds = (exact.numerator // exact.denominator, -(-exact.numerator // exact.denominator))
            self._converted[amount, currency] = bounds
        return bounds
