"""Finds an instrument by Symbol(55), or by SecurityID(48) as an ISIN or a WKN."""

from collections.abc import Callable
from typing import Final

from gateway.fix.codec import Message, read_number
from gateway.orders.audit import AuditRules
from gateway.orders.refusal import RefusalError

_ID_KINDS: Final = {"4": "isin", "B": "wkn"}  # by SecurityIDSource(22)


class _Listed:
    def __init__(self, symbol: str, fields: str, market: str, audit_rules: AuditRules) -> None:
        self.symbol = symbol  # so that orders share the one string
        self.fields = fields
        self.market = market
        self.audit_rules = audit_rules


class Directory:
    def __init__(self, partition_of_id: Callable[[int], int]) -> None:
        """`partition_of_id` gives the other partition that an id is from, or 0."""
        self._partition_of_id = partition_of_id
        # Other partitions' instruments, by symbol, isin or wkn and its value: the symbol, and where it trades.
        self.elsewhere: dict[tuple[str, str], tuple[str, str]] = {}
        self._listed: dict[str, _Listed] = {}
        self._by_security_id: dict[tuple[str, str], str] = {}
        self._security_ids: dict[tuple[str, str], str] = {}  # by source and symbol

    def add(self, symbol: str, isin: str | None, wkn: str | None, market: str, audit_rules: AuditRules) -> None:
        fields = f"55={symbol}\x01" + (f"48={isin}\x0122=4\x01" if isin else "")
        self._listed[symbol] = _Listed(symbol, fields, market, audit_rules)
        for source, security_id in (("4", isin), ("B", wkn)):
            if security_id:
                self._by_security_id[source, security_id] = symbol
                self._security_ids[source, symbol] = security_id

    def remove(self, symbol: str) -> None:
        del self._listed[symbol]
        for source in ("4", "B"):
            self._by_security_id.pop((source, self._security_ids.pop((source, symbol), "")), None)

    def market_of(self, symbol: str) -> str:
        return self._listed[symbol].market

    def audit_rules(self, symbol: str) -> AuditRules:
        return self._listed[symbol].audit_rules

    def fields(self, symbol: str) -> str:
        """The instrument as a report names it."""
        listed = self._listed.get(symbol)
        return f"55={symbol}\x01" if listed is None else listed.fields

    def named_in(self, message: Message) -> str:
        listed = None if message.has(48) else self._listed.get(message.get(55))
        return self.find(message.fields) if listed is None else listed.symbol

    def find(self, fields: dict[int, str]) -> str:
        """`fields` are a message's, or those of one entry of a group."""
        symbol, security_id = fields.get(55, ""), fields.get(48, "")
        if symbol in self._listed and not security_id:
            return symbol
        source = fields.get(22, "")
        identified = self._by_security_id.get((source, security_id))
        if symbol in self._listed:
            can_tell = identified is not None or (source, symbol) in self._security_ids
            if can_tell and identified != symbol:
                raise RefusalError("unknown_instrument", f"SecurityID {security_id[:50]} is not that of {symbol}")
            return symbol
        if identified is not None:
            return identified
        if not symbol and not security_id:
            raise RefusalError("unknown_instrument", "give Symbol(55), or SecurityID(48) with source 4 or B")
        self.check_not_elsewhere(fields)
        raise RefusalError("unknown_instrument", f"{(security_id or symbol)[:50]} is not listed")

    def find_elsewhere(self, fields: dict[int, str]) -> tuple[str, str] | None:
        symbol = fields.get(55, "")
        if not self.elsewhere or symbol in self._listed:
            return None
        by_id = (_ID_KINDS.get(fields.get(22, ""), ""), fields.get(48, ""))
        return self.elsewhere.get(("symbol", symbol)) or self.elsewhere.get(by_id)

    def check_not_elsewhere(self, fields: dict[int, str]) -> None:
        found = self.find_elsewhere(fields)
        if found is not None:
            raise RefusalError("wrong_partition", found[1])

    def check_order_not_elsewhere(self, message: Message) -> None:
        """For a request about an order that is unknown here. FIX 5.0 may name it by its OrderID alone."""
        self.check_not_elsewhere(message.fields)
        partition = self._partition_of_id(read_number(message.get(37)))
        if partition:
            raise RefusalError("wrong_partition", f"order {message.get(37)} is on partition {partition}")
