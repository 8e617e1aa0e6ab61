"""The bodies of the status, security list and news messages, in FIX 4.4."""

from collections.abc import Iterable
from typing import Final

from engine.events import Refused
from engine.instrument import Instrument
from engine.phases import STOPPED, Phase
from engine.prices import format_price
from gateway.data.statistics import Statistics
from gateway.fix.codec import field
from gateway.journal.records import Placed
from gateway.orders.reports import refusal_text
from gateway.settings.partitions import PartitionSettings

# SecurityTradingStatus(326), and TradingSessionSubID(625) with the values of FIX 5.0.
_STATUSES: Final = {
    Phase.CLOSED: (18, "7"),
    Phase.PRE_TRADING: (21, "1"),
    Phase.OPENING_AUCTION: (5, "2"),
    Phase.CONTINUOUS: (17, "3"),
    Phase.INTRADAY_AUCTION: (5, "6"),
    Phase.VOLATILITY_AUCTION: (5, "9"),
    Phase.EXTENDED_VOLATILITY: (5, "9"),
    Phase.FROZEN: (4, "9"),
    Phase.BALANCING: (17, "8"),
    Phase.CLOSING_AUCTION: (5, "4"),
    Phase.TRADE_AT_CLOSE: (17, "10"),
    Phase.POST_TRADING: (18, "5"),
    Phase.HALTED: (2, ""),
    Phase.SUSPENDED: (2, ""),
}
# TradSesStatus(340)
_HALTED, _OPEN, _CLOSED, _PRE_OPEN, _PRE_CLOSE = "1", "2", "3", "4", "5"
_STAGES: Final = {
    Phase.CLOSED: _CLOSED,
    Phase.PRE_TRADING: _PRE_OPEN,
    Phase.OPENING_AUCTION: _PRE_OPEN,
    Phase.CLOSING_AUCTION: _PRE_CLOSE,
    Phase.TRADE_AT_CLOSE: _PRE_CLOSE,
    Phase.POST_TRADING: _CLOSED,
}
_LIST_FRAGMENT: Final = 100


def security_status(request_id: str, instrument: str, phase: Phase, unsolicited: bool, time: str) -> str:
    status, sub_id = _STATUSES[phase]
    flag = "Y" if unsolicited else "N"
    return (
        f"324={request_id}\x01{instrument}{field(625, sub_id)}325={flag}\x01326={status}\x0160={time}\x0158={phase}\x01"
    )


def no_security_status(request_id: str, symbol: str, refusal: Refused) -> str:
    status = 19 if refusal.code == "delisted" else 20
    return f"324={request_id}\x0155={symbol or '[N/A]'}\x01326={status}\x01{refusal_text(refusal)}"


def market_status(instruments: Iterable[Statistics]) -> str:
    """A market is open while any of its instruments is, and halted only when all of them are."""
    stages = {
        _HALTED if each.phase in STOPPED else _STAGES.get(each.auction or each.phase, _OPEN) for each in instruments
    }
    return next((stage for stage in (_OPEN, _PRE_CLOSE, _PRE_OPEN, _CLOSED, _HALTED) if stage in stages), _CLOSED)


def session_status(request_id: str, market: str, status: str, unsolicited: bool) -> str:
    return f"335={request_id}\x01336={market}\x01325={'Y' if unsolicited else 'N'}\x01340={status}\x01"


def no_session_status(request_id: str, market: str, refusal: Refused) -> str:
    reason = 1 if refusal.code == "unknown_market" else 99
    return f"335={request_id}\x01336={market or '1'}\x01340=6\x01567={reason}\x01{refusal_text(refusal)}"


def security(fields: str, instrument: Instrument, market: str, whereabouts: str) -> str:
    """One entry of a SecurityList. FIX 4.4 has no field for a tick, a reference price or a partition."""
    listing, reference = instrument.listing, instrument.reference_price
    tick = listing.ticks.tick_at(reference)
    text = f"market={market} reference_price={format_price(reference)} tick_size={format_price(tick)}"
    return (
        f"{fields}167={'CS' if listing.nominal is None else 'CORP'}\x0115={listing.currency}\x01"
        f"561={listing.lot_size}\x01336={market}\x0158={text}{whereabouts}\x01"
    )


def security_elsewhere(entry: Placed, whereabouts: str) -> str:
    """Without its lot, tick and reference price, which change on its own partition."""
    isin = f"48={entry.isin}\x0122=4\x01" if entry.isin else ""
    return (
        f"55={entry.symbol}\x01{isin}167={'CORP' if entry.is_bond else 'CS'}\x0115={entry.currency}\x01"
        f"336={entry.market}\x0158=market={entry.market}{whereabouts}\x01"
    )


def whereabouts(partition: PartitionSettings, has_extensions: bool) -> str:
    """The end of an entry, from within its Text. PartitionID(5948) is T7's, and in no stock dictionary."""
    text = f" partition={partition.id} host={partition.host} port={partition.fix_port}"
    if partition.standby is not None:
        text += f" standby_host={partition.standby.host} standby_port={partition.standby.fix_port}"
    return f"{text}\x015948={partition.id}" if has_extensions else text


def security_list(request_id: str, response_id: int, securities: list[str], result: int) -> list[str]:
    """`result` is SecurityRequestResult(560)."""
    bodies: list[str] = []
    for start in range(0, len(securities) or 1, _LIST_FRAGMENT):
        fragment = securities[start : start + _LIST_FRAGMENT]
        is_last = "Y" if start + _LIST_FRAGMENT >= len(securities) else "N"
        head = f"320={request_id}\x01322={response_id}\x01560={result}\x01393={len(securities)}\x01893={is_last}\x01"
        bodies.append(head + (f"146={len(fragment)}\x01{''.join(fragment)}" if fragment else ""))
    return bodies


def news(headline: str, text: str, time: str) -> str:
    """In UTF-8."""
    lines = [line for line in text.splitlines() if line] or [headline]
    body = f"42={time}\x01148={headline}\x0133={len(lines)}\x01" + "".join([f"58={line}\x01" for line in lines])
    return body.encode().decode("latin-1")
