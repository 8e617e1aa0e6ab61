"""One instrument as the traders see it: its terms, its public book, and what they believe it is worth."""

from collections import deque
from random import Random

from engine.phases import RULES, Entry, Phase
from engine.prices import SCALE, TickTable
from gateway.settings.instruments import build_ticks
from gateway.settings.venue import Settings

BUY, SELL = "buy", "sell"
OTHER = {BUY: SELL, SELL: BUY}
SIGN = {BUY: 1, SELL: -1}

_ORDER_VALUE_HUF = 300_000
_ORDER_MW = 5
_PULL = 0.004  # the share of the way back to the anchor, in each step
_TREND_MEMORY = 0.9


class Security:
    """Prices are the engine's scaled integers."""

    def __init__(self, symbol: str, market: str, lot: int, reference: int, tick: int, settings: Settings) -> None:
        self.symbol, self.lot = symbol, lot
        self.rules = rules = settings.markets[market]
        self.phase = Phase.CLOSED
        self.levels: dict[str, dict[int, int]] = {BUY: {}, SELL: {}}
        self.reference = self.home = reference
        self.value = self.anchor = float(reference)
        self.recent: deque[int] = deque(maxlen=20)  # the reference price, step by step
        self.shock: str | None = None  # the side that news has favoured, until the fund has acted on it
        self._trend = 0.0

        tables = [rules.ticks(band + 1) for band in range(rules.liquidity_bands)]
        unit_huf = reference / SCALE * float(settings.rates.get(rules.currency, 1))
        if listed := next((each for each in settings.instruments if each.symbol == symbol), None):
            listed = listed.completed(settings.markets, settings.rates)
            tables.insert(0, build_ticks(rules, listed.liquidity_band, listed.tick_size))
            unit_huf = reference / SCALE * float(settings.rates.get(listed.currency or "", 1))
            unit_huf *= float(listed.nominal or 100) / 100
            self.home = int(listed.reference_price * SCALE)
        # The security list has only the tick at the reference price.
        self.ticks = next((each for each in tables if each.tick_at(reference) == tick), TickTable([(0, tick)]))
        self._usual_lots = (_ORDER_MW if rules.energy else _ORDER_VALUE_HUF / unit_huf) / lot
        self._volatility = 3e-4 if rules.energy else 3e-5 if rules.quotation == "percent_of_par" else 1.5e-4

    @property
    def is_open(self) -> bool:
        """Whether day orders can be entered, amended and cancelled."""
        return RULES[self.phase].entry is Entry.ALL

    @property
    def gap(self) -> float:
        """The usual distance between two price levels."""
        return max(self.ticks.tick_at(int(self.value)), 2 * self._volatility * self.value)

    def price(self, side: str, gaps: float) -> int:
        """On the tick, so many gaps from the value on the side's own half of the book."""
        price = max(int(self.value - SIGN[side] * gaps * self.gap), self.ticks.tick_at(0))
        return self.ticks.round_down(price) if side == BUY else self.ticks.round_up(price)

    def gaps_of(self, side: str, price: int) -> float:
        return SIGN[side] * (self.value - price) / self.gap

    def quantity(self, random: Random, scale: float = 1) -> int:
        lots = float(f"{self._usual_lots * scale * random.lognormvariate(0, 0.5):.2g}")
        return max(1, min(round(lots), self.rules.max_order_quantity // self.lot)) * self.lot

    def see_reference(self, price: int) -> None:
        """A price far from the value is someone else's news: a large order, or the operator's adjustment."""
        if price != self.reference and abs(price - self.value) > max(0.03 * self.value, 15 * self.gap):
            self.value = self.anchor = float(price)
        self.reference = price

    def move(self, random: Random) -> None:
        """A random walk with short trends, which is drawn back to its anchor."""
        self._trend = _TREND_MEMORY * self._trend + random.gauss(0, self._volatility / 8)
        change = self._trend + random.gauss(0, self._volatility)
        if self.phase is Phase.EXTENDED_VOLATILITY:  # the venue would not have the price, so give it up
            self.value = self.anchor = float(self.reference)
        elif self.is_open:
            self.value += self.value * change + _PULL * (self.anchor - self.value)
        self.recent.append(self.reference)

    def jump(self) -> float:
        """A move that leaves the dynamic corridor but needs no operator to end its auction, or 0 if there is none."""
        width = float(self.rules.dynamic_corridor_pct) / 100
        size = width + max(0.15 * width, 8 * self.gap / self.value)
        room = min(width * float(self.rules.extended_corridor_multiple), float(self.rules.collar_pct or 100) / 200)
        return size if size + 8 * self.gap / self.value < room and self.rules.quotation == "per_unit" else 0

    def take_shock(self, random: Random) -> None:
        """Back towards the listing price if it is far from it, so that shocks never add up to the collar."""
        side = random.choice((BUY, SELL))
        if abs(self.value / self.home - 1) > self.jump() / 2:
            side = BUY if self.value < self.home else SELL
        self.value = self.anchor = self.reference * (1 + SIGN[side] * self.jump())
        self.shock = side
