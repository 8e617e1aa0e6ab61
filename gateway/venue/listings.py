"""Which instruments are listed, the exchange rates, and which markets are stopped.

The configuration is the starting point. The operator's changes are journal entries on top of it, applied by the same
code on a running venue and in recovery.
"""

import secrets
from datetime import date
from decimal import Decimal

import structlog
from msgspec.structs import asdict

from engine.commands import Action, Adjust, Operate, Restart
from engine.events import Traded
from engine.instrument import Instrument
from engine.parameters import Parameters
from engine.phases import STOPPED
from engine.restoring import adjustments_of, restore
from gateway.energy.contracts import Contract, delivery_hours, listed_on
from gateway.energy.settlements import Settlements
from gateway.journal.images import ListingImage
from gateway.journal.records import Delisted, Listed, MarketStopped, Outcome, RateSet
from gateway.orders.audit import AuditRules
from gateway.orders.directory import Directory
from gateway.settings.instruments import build_listing, build_rulebook
from gateway.settings.partitions import IDS_PER_PARTITION
from gateway.settings.venue import InstrumentSettings, Settings
from gateway.venue.batch import Batch
from gateway.venue.elsewhere import Elsewhere
from gateway.venue.facts import Facts
from gateway.venue.feeds import Feeds
from gateway.venue.markets import Markets

log = structlog.get_logger()

ListingEntry = Listed | Delisted | RateSet | MarketStopped
_OUTLASTING = ("reference_price", "base_price", "settlement_price", "fx")  # they move on anyway, or have own warnings


