"""Live tickets as a snapshot holds them."""

from engine.images import Column, steps
from engine.terms import Terms
from gateway.journal.images import LiveTickets, TicketDetails, TicketProgress
from gateway.orders.details import Wording
from gateway.orders.ticket import NEW, Ticket


def columns_of(by_id: dict[int, Ticket]) -> LiveTickets:
    tickets = list(by_id.values())
    return LiveTickets(
        steps(list(by_id)),
        [each.cl_ord_id for each in tickets],
        Column.of([each.session for each in tickets]),
        Column.of([each.member for each in tickets]),
        Column.of([each.symbol for each in tickets]),
        Column.of([each.wording.terms for each in tickets]),
        Column.of([_details(each) if each.has_details() else None for each in tickets]),
        {each.order_id: _progress(each) for each in tickets if each.reports != 1 or each.status != NEW},
    )


def tickets_from(columns: LiveTickets) -> list[Ticket]:
    id_steps: list[int] = columns.id_steps
    cl_ord_ids: list[str] = columns.cl_ord_ids
    sessions: list[str] = columns.sessions.values()
    members: list[str] = columns.members.values()
    symbols: list[str] = columns.symbols.values()
    terms: list[Terms] = columns.terms.values()
    details: list[TicketDetails | None] = columns.details.values()
    progress: dict[int, TicketProgress] = columns.progress
    wordings: dict[tuple[int, ...], dict[Terms, Wording]] = {}  # by spelling
    tickets: list[Ticket] = []
    order_id = 0
    for at in range(len(id_steps)):
        order_id += id_steps[at]
        own = details[at]
        spelling: tuple[int, ...] = () if own is None else own.spelling
        known = wordings.get(spelling)
        if known is None:
            known = wordings[spelling] = {}
        wording = known.get(terms[at])
        if wording is None:
            wording = known[terms[at]] = Wording(terms[at], spelling)
        ticket = Ticket(order_id, sessions[at], cl_ord_ids[at], members[at], symbols[at], wording)
        ticket.status, ticket.reports = NEW, 1
        if own is not None:
            ticket.take_details(own)
            ticket.is_quote = own.is_quote
        if progress and order_id in progress:
            ticket.take_progress(progress[order_id])
        tickets.append(ticket)
    return tickets


def _details(ticket: Ticket) -> TicketDetails:
    return TicketDetails(
        ticket.account, ticket.text, ticket.trader, ticket.audit, ticket.spelling, ticket.route, ticket.is_quote
    )


def _progress(ticket: Ticket) -> TicketProgress:
    return TicketProgress(
        ticket.status, ticket.reports, ticket.previous_id, ticket.has_traded, ticket.filled, str(ticket.turnover),
        ticket.cancel_id,
    )  # fmt: skip
