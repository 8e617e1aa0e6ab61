"""What the tests of the throttle, the kill function, the roster and the audit fields share."""

from gateway.journal.reading import JournalReader
from tests.support.wire import BUY

FIRM, CLIENT, EXECUTOR, ENTERING_TRADER, SESSION, DECIDER = 1, 3, 12, 36, 55, 122  # PartyRole(452)
RESET = {141: "Y"}


def session(comp_id, *lines):
    """A change for `start`, which gives the session more keys."""
    return f'comp_id = "{comp_id}"', "\n".join([f'comp_id = "{comp_id}"', *lines])


def parties(*entries):
    """Each is a role and an id, with or without a qualifier."""
    pairs = [(453, len(entries))] if entries else []
    for role, name, *qualifier in entries:
        pairs += [(448, name), (447, "P"), (452, role), *[(2376, each) for each in qualifier]]
    return pairs


def order(wire, cl_ord_id, *entries, fields=None, more=(), trader=None, amends=None):
    """A buy of 1 TISZA at 99, with these parties."""
    terms = {41: amends} | wire.order_fields(cl_ord_id, BUY, 1, 99, fields=fields)
    wire.send("G" if amends else "D", [*terms.items(), *parties(*entries), *more], {50: trader})


def quote(wire, quote_id, *entries, more=()):
    pairs = [(117, quote_id), *parties(*entries), (55, "TISZA"), (132, 98), (133, 102), (134, 10), (135, 10), *more]
    wire.send("S", pairs)


def burst(wire, prefix, count, symbol="TISZA"):
    """The types of the answers that come at once."""
    for number in range(count):
        wire.order(f"{prefix}{number}", BUY, 10, 100, symbol)
    return "".join(each[35] for each in wire.replies())


def outcomes(wire):
    """Of each reply, the request's id, and its Text's code or else its ExecType or QuoteStatus."""
    return [
        (
            each.get(11) or each.get(379) or each.get(117),
            each.get(58, "").partition(":")[0] or each.get(150, each.get(297)),
        )
        for each in wire.replies()
    ]


def error(venue, path, body=None):
    status, answer = venue.http("POST", f"/api/{path}", body or {})
    return status, answer.get("code")


def journalled(folder, kind):
    with JournalReader(folder / "data") as reader:
        return [entry for commit in reader.commits([kind]) for entry in commit.entries]
