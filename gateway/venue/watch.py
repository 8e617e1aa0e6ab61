"""What the venue keeps count of as members trade: order-to-trade ratios, and the short codes in use."""

from engine.events import Accepted, Amended, Event, Quoted
from gateway.controls.short_codes import ShortCodes
from gateway.journal.records import Request
from gateway.orders.tickets import Tickets
from gateway.reports.otr import OtrCounter, OtrRow


class Watch:
    def __init__(self, tickets: Tickets) -> None:
        self.otr = OtrCounter()
        self.short_codes = ShortCodes()
        self._tickets = tickets

    def note(self, symbol: str, time_us: int, request: Request | None, events: list[Event]) -> None:
        self.otr.count(symbol, time_us, events)
        if request is not None and request.audit is not None:
            for event in events:
                if type(event) is Accepted or type(event) is Quoted or type(event) is Amended:
                    self.short_codes.note(self._tickets.by_id[request.order_id].member, request.audit)


def otr_notice(row: OtrRow) -> str:
    """The headline for a member that nears a limit, or has passed one."""
    ratios = (("number", row.otr_count, row.max_count), ("volume", row.otr_volume, row.max_volume))
    figures = [f"by {name} {ratio:.2f} of {limit}" for name, ratio, limit in ratios if limit and ratio is not None]
    return f"{'otr_breach' if row.breach else 'otr_near_limit'}: {row.symbol}, {', '.join(figures)}"
