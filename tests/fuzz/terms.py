"""Reads a request that the session has handed on, as the venue's desks do. Only a RefusalError may come of it."""

from contextlib import contextmanager

from engine.orders import OrderType, Side, Validity
from engine.terms import Terms
from gateway.fix.session import reply_route
from gateway.orders import quotes, requests
from gateway.orders.audit import PLAIN, AuditRules, read_audit
from gateway.orders.refusal import RefusalError
from gateway.orders.values import check_lengths, read_side
from tests.fuzz.messages import check_text

_AMENDED = [Terms(Side.BUY, 10, 1, kind, Validity.DAY, True) for kind in (OrderType.LIMIT, OrderType.ICEBERG)]


def read(message, dialect):
    dialect.adapt(message)
    with _refusals():
        check_lengths(message, 11, reply_route(message))
    if message.type in ("D", "G"):
        for amended in _AMENDED if message.type == "G" else [None]:
            _read_order(message, amended)
    elif message.type == "F":
        with _refusals():
            read_side(message)
    elif message.type in ("S", "i"):
        for entry in quotes.read_entries(message):
            with _refusals():
                entry.side("Bid", 132, 134, message.get(293))
                entry.side("Offer", 133, 135, message.get(294))


def _read_order(message, amended):
    spelling = requests.read_spelling(message, ())
    with _refusals():
        terms = requests.read_terms(message, False, amended)
        assert terms.side is {"1": Side.BUY, "2": Side.SELL}[message.get(54)]
        assert terms.quantity == int(message.get(38).partition(".")[0].removesuffix("-") or 0)
        requests.omitted(message, terms.type, spelling)
        for is_alphanumeric in (False, True):
            with _refusals():
                read_audit(message, terms.capacity, PLAIN, AuditRules(is_alphanumeric, False), is_alphanumeric)


@contextmanager
def _refusals():
    try:
        yield
    except RefusalError as refusal:
        check_text(str(refusal))
