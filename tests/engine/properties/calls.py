"""How a call may end: at the brute-force price, or in the extension that the corridors demand."""

from engine import Phase
from tests.engine.properties.rules import CALLS, SCHEDULED, require, within


class Uncrossing:
    """Made at an auction's first trade."""

    def __init__(self, ledger):
        self.ledger = ledger
        result = ledger.uncrossing()
        require(result, "auction", "the book does not cross")
        self.price, self.left, self.surplus = result
        require(not _must_extend(ledger, self.price), "corridor", "the call was not extended", result)

    def check_trade(self, trade, buy, sell):
        firsts = self.ledger.book(True)[0], self.ledger.book(False)[0]
        require(firsts == (buy, sell), "priority", "not the first in line", *firsts)
        require(trade.price == self.price and trade.aggressor is None, "auction", "expected the price", self.price)
        self.left -= trade.quantity

    def finish(self):
        require(self.left == 0, "auction", "the volume is out by", self.left)


def check_change(ledger, phase, uncrossing):
    """`uncrossing` is the one that has just traded, if any."""
    old, rulebook = ledger.phase, ledger.rulebook
    balances = uncrossing and uncrossing.surplus and rulebook.balancing_s and ledger.auction
    require(bool(balances) == (phase is Phase.BALANCING), "auction", "balancing follows a scheduled auction's surplus")
    if phase is Phase.TRADE_AT_CLOSE:
        require(uncrossing and ledger.auction is Phase.CLOSING_AUCTION, "auction", "no closing price was set")
    if old not in CALLS:
        return
    if phase in (Phase.VOLATILITY_AUCTION, Phase.EXTENDED_VOLATILITY):
        result = ledger.uncrossing()
        is_next = (old in SCHEDULED) == (phase is Phase.VOLATILITY_AUCTION)
        require(is_next and result and _must_extend(ledger, result[0]), "corridor", "a needless extension", result)
    elif phase is Phase.CONTINUOUS or (phase is Phase.POST_TRADING and ledger.auction is Phase.CLOSING_AUCTION):
        require(not ledger.is_crossed(), "crossed", "the call ended without uncrossing")


def _must_extend(ledger, price):
    if ledger.phase in SCHEDULED:
        return not ledger.inside_corridors(price, ledger.reference)
    percent = ledger.rulebook.dynamic_corridor_pct * ledger.rulebook.extended_corridor_multiple
    return ledger.phase is Phase.VOLATILITY_AUCTION and not within(price, ledger.reference, percent)
