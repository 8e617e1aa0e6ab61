"""The instruments of the other partitions: those that the configuration gives them, and what they have said since."""

from gateway.journal.records import Placed
from gateway.orders.directory import Directory
from gateway.settings.partitions import Layout, in_words
from gateway.settings.venue import InstrumentSettings, Settings

Name = tuple[str, str]  # symbol, isin or wkn, and its value


def placed(instrument: InstrumentSettings) -> Placed:
    """The instrument is a completed one."""
    terms = instrument.currency or "", instrument.nominal is not None, instrument.isin or "", instrument.wkn or ""
    return Placed(instrument.symbol, instrument.market, *terms)


def names_of(instrument: InstrumentSettings | Placed) -> list[Name]:
    """Each is one instrument's in the whole venue."""
    return [(key, value) for key in ("symbol", "isin", "wkn") if (value := getattr(instrument, key))]


class Elsewhere:
    def __init__(self, settings: Settings, layout: Layout, directory: Directory) -> None:
        self.instruments: dict[tuple[int, str], Placed] = {}  # by partition and symbol
        self.partitions = layout.by_id
        self.own = settings.partition or 0
        self._settings = settings
        self._layout = layout
        self._directory = directory
        self._holders: dict[Name, list[tuple[int, str]]] = {}  # more than one only until a delisting is heard of
        for instrument in settings.instruments:
            if (partition := layout.symbols.get(instrument.symbol)) is not None and partition != settings.partition:
                self.place(partition, placed(instrument.completed(settings.markets, settings.rates)))

    def partition_of(self, symbol: str) -> int | None:
        holders = self._holders.get(("symbol", symbol))
        return holders[-1][0] if holders else None

    def named(self, symbol: str) -> dict[tuple[int, str], Placed]:
        return {key: self.instruments[key] for key in self._holders.get(("symbol", symbol), ())}

    def place(self, partition: int, entry: Placed) -> None:
        key = partition, entry.symbol
        before = self.instruments.pop(key, None)
        for name in [] if before is None else names_of(before):
            self._holders[name].remove(key)
            self._point(name)
        if entry.market and partition in self._layout.by_id:
            self.instruments[key] = entry
            for name in names_of(entry):
                self._holders.setdefault(name, []).append(key)
                self._point(name)

    def check_listing(self, instrument: InstrumentSettings) -> None:
        """Raises ValueError if it is not this partition's to list."""
        own, symbol = self._settings.partition, instrument.symbol
        if own is None:
            return
        if self._layout.symbols.get(symbol, own) != own:
            raise ValueError(f"the configuration gives {symbol} to partition {self._layout.symbols[symbol]}")
        if problem := self.market_problem(instrument.market):
            raise ValueError(problem)
        for name, market in self._settings.markets.items():
            if market.energy and symbol.startswith(f"{market.energy.prefix}-") and self.market_problem(name):
                raise ValueError(f"{symbol} is named like a contract of {name}, and {self.market_problem(name)}")

    def check_names(self, instrument: InstrumentSettings) -> None:
        """Raises ValueError if another partition has listed one of them."""
        for name in names_of(instrument):
            if holders := self._holders.get(name):
                raise ValueError(f"the {name[0]} {name[1]} is already listed, on partition {holders[-1][0]}")

    def market_problem(self, market: str) -> str:
        """Empty if this partition has a share of the market."""
        trading = self._layout.trading(market)
        return f"{market} trades on {in_words(trading)}" if trading and self._settings.partition not in trading else ""

    def _point(self, name: Name) -> None:
        if holders := self._holders[name]:
            partition, symbol = self._layout.by_id[holders[-1][0]], holders[-1][1]
            where = f"{symbol} trades on partition {partition.id}, at {partition.host} port {partition.fix_port}"
            self._directory.elsewhere[name] = symbol, where
        else:
            del self._holders[name], self._directory.elsewhere[name]
