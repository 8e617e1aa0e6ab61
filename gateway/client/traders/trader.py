"""What every simulated trader does: sends requests, keeps its own orders from the reports, and backs off if refused."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from random import Random

from engine.phases import Phase
from engine.prices import format_price, parse_price
from gateway.client.connection import Client, Reply
from gateway.client.describe import SIDES, is_refusal, refusal_code
from gateway.client.traders.security import BUY, SELL, Security

_REQUESTS_PER_STEP = 30  # under HUDEX's 100 in a second
_BARRED_STEPS = 10
_REFUSED_STEPS = 20
_NON_PERSISTENT = {18: "Q"}  # so a halt, a disconnect or a restart leaves nothing of the trader's behind
_OWN_ORDERS_YIELD = {2362: "1", 2964: 2}


@dataclass(frozen=True)
class Resting:
    cl_ord_id: str
    side: str
    price: int
    leaves: int
    filled: int = 0
    is_quote: bool = False


class Trader(ABC):
    """A strategy overrides `trade`."""

    def __init__(self, random: Random, orders_per_second: int) -> None:
        self.random = random
        self.resting: defaultdict[str, dict[str, Resting]] = defaultdict(dict)  # by symbol, then OrderID or quote side
        self.requests = 0
        self.refusals: Counter[str] = Counter()
        self.is_barred = False  # killed or suspended
        self.step_number = 0
        self._most_per_step = max(1, min(_REQUESTS_PER_STEP, (orders_per_second or 1000) // 3))
        self._budget = 0
        self._idle_until: dict[str, int] = {}  # by symbol; "" for all of them
        self._quotes: dict[str, tuple[str, dict[str, Resting]]] = {}  # unanswered, by QuoteID
        self._symbols: dict[str, str] = {}  # of this step's requests, by id
        self._client: Client

    @abstractmethod
    def trade(self, security: Security) -> None: ...

    def attach(self, client: Client) -> None:
        client.replies()  # what it missed is about orders that ended with the last connection
        self._client = client

    def detach(self) -> None:
        self.resting.clear()
        self._quotes.clear()

    def step(self, securities: Iterable[Security]) -> None:
        self.step_number += 1
        self._read(self._client.arrived())
        if self._idle_until.get("", 0) > self.step_number:
            return
        self._budget = 1 if self.is_barred else self._most_per_step
        self._symbols.clear()
        chosen = [
            each for each in securities if each.is_open and self._idle_until.get(each.symbol, 0) <= self.step_number
        ]
        self.random.shuffle(chosen)
        for security in sorted(chosen, key=lambda each: each.shock is None):
            if security.phase is Phase.EXTENDED_VOLATILITY:
                self.withdraw(security)  # on T7 it ends once the book no longer crosses
            else:
                self.trade(security)
        if self._symbols:
            self.is_barred = False
            self._read(self._client.replies())

    def orders(self, security: Security, side: str | None = None) -> list[Resting]:
        return [each for each in self.resting[security.symbol].values() if side in (None, each.side)]

    def order(self, security: Security, side: str, quantity: int, price: int, *, immediate: bool = False) -> None:
        if self._may_send():
            fields = _OWN_ORDERS_YIELD | ({} if immediate else _NON_PERSISTENT)
            if security.phase is Phase.TRADE_AT_CLOSE:
                fields[30625] = "Y"
            terms, validity = (side, security.symbol, quantity, format_price(price)), "ioc" if immediate else "day"
            self._symbols[self._client.order(*terms, validity=validity, fields=fields)] = security.symbol

    def amend(self, security: Security, order: Resting, price: int) -> None:
        if self._may_send():
            terms = (order.side, security.symbol, order.filled + order.leaves, format_price(price))
            self._symbols[self._client.amend(order.cl_ord_id, *terms)] = security.symbol

    def cancel(self, security: Security, order: Resting) -> None:
        if self._may_send():
            self._symbols[self._client.cancel(order.cl_ord_id, order.side, security.symbol)] = security.symbol

    def quote(self, security: Security, bid: int, ask: int, quantity: int) -> None:
        if self._may_send():
            quote_id = f"q{self.requests}"
            sides = {
                side: Resting(quote_id, side, at, quantity, is_quote=True) for side, at in ((BUY, bid), (SELL, ask))
            }
            self._quotes[quote_id], self._symbols[quote_id] = (security.symbol, sides), security.symbol
            terms = {132: format_price(bid), 133: format_price(ask), 134: quantity, 135: quantity}
            self._client.send("S", {117: quote_id, 55: security.symbol, **terms})

    def withdraw(self, security: Security) -> None:
        orders = self.orders(security)
        for order in [each for each in orders if not each.is_quote]:
            self.cancel(security, order)
        if any(each.is_quote for each in orders) and self._may_send():
            quote_id = f"q{self.requests}"
            self._quotes[quote_id], self._symbols[quote_id] = (security.symbol, {}), security.symbol
            self._client.send("Z", [(117, quote_id), (298, 1), (295, 1), (55, security.symbol)])

    def _may_send(self) -> bool:
        self._budget -= 1
        self.requests += self._budget >= 0
        return self._budget >= 0

    def _read(self, replies: list[Reply]) -> None:
        for reply in replies:
            quote = self._quotes.pop(reply.get(117) or reply.get(379, ""), None)
            if is_refusal(reply):
                self._back_off(reply)
            elif quote is not None:
                self.resting[quote[0]] = quote[1]
            elif reply[35] == "8":
                self._note(reply)

    def _note(self, report: Reply) -> None:
        resting, side, leaves = self.resting[report[55]], SIDES[report[54]], int(report[151])
        is_quote = report.get(11, "").startswith("q")  # a ClOrdID starts with hexadecimal digits
        if is_quote and (side not in resting or resting[side].cl_ord_id != report[11]):
            return  # about a quote that has since been replaced
        key = side if is_quote else report[37]
        if leaves and 44 in report:
            resting[key] = Resting(report[11], side, parse_price(report[44]), leaves, int(report[14]), is_quote)
        else:
            resting.pop(key, None)

    def _back_off(self, refusal: Reply) -> None:
        code = refusal_code(refusal)
        self.refusals[code] += 1
        symbol = self._symbols.get(refusal.get(11) or refusal.get(117) or refusal.get(379, ""), "")
        if code in ("killed", "suspended"):
            self.is_barred = True
            self._idle_until[""] = self.step_number + _BARRED_STEPS
        elif code in ("too_late", "unknown_order"):
            known = self.resting[symbol].items()
            self.resting[symbol] = {key: each for key, each in known if each.cl_ord_id != refusal.get(41)}
        elif code != "phase":  # which changed while the request was on its way
            self._idle_until[symbol] = self.step_number + _REFUSED_STEPS
