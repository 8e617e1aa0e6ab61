"""The audit trail: a row for each thing that happened to an order or a negotiated trade, in order of time."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from engine.events import (
    Accepted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    Event,
    Expired,
    Quoted,
    Refused,
    Traded,
    Triggered,
    Warned,
)
from engine.orders import CancelReason, Capacity, Side
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.journal.trades import Audit, Confirmed, Party, ProposalEnded, Proposed
from gateway.reports.cells import Amount, price, readable, timestamp
from gateway.reports.identities import Identities
from gateway.reports.orders import Order, Orders
from gateway.reports.source import Source

_NAMES: dict[type, str] = {
    Accepted: "entry", Quoted: "quote", Amended: "amendment", Triggered: "trigger", Traded: "fill", Busted: "bust",
    CancelPending: "cancel_pending", Cancelled: "cancel", Expired: "expiry", Refused: "refusal",
}  # fmt: skip
_OWN_CANCELS = (CancelReason.REQUEST, CancelReason.MASS_CANCEL, CancelReason.NEW_QUOTE)
_ENTRIES = (RequestKind.NEW, RequestKind.QUOTE)
_AGENCY = Capacity.AGENCY
_row = tuple.__new__  # for the rows that come by the million: the constructor would copy 35 arguments twice


class AuditRow(NamedTuple):
    time: str
    event: str
    member: str
    session: str
    trader: str
    symbol: str
    order_id: int | None
    cl_ord_id: str
    orig_cl_ord_id: str
    side: str
    type: str
    validity: str
    price: Amount | None
    stop_price: Amount | None
    quantity: int | None
    filled: int | None
    open: int | None
    trade_id: str
    trade_price: Amount | None
    trade_quantity: int | None
    capacity: str
    account: str
    text: str
    client: str
    client_code: str
    executor: str
    executor_code: str
    executor_kind: str
    decider: str
    decider_code: str
    decider_kind: str
    liquidity_provision: bool
    purpose: str
    flags: str
    detail: str


def rows(source: Source) -> Iterator[AuditRow]:
    trail, is_narrowed = _Trail(source), bool(source.member or source.symbol)
    proposals: dict[int, Proposed] = {}
    for day, entry in source.entries(Outcome, Proposed, Confirmed, ProposalEnded):
        found: list[AuditRow] = []
        if type(entry) is Outcome:
            found = trail.of_outcome(day, entry)
        elif type(entry) is Proposed:
            proposals[entry.id] = entry
            found = [trail.of_party(day, entry.time_us, "proposal", entry, entry.party, entry.side)]
        elif type(entry) is Confirmed:
            proposal = proposals.pop(entry.proposal.id, entry.proposal)
            sides = ((proposal.party, proposal.side), (entry.party, _opposite(proposal.side)))
            found = [trail.of_party(day, entry.time_us, "negotiated", proposal, *each, entry) for each in sides]
        elif type(entry) is ProposalEnded and (ended := proposals.pop(entry.id, None)):
            found = [trail.of_party(day, entry.time_us, entry.how, ended, ended.party, ended.side)]
        if day >= source.first:
            yield from [row for row in found if source.selects(row.member, row.symbol)] if is_narrowed else found


class _Trail:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._orders = Orders(source.busted)

    def of_outcome(self, day: date, outcome: Outcome) -> list[AuditRow]:
        is_shown = day >= self._source.first
        found, warnings = [], []
        for event, orders in self._orders.follow(day, outcome):
            if not is_shown:
                continue
            if type(event) is Warned:
                warnings.append(f"warned {event.code}: {readable(event.detail)}")
            elif type(event) is Refused and outcome.request is not None:
                found.append(self._of_refusal(day, outcome, outcome.request, event))
            elif orders:
                detail, warnings = ", ".join(warnings), []
                for order in orders:
                    found.append(self._of_order(day, outcome, event, order, detail))
        return found

    def of_party(
        self, day: date, time_us: int, event: str, proposal: Proposed, party: Party, side: Side,
        trade: Confirmed | None = None,
    ) -> AuditRow:  # fmt: skip
        symbol, trader, quantity = proposal.symbol, readable(party.trader), proposal.quantity
        who = self._who(day, symbol, party.member, trader or party.session, party.audit, party.capacity is _AGENCY)
        counterparty = proposal.counterparty if side is proposal.side else proposal.party.member
        return AuditRow(
            timestamp(time_us), event, party.member, party.session, trader, symbol, None, readable(party.report_id), "",
            side, "negotiated", "", price(proposal.price), None, quantity, None, None, f"{symbol}-N{proposal.id}",
            price(proposal.price) if trade else None, quantity if trade else None, party.capacity,
            readable(party.account), readable(party.text), *who,
            ", ".join([f"with {counterparty}", *(trade.flags if trade else ())]),
        )  # fmt: skip

    def _of_order(self, day: date, outcome: Outcome, event: Event, order: Order, detail: str) -> AuditRow:
        symbol, request, terms = outcome.symbol, outcome.request, order.terms
        session, trader, cl_ord_id, original = order.session, order.trader, order.cl_ord_id, ""
        who = self._who(day, symbol, order.member, trader or session, order.audit, terms.capacity is _AGENCY)
        trade_id, trade_price, trade_quantity = "", None, None
        asked_by = None
        if type(event) is Traded or type(event) is Busted:
            trade_id, trade_price, trade_quantity = f"{symbol}-{event.number}", price(event.price), event.quantity
            if type(event) is Traded and (day, trade_id) in self._source.busted:
                detail = "busted"
        elif type(event) is Cancelled or type(event) is CancelPending:
            detail = event.reason
            # A request's outcome may also end a freeze, and so hold the cancels that others asked for.
            if event.reason in _OWN_CANCELS and request is not None and self._member(request) == order.member:
                asked_by = request
        elif type(event) is Amended:
            original = order.previous_cl_ord_id
        elif type(event) is Refused:
            asked_by = request
        if asked_by is not None:
            session, trader = asked_by.session, readable(asked_by.trader)
            cl_ord_id, original = readable(asked_by.cl_ord_id), cl_ord_id
        return _row(AuditRow, (
            timestamp(outcome.time_us), _NAMES[type(event)], order.member, session, trader, symbol, order.id, cl_ord_id,
            original, terms.side, terms.type, terms.validity, price(terms.price), price(terms.stop_price), order.total,
            order.filled, order.open, trade_id, trade_price, trade_quantity, terms.capacity, order.account, order.text,
            *who, detail,
        ))  # fmt: skip

    def _of_refusal(self, day: date, outcome: Outcome, request: Request, refusal: Refused) -> AuditRow:
        """The journal does not have a refused request's terms. Those shown are the open order's, which stand."""
        detail = f"{request.kind} refused, {refusal.code}: {readable(refusal.detail)}"
        member, trader, audit = self._member(request), readable(request.trader), request.audit
        who = Identities()
        if request.kind in _ENTRIES:
            is_agency = audit is not None and audit.client != ""
            who = self._who(day, outcome.symbol, member, trader or request.session, audit, is_agency)
        elif order := self._orders.open.get(request.order_id):
            return self._of_order(day, outcome, refusal, order, detail)
        return AuditRow(
            timestamp(outcome.time_us), "refusal", member, request.session, trader, readable(outcome.symbol),
            request.order_id or None, readable(request.cl_ord_id), "", "", "", "", None, None, None, None, None, "",
            None, None, "", readable(request.account), readable(request.text), *who, detail,
        )  # fmt: skip

    def _member(self, request: Request) -> str:
        return self._source.facts.member_of.get(request.session, "")

    def _who(
        self, day: date, symbol: str, member: str, submitter: str, audit: Audit | None, is_agency: bool
    ) -> Identities:
        facts = self._source.facts.instruments.get(symbol)
        is_energy = facts is not None and facts.segment != ""
        return self._source.long_codes.identities(day, member, submitter, audit, is_agency, is_energy)


def _opposite(side: Side) -> Side:
    return Side.SELL if side is Side.BUY else Side.BUY
