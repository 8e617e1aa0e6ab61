"""The traders' shared picture of the market, kept up to date from one market data session."""

from engine.phases import Phase
from engine.prices import parse_price
from gateway.client.connection import Client, Reply
from gateway.client.traders.security import BUY, SELL, Security
from gateway.errors import ParkettError
from gateway.settings.venue import Settings

MAX_SECURITIES = 100
_DEPTH = 20
_SIDES = {"0": BUY, "1": SELL}  # MDEntryType(269)
_TRADE = "2"
_DELETE = "2"  # MDUpdateAction(279)
_DELISTED = ("19", "20")  # SecurityTradingStatus(326)


class Board:
    def __init__(self, settings: Settings) -> None:
        self.securities: dict[str, Security] = {}
        self.is_list_stale = False
        self._settings = settings
        self._subscribed: set[str] = set()

    def forget_subscriptions(self) -> None:
        """They end with their connection."""
        self._subscribed.clear()
        self.is_list_stale = True

    def read_list(self, client: Client) -> None:
        """Finds new listings, and reference prices that the operator has set."""
        client.send("x", {320: "list", 559: 4})
        self.refresh(client)
        for symbol in [each for each in self.securities if each not in self._subscribed]:
            self._subscribed.add(symbol)
            client.send("e", {324: symbol, 55: symbol, 263: 1})
            types = [(269, each) for each in (*_SIDES, _TRADE)]
            head = [(262, symbol), (263, 1), (264, _DEPTH), (265, 1), (267, len(types))]
            client.send("V", [*head, *types, (146, 1), (55, symbol)])
        self.refresh(client)
        self.is_list_stale = False

    def refresh(self, client: Client) -> None:
        for reply in client.replies():
            if reply[35] == "y":
                for entry in reply.entries(55):
                    self._list(entry)
            elif security := self.securities.get(reply.get(55, "")):
                self._update(security, reply)

    def _list(self, entry: dict[int, str]) -> None:
        symbol, terms = entry[55], dict(word.partition("=")[::2] for word in entry[58].split())
        if terms.get("partition") not in (None, str(self._settings.partition)):
            if self._settings.partition is None:
                raise ParkettError("the venue has partitions, but the configuration has not; is it this venue's?")
            return
        reference = parse_price(terms["reference_price"])
        if symbol in self.securities:
            self.securities[symbol].see_reference(reference)
        elif len(self.securities) < MAX_SECURITIES:
            market = entry[58].removeprefix("market=").rpartition(" reference_price=")[0]
            if market not in self._settings.markets:
                raise ParkettError(
                    f"the venue has a market {market}, but the configuration has not; is it this venue's?"
                )
            tick, lot = parse_price(terms["tick_size"]), int(entry.get(561, 1))
            self.securities[symbol] = Security(symbol, market, lot, reference, tick, self._settings)

    def _update(self, security: Security, reply: Reply) -> None:
        if reply[35] == "f" and reply.get(326) in _DELISTED:
            del self.securities[security.symbol]
            self._subscribed.discard(security.symbol)
        elif reply[35] == "f":
            self.is_list_stale |= not security.is_open  # which is when the operator can set its price
            security.phase = Phase(reply.get(58) or reply[336])  # FIX 4.2 has no Text here
        elif reply[35] in ("W", "X"):
            if reply[35] == "W":
                security.levels = {BUY: {}, SELL: {}}
            for entry in reply.entries(269 if reply[35] == "W" else 279):
                price = parse_price(entry.get(270, "0"))
                if entry[269] == _TRADE:
                    if reply[35] == "X" and 58 not in entry:  # a bust and a negotiated trade have a Text
                        security.see_reference(price)
                elif entry.get(279) == _DELETE:
                    security.levels[_SIDES[entry[269]]].pop(price, None)
                elif price:  # market orders have none, and trade with whatever comes
                    security.levels[_SIDES[entry[269]]][price] = int(entry[271])
