"""The operator's actions on instruments and on whole markets."""

from collections.abc import Callable

from engine.commands import Action, Adjust, Command, Lift
from engine.events import Refused
from engine.instrument import Instrument
from engine.parameters import Parameters
from engine.phases import STOPPED, Phase
from gateway.admin import views
from gateway.admin.bodies import InstrumentAdjustment, NewListing, Rate, Reasoned
from gateway.admin.operator import OperatorError, check_member, record
from gateway.admin.views import Delisting, InstrumentSummary, InstrumentView, MarketView
from gateway.journal.records import MarketStopped, RateSet
from gateway.settings.venue import InstrumentSettings
from gateway.venue.batch import Batch
from gateway.venue.venue import Venue

_STOPS: dict[str, Phase] = {Action.HALT: Phase.HALTED, Action.SUSPEND: Phase.SUSPENDED}


class Supervisor:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._listings = venue.listings

    async def instruments(self, batch: Batch) -> list[InstrumentSummary]:
        return [views.summary(self._find(symbol), each) for symbol, each in self._listings.instruments.items()]

    async def instrument(self, symbol: str, batch: Batch) -> InstrumentView:
        return views.view(self._find(symbol), self._listings.instruments[symbol], self._venue.markets.now_us)

    async def propose(self, body: NewListing, batch: Batch) -> list[InstrumentSettings]:
        return [_admitted(self._listings.admit_alone, body)]

    async def add(self, body: NewListing, batch: Batch) -> InstrumentView:
        instrument = _admitted(self._listings.admit, body)
        record(self._venue, batch, "list", body.symbol, body)
        await self._venue.add_listings(batch, [instrument])
        return await self.instrument(body.symbol, batch)

    async def delist(self, symbol: str, body: Reasoned, batch: Batch) -> Delisting:
        self._find(symbol)
        record(self._venue, batch, "delist", symbol, body)
        return Delisting(symbol=symbol, cancelled_orders=await self._venue.delist(batch, symbol))

    async def adjust(self, symbol: str, body: InstrumentAdjustment, batch: Batch) -> InstrumentView:
        self._find(symbol)
        try:
            command = body.command(self._listings.rules[self._listings.instruments[symbol].market])
        except ValueError as error:
            raise OperatorError("parameter", str(error)) from None
        return await self.on_instrument(symbol, "adjust", command, body, batch)

    async def on_instrument(
        self, symbol: str, name: str, command: Command, body: Reasoned, batch: Batch
    ) -> InstrumentView:
        self._find(symbol)
        stop = self._listings.stopped.get(self._listings.instruments[symbol].market)
        if stop is None or name != Action.RESUME:
            await self._run(batch, [symbol], command)
        elif symbol not in stop.exempt:
            raise OperatorError("phase", f"cannot resume {symbol} while its market is {_STOPS[stop.action]}")
        record(self._venue, batch, name, symbol, body)
        if stop is not None and name in (*_STOPS, Action.RESUME):  # resumed, it now waits only for its market
            exempt = [each for each in stop.exempt if each != symbol] + ([symbol] if name in _STOPS else [])
            self._listings.record(batch, MarketStopped(stop.market, stop.action, exempt))
        return await self.instrument(symbol, batch)

    async def markets(self, batch: Batch) -> list[MarketView]:
        return [await self.market(market, batch) for market in self._listings.rules]

    async def market(self, market: str, batch: Batch) -> MarketView:
        phases = {symbol: self._find(symbol).phase for symbol in self._symbols(market)}
        stop, rulebook = self._listings.stopped.get(market), self._listings.rules[market].rulebook
        others = [each for each in self._venue.layout.trading(market) if each != self._venue.sharing.id]
        return MarketView(
            market=market,
            rulebook=rulebook,
            stopped=_STOPS[stop.action] if stop else None,
            phases=phases,
            other_partitions=others,
        )

    async def on_market(self, market: str, name: str, command: Command, body: Reasoned, batch: Batch) -> MarketView:
        symbols = self._symbols(market)
        if name in (*_STOPS, Action.RESUME):
            symbols = self._stop_or_resume(market, Action(name), symbols, batch)
        refused = await self._run(batch, symbols, command)
        record(self._venue, batch, f"{name}_market", market, body)
        return (await self.market(market, batch)).model_copy(update={"refused": refused})

    async def rates(self, batch: Batch) -> dict[str, str]:
        return {currency: f"{rate:f}" for currency, rate in self._listings.rates.items() if currency != "HUF"}

    async def set_rate(self, currency: str, body: Rate, batch: Batch) -> dict[str, str]:
        if currency == "HUF":
            raise OperatorError("parameter", "the rates are in HUF, so HUF has none")
        record(self._venue, batch, "set_rate", currency, body)
        self._listings.record(batch, RateSet(currency, body.rate))
        await self._run(batch, list(self._listings.instruments), Adjust(Parameters(fx={currency: body.rate})))
        return await self.rates(batch)

    def _stop_or_resume(self, market: str, action: Action, symbols: list[str], batch: Batch) -> list[str]:
        """The symbols to act on. One that is stopped for a reason of its own stays so when the market resumes."""
        stop = self._listings.stopped.get(market)
        if (stop is None and action is Action.RESUME) or (
            stop and (stop.action, action) == (Action.SUSPEND, Action.HALT)
        ):
            raise OperatorError(
                "phase", f"cannot {action} {market} while {'suspended' if stop else 'it is not stopped'}"
            )
        own = [each for each in symbols if stop is None or each in stop.exempt]
        if action is Action.RESUME:
            self._listings.record(batch, MarketStopped(market, "", []))
            return [each for each in symbols if each not in own and self._find(each).phase in STOPPED]
        exempt = [each for each in own if self._find(each).phase in STOPPED]
        self._listings.record(batch, MarketStopped(market, str(action), exempt))
        return [each for each in symbols if each not in exempt and self._find(each).phase is not _STOPS[action]]

    async def _run(self, batch: Batch, symbols: list[str], command: Command) -> dict[str, str]:
        """The refusals by symbol, or an error if every instrument refuses."""
        if isinstance(command, Lift) and command.member:
            check_member(self._venue, command.member)
        jobs = {symbol: self._venue.markets.submit(batch, symbol, command) for symbol in symbols}
        await self._venue.settle(batch)
        refused: dict[str, Refused] = {symbol: each for symbol, job in jobs.items() if (each := job.refusal())}
        if refused and len(refused) == len(jobs):
            raise OperatorError(refused[symbols[0]].code, refused[symbols[0]].detail)
        return {symbol: f"{each.code}: {each.detail}" for symbol, each in refused.items()}

    def _find(self, symbol: str) -> Instrument:
        task = self._venue.markets.tasks.get(symbol)
        if task is None:
            raise OperatorError("unknown_instrument", self._listings.absence(symbol))
        return task.instrument

    def _symbols(self, market: str) -> list[str]:
        if market not in self._listings.rules:
            raise OperatorError("unknown_market", f"{market} is not a market")
        return self._listings.symbols_of(market)


def _admitted(admit: Callable[[InstrumentSettings], InstrumentSettings], body: NewListing) -> InstrumentSettings:
    try:
        return admit(body)
    except ValueError as error:
        raise OperatorError("listing", str(error)) from None
