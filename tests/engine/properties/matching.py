"""What one incoming order may do, and must do, in continuous trading, balancing and trade-at-close."""

from copy import copy

from engine import CancelReason, OrderType, Phase, SelfMatch, Validity
from tests.engine.properties.oracles import nearest_tick
from tests.engine.properties.rules import require


def is_self_match(one, other):
    return one.member == other.member and one.terms.self_match_id == other.terms.self_match_id != ""


class Incoming:
    """Made when the order arrives, which fixes the dynamic reference and a market-to-limit order's level."""

    def __init__(self, ledger, order):
        self.ledger, self.order = ledger, order
        self.reference = ledger.reference
        self.is_continuous = ledger.phase is Phase.CONTINUOUS
        self.owed_cancels = []
        self.level = None
        if order.terms.type is OrderType.MARKET_TO_LIMIT:
            self.level = self._price(self._queue())
        self.is_killed = order.terms.validity is Validity.FOK and not self._can_fill()
        self.was_cancelled = False

    def check_trade(self, trade, resting):
        order, ledger = self.order, self.ledger
        require(not self.is_killed, "immediate", "a FOK that cannot fill has traded", order)
        require(not order.terms.book_or_cancel, "immediate", "a book-or-cancel order took liquidity", order)
        queue = self._queue()
        require(queue and queue[0] is resting, "priority", "not the first in line", resting, queue[:1])
        if self.is_continuous:
            inside = ledger.inside_corridors(trade.price, self.reference)
            require(inside, "corridor", "outside", self.reference, ledger.static_reference)
            require(not is_self_match(order, resting), "self-match", "it traded", order, resting)
        require(trade.price == self._price(queue), "price", "expected", self._price(queue))
        available = resting.shown if self.is_continuous else resting.open
        require(trade.quantity == min(order.open, available), "quantity", "not all that both had", order, resting)

    def check_cancel(self, order, reason):
        if reason is not CancelReason.SELF_MATCH:
            require(order is self.order and order.terms.validity == reason.value, "immediate", "not its reason", order)
            require(reason is CancelReason.IOC or self.is_killed, "immediate", "the FOK could fill", order)
            return
        if not self.owed_cancels:
            queue, mode = self._queue(), self.order.terms.self_match
            meets_itself = self.is_continuous and self._price(queue) and is_self_match(self.order, queue[0])
            require(meets_itself and not self.is_killed, "self-match", "nothing to prevent", self.order, order)
            self.owed_cancels += [queue[0].id] * (mode is not SelfMatch.CANCEL_INCOMING)
            self.owed_cancels += [self.order.id] * (mode is not SelfMatch.CANCEL_RESTING)
        require(order.id in self.owed_cancels, "self-match", "the wrong order was cancelled", self.order, order)
        self.owed_cancels.remove(order.id)
        self.was_cancelled |= order is self.order

    def finish(self):
        """Returns whether a corridor stopped the order. Nothing else may, while it could still trade."""
        order = self.order
        require(not self.owed_cancels, "self-match", "not cancelled", self.owed_cancels)
        if order.terms.validity is Validity.FOK:
            require(self.is_killed or not order.open, "immediate", "a FOK was left part filled", order)
        price = self._price(self._queue()) if order.open and not (self.is_killed or self.was_cancelled) else None
        if price is None:
            return False
        outside = self.is_continuous and not self.ledger.inside_corridors(price, self.reference)
        require(outside, "crossed", "the order could still trade", order, price)
        return True

    def _queue(self):
        ledger, order = self.ledger, self.order
        if ledger.phase is Phase.TRADE_AT_CLOSE:
            takes_part = ledger.trades_at_close(order)
        else:
            takes_part = ledger.phase in (Phase.CONTINUOUS, Phase.BALANCING)
        return ledger.ranking(not order.buys) if takes_part and order.in_book else []

    def _price(self, queue):
        """Of a trade with the first in the queue; None if there can be none."""
        if not queue:
            return None
        price = queue[0].terms.price if self.is_continuous else self.ledger.auction_price
        if not price:
            limits = [order.terms.price for order in (self.order, *queue) if order.terms.price]
            price = (min if self.order.buys else max)([nearest_tick(self.ledger.tick_rows, self.reference), *limits])
        agreed = self.order.accepts(price) and queue[0].accepts(price)
        return price if agreed and self.level in (None, price) else None

    def _can_fill(self):
        """Plays the sweep through on copies, peak by peak."""
        queue, wanted = [copy(order) for order in self._queue()], self.order.open
        while wanted > 0:
            price = self._price(queue)
            if price is None:
                return False
            resting = queue.pop(0)
            if not self.is_continuous:
                wanted -= resting.open
            elif is_self_match(self.order, resting):
                if self.order.terms.self_match is not SelfMatch.CANCEL_RESTING:
                    return False
            elif not self.ledger.inside_corridors(price, self.reference):
                return False
            else:
                wanted -= resting.shown
                resting.filled += resting.shown
                resting.show_peak()
                if resting.open:
                    queue.insert(sum(order.terms.price == resting.terms.price for order in queue), resting)
        return True