class Listings:
    def __init__(self, settings: Settings, markets: Markets, directory: Directory, feeds: Feeds, facts: Facts) -> None:
        self._feeds = feeds
        self._facts = facts
        self.settlements = Settlements()
        self.rules = settings.markets
        self.rates = settings.rates
        self.instruments: dict[str, InstrumentSettings] = {}
        self.stopped: dict[str, MarketStopped] = {}
        self.throttled_markets: set[str] = set()  # by the operator
        self._settings = settings
        self._markets = markets
        self.directory = directory
        self.elsewhere = Elsewhere(settings, settings.layout(), directory)
        self._seed = secrets.randbits(128) if settings.clock.seed is None else settings.clock.seed
        self._rulebooks = {name: build_rulebook(name, each, settings.timezone) for name, each in self.rules.items()}
        self._audit_rules = {
            name: AuditRules(each.short_codes == "alphanumeric", each.require_audit_fields)
            for name, each in self.rules.items()
        }
        self.trade_counts: dict[str, int] = {}  # of unlisted symbols, so that no trade id comes twice
        self.changes: list[ListingEntry] = []
        self._dropped: set[str] = set()  # in the journal, but no longer in the configuration
        self._delisted: set[str] = set()
        self._unlistable: dict[str, str] = {}
        for instrument in settings.own_instruments:
            self._add(instrument.completed(self.rules, self.rates))

    def admit(self, instrument: InstrumentSettings) -> InstrumentSettings:
        """The instrument, completed. Raises ValueError if it cannot be listed."""
        completed = self.admit_alone(instrument)
        self.elsewhere.check_names(instrument)
        return completed

    def admit_alone(self, instrument: InstrumentSettings) -> InstrumentSettings:
        """Without what is known of other partitions' listings, which holds only just after asking them."""
        self.elsewhere.check_listing(instrument)
        for other in self.instruments.values():
            for key in ("symbol", "isin", "wkn"):
                if getattr(instrument, key) is not None and getattr(instrument, key) == getattr(other, key):
                    raise ValueError(f"the {key} {getattr(other, key)} is already listed")
        return instrument.completed(self.rules, self.rates)

    def absence(self, symbol: str) -> str:
        """Why it is not one of `instruments`."""
        partition = self.elsewhere.partition_of(symbol)
        return f"{symbol} is not listed" if partition is None else f"{symbol} trades on partition {partition}"

    def symbols_of(self, market: str) -> list[str]:
        return [symbol for symbol, instrument in self.instruments.items() if instrument.market == market]

    def record(self, batch: Batch, entry: ListingEntry) -> None:
        batch.entries.append(entry)
        self.apply(entry)

    def apply(self, entry: ListingEntry) -> None:
        self.changes.append(entry)
        if isinstance(entry, RateSet):
            self.rates[entry.currency] = entry.rate
        elif isinstance(entry, MarketStopped):
            self.stopped[entry.market] = entry
            if not entry.action:
                del self.stopped[entry.market]
        elif isinstance(entry, Delisted):
            self._remove(entry.symbol)
        elif entry.symbol not in self.instruments:  # or it has since been added to the configuration
            try:
                self._add(self.admit_alone(InstrumentSettings.model_validate(entry.settings)))
            except ValueError as error:
                self._unlistable[entry.symbol] = str(error)

    def recover(self, outcome: Outcome) -> None:
        task = self._markets.tasks.get(outcome.symbol)
        if task is not None:
            for event in outcome.events:
                task.instrument.apply(event)
        elif outcome.symbol:
            self._dropped.add(outcome.symbol)
            for trade in [each for each in outcome.events if type(each) is Traded]:
                self.trade_counts[outcome.symbol] = trade.number

    def restore(self, images: dict[str, ListingImage], trade_counts: dict[str, int]) -> None:
        self.trade_counts = trade_counts | {symbol: each.instrument.trade_count for symbol, each in images.items()}
        for symbol in trade_counts.keys() & self.instruments.keys():  # it is back in the configuration
            self._add(self.instruments[symbol])
        for symbol, image in images.items():
            feed = self._feeds.by_symbol.get(symbol)
            if feed is None:
                self._dropped.add(symbol)
            else:
                restore(feed.instrument, image.instrument)
                feed.changed_at_us = image.changed_at_us
                feed.statistics.restore(image.phase, image.auction, image.trades)

    def halt_markets(self, batch: Batch) -> list[str]:
        """Those that were not stopped already. Each instrument takes the halt when it starts."""
        markets = [market for market in self.rules if market not in self.stopped]
        for market in markets:
            exempt = [each for each in self.symbols_of(market) if self._markets.tasks[each].instrument.phase in STOPPED]
            self.record(batch, MarketStopped(market, str(Action.HALT), exempt))
        return markets

    def start(self, batch: Batch, symbol: str, halts: bool = False) -> None:
        """Bring an instrument up to the present, at a start of the venue or when it is listed."""
        instrument, stop = self._markets.tasks[symbol].instrument, self.stopped.get(self.instruments[symbol].market)
        settings = self.instruments[symbol]
        self._facts.record_instrument(batch, settings, self.rules[settings.market], instrument.listing.contract_size)
        self._markets.submit(batch, symbol, Restart(halts))
        if instrument.listing.fx != self.rates:
            self._markets.submit(batch, symbol, Adjust(Parameters(fx=dict(self.rates))))
        if not halts and stop is not None and symbol not in stop.exempt and instrument.phase not in STOPPED:
            self._markets.submit(batch, symbol, Operate(Action(stop.action)))

    def roll(self, today: date) -> tuple[list[str], list[InstrumentSettings]]:
        """The energy futures whose delivery has begun, and those that the calendar now adds."""
        due = [each.symbol for each in self.instruments.values() if (each.delivery_start or date.max) <= today]
        new = [
            InstrumentSettings(
                symbol=contract.symbol,
                market=name,
                reference_price=market.energy.reference_price,
                product=contract.product,
                delivery_start=contract.start,
                delivery_end=contract.end,
            )
            for name, market in self.rules.items()
            if market.energy is not None and not self.elsewhere.market_problem(name)
            for contract in listed_on(today, market.energy)
            if contract.symbol not in self.instruments and contract.symbol not in self._delisted
        ]
        return due, new

    def warn_of_overrides(self) -> None:
        """Someone who edits the configuration must learn where the journal overrules it."""
        configured: dict[str, Decimal] = self._settings.fx
        for currency in [each for each in configured if configured[each] != self.rates[each]]:
            log.warning("overridden", key=f"fx.{currency}", reason=f"the operator has set {self.rates[currency]}")
        for market in sorted(self.throttled_markets):
            log.warning("overridden", key=f"markets.{market}", reason="the operator has set its throttle")
        for symbol, task in self._markets.tasks.items():
            adjusted = asdict(adjustments_of(task.instrument))
            if names := [name for name, value in adjusted.items() if value is not None and name not in _OUTLASTING]:
                log.warning("overridden", symbol=symbol, reason=f"the operator has set {', '.join(sorted(names))}")
        for instrument in self._settings.own_instruments:
            if instrument.symbol in self._delisted:
                again = ", and listed it again" if instrument.symbol in self.instruments else ""
                log.warning("overridden", symbol=instrument.symbol, reason=f"the operator has delisted it{again}")
        for symbol, reason in self._unlistable.items():
            log.warning("not_listed", symbol=symbol, reason=f"the configuration no longer allows it: {reason}")
        for symbol in sorted(self._dropped - self._unlistable.keys()):
            log.warning("not_configured", symbol=symbol, reason="the next snapshot forgets its phase and prices")

    def _add(self, instrument: InstrumentSettings) -> None:
        symbol, market = instrument.symbol, instrument.market
        rules, size = self.rules[market], 1
        start, end = instrument.delivery_start, instrument.delivery_end
        if rules.energy is not None and instrument.product and start and end:
            size = delivery_hours(start, end, rules.energy, self._settings.timezone)
            self.settlements.contracts[symbol] = (market, Contract(symbol, instrument.product, start, end))
        # A symbol may move between partitions, so each numbers its trades in its own range.
        trade_count = self.trade_counts.get(symbol, (self._settings.partition or 0) * IDS_PER_PARTITION)
        listing = build_listing(instrument, rules, self.rates, size)
        traded = Instrument(listing, self._rulebooks[market], self._seed, trade_count=trade_count)
        self._markets.add(traded)
        self.directory.add(symbol, instrument.isin, instrument.wkn, market, self._audit_rules[market])
        self._feeds.add(traded, market)
        self.instruments[symbol] = instrument
        self._dropped.discard(symbol)
        self._unlistable.pop(symbol, None)

    def _remove(self, symbol: str) -> None:
        self._delisted.add(symbol)
        self._dropped.discard(symbol)
        self._unlistable.pop(symbol, None)
        for market, stop in self.stopped.items():
            self.stopped[market] = MarketStopped(market, stop.action, [each for each in stop.exempt if each != symbol])
        if self.instruments.pop(symbol, None) is not None:
            self.trade_counts[symbol] = self._markets.remove(symbol).trade_count
            self.directory.remove(symbol)
            self._feeds.by_symbol.pop(symbol, None)
