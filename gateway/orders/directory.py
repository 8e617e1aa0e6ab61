"""Finds an instrument by Symbol(55), or by SecurityID(48) as an ISIN or a WKN."""

from gateway.fix.codec import Message
from gateway.orders.audit import AuditRules
from gateway.orders.refusal import RefusalError


class Directory:
    def __init__(self) -> None:
        self._fields: dict[str, str] = {}
        self._symbols: dict[str, str] = {}  # so that orders share the one string
        self._by_security_id: dict[tuple[str, str], str] = {}
        self._security_ids: dict[tuple[str, str], str] = {}  # by source and symbol
        self._markets: dict[str, tuple[str, AuditRules]] = {}

    def add(self, symbol: str, isin: str | None, wkn: str | None, market: str, audit_rules: AuditRules) -> None:
        self._symbols[symbol] = symbol
        self._markets[symbol] = (market, audit_rules)
        self._fields[symbol] = f"55={symbol}\x01" + (f"48={isin}\x0122=4\x01" if isin else "")
        for source, security_id in (("4", isin), ("B", wkn)):
            if security_id:
                self._by_security_id[source, security_id] = symbol
                self._security_ids[source, symbol] = security_id

    def remove(self, symbol: str) -> None:
        del self._fields[symbol], self._symbols[symbol], self._markets[symbol]
        for source in ("4", "B"):
            self._by_security_id.pop((source, self._security_ids.pop((source, symbol), "")), None)

    def market_of(self, symbol: str) -> str:
        return self._markets[symbol][0]

    def audit_rules(self, symbol: str) -> AuditRules:
        return self._markets[symbol][1]

    def fields(self, symbol: str) -> str:
        """The instrument as a report names it."""
        return self._fields.get(symbol) or f"55={symbol}\x01"

    def named_in(self, message: Message) -> str:
        symbol = None if message.has(48) else self._symbols.get(message.get(55))
        return self.find(message.fields) if symbol is None else symbol

    def find(self, fields: dict[int, str]) -> str:
        """`fields` are a message's, or those of one entry of a group."""
        symbol, security_id = fields.get(55, ""), fields.get(48, "")
        if symbol in self._fields and not security_id:
            return symbol
        source = fields.get(22, "")
        identified = self._by_security_id.get((source, security_id))
        if symbol in self._fields:
            can_tell = identified is not None or (source, symbol) in self._security_ids
            if can_tell and identified != symbol:
                raise RefusalError("unknown_instrument", f"SecurityID {security_id[:50]} is not that of {symbol}")
            return symbol
        if identified is not None:
            return identified
        if not symbol and not security_id:
            raise RefusalError("unknown_instrument", "give Symbol(55), or SecurityID(48) with source 4 or B")
        raise RefusalError("unknown_instrument", f"{(security_id or symbol)[:50]} is not listed")
