"""Judges each event against the ledger as it stood just before, and then records it."""

from collections import Counter

from msgspec.structs import replace

import engine
from engine import CancelReason, OrderType, Phase, Restriction, Side, Validity
from tests.engine.properties import calls, rules, views
from tests.engine.properties.ledger import Ledger
from tests.engine.properties.matching import Incoming
from tests.engine.properties.rules import require

_OF_THE_INCOMING_ORDER = {CancelReason.IOC, CancelReason.FOK, CancelReason.SELF_MATCH}
_ANSWERS = (
    engine.Accepted, engine.Amended, engine.Quoted, engine.CancelPending, engine.Adjusted, engine.Lifted,
    engine.Rescheduled,
)  # fmt: skip


class Checker:
    """`seen` counts what has happened, to show how far the walks reach."""

    def __init__(self, listing, rulebook):
        self.ledger = Ledger(listing, rulebook)
        self.seen = Counter()
        self._command = self._picture = self._incoming = self._uncrossing = None
        self._pending_cancels = set()
        self._last_days = []  # of the orders that expired since a day last ended

    def check(self, command, events, picture):
        self._command = command
        for event in events:
            try:
                self._judge(event)
            except rules.ViolationError as violation:
                violation.add_note(f"at {event}")
                raise
            self._record(event)
        self._finish_incoming()
        self._check_outcome(events, picture)
        views.check_at_rest(self.ledger)
        views.check_picture(self.ledger, picture)
        self._picture = picture

    def _judge(self, event):
        ledger = self.ledger
        is_cancel = isinstance(event, engine.Cancelled)
        if not (isinstance(event, engine.Traded) or (is_cancel and event.reason in _OF_THE_INCOMING_ORDER)):
            is_placement = isinstance(event, engine.Activated | engine.Deactivated)
            if not (is_placement and self._incoming and self._incoming.order.id == event.order_id):
                self._finish_incoming(event)
        match event:
            case engine.Accepted():
                self._check_entry(event.terms)
                self._check_accepted(event)
            case engine.Quoted():
                self._check_entry(event.bid)
                require(ledger.phase is not Phase.POST_TRADING, "phase", "a quote in post-trading")
            case engine.Amended():
                self._check_entry(event.terms)
                self._check_amended(self._order(event.order_id), event)
            case engine.Traded():
                self._check_trade(event, self._order(event.buy_id), self._order(event.sell_id))
            case engine.Triggered():
                self._check_trigger(self._order(event.order_id), event.terms)
            case engine.Cancelled() | engine.Expired():
                self._check_removal(self._order(event.order_id), event)
            case engine.CancelPending():
                require(ledger.phase is Phase.FROZEN, "phase", "a pending cancel outside a freeze")
                self._pending_cancels.add(event.order_id)
            case engine.PhaseChanged():
                self._check_change(event.phase)
            case engine.DayEnded():
                next_day = ledger.rulebook.timetable.next_trading_day(event.day)
                require(all(day < next_day for day in self._last_days), "expiry", "an order expired early")
                self._check_none_older(next_day)
                self._last_days.clear()

    def _record(self, event):
        """An order that has just arrived, or changed, becomes the incoming one."""
        ledger = self.ledger
        arrives = isinstance(event, engine.Activated) and event.order_id in [order.id for order in ledger.arriving]
        if arrives:
            require(event.order_id == ledger.arriving[0].id, "priority", "it entered out of turn", ledger.arriving)
            is_stop = ledger.arriving[0].entered_as is not OrderType.LIMIT
            require(not (is_stop and ledger.reached()), "stop", "all are triggered before any trades")
        ledger.record(event)
        self.seen[type(event)] += 1
        if (arrives or isinstance(event, engine.Accepted | engine.Amended)) and event.order_id in ledger.orders:
            self._incoming = Incoming(ledger, ledger.orders[event.order_id])

    def _order(self, order_id):
        require(order_id in self.ledger.orders, "quantity", "the order is not open", order_id)
        return self.ledger.orders[order_id]

    def _finish_incoming(self, event=None):
        incoming, self._incoming = self._incoming, None
        is_owed = incoming is not None and incoming.finish()
        interrupts = isinstance(event, engine.PhaseChanged) and event.phase is Phase.VOLATILITY_AUCTION
        is_given = interrupts and self.ledger.phase is Phase.CONTINUOUS
        require(is_owed == is_given, "corridor", "an interruption follows a price outside, and nothing else")

    def _check_entry(self, terms):
        phase = self.ledger.phase
        require(phase not in rules.NO_ENTRY, "phase", "it takes no orders", phase)
        accepts_surplus = terms.restriction is Restriction.ACCEPT_SURPLUS
        require(accepts_surplus == (phase is Phase.BALANCING), "phase", "balancing is for accept-surplus orders")
        require(accepts_surplus or not self.ledger.reached(), "stop", "an order overtook a stop that was reached")

    def _check_accepted(self, event):
        ledger, terms = self.ledger, self._command.terms
        if terms.trail and not terms.stop_price:
            terms = replace(terms, stop_price=rules.trailed(terms, ledger.reference, ledger.tick_rows))
        require(event.terms == terms and event.order_id not in ledger.orders, "quantity", "not what was entered")

    def _check_amended(self, order, event):
        ledger, command, old, new = self.ledger, self._command, order.terms, event.terms
        asked = replace(command.terms, **{name: getattr(old, name) for name in command.keep})
        require(new.quantity == max(asked.quantity, order.filled), "quantity", "not what was asked", order)
        fixed = ["side", "persistent", "trade_at_close"] + ["restriction"] * (not ledger.rulebook.restriction_changes)
        require(all(getattr(old, name) == getattr(new, name) for name in fixed), "amendment", "a fixed field changed")
        require(old.stop_price or not new.stop_price, "stop", "armed again", order)
        if new.quantity == order.filled:
            return
        if old.trail and asked.stop_price in (0, old.stop_price):
            same_distance = (old.trail, old.trail_unit) == (new.trail, new.trail_unit)
            stop = order.stop if same_distance else rules.trailed(new, ledger.reference, ledger.tick_rows)
            asked = replace(asked, stop_price=stop)
        restates_triggered_stop = not old.stop_price and asked.type in rules.STOPS
        require(new == asked or restates_triggered_stop, "amendment", "not what was asked", asked)
        goes_back = rules.loses_priority(order, new, ledger.day, ledger.rulebook)
        require(event.keeps_priority != goes_back, "priority", "the amendment reports it wrongly", order)
        self.seen["amendment", "loses" if goes_back else "keeps"] += 1

    def _check_trade(self, trade, buy, sell):
        ledger = self.ledger
        require(trade.number == ledger.trades + 1, "quantity", "trades are numbered without gaps")
        require(buy.buys and not sell.buys, "quantity", "the sides are wrong")
        for order in (buy, sell):
            require(0 < trade.quantity <= order.open, "quantity", "more than is open", order)
            require(order.accepts(trade.price), "limit", "beyond the order's", order)
            require(order.in_book and ledger.belongs(order), "phase", "the order is not active", order)
            self.seen.update([("traded", order.entered_as), ("traded", order.terms.validity)])
            self.seen["traded", order.terms.restriction] += 1
        self.seen["traded in", ledger.phase] += 1
        if ledger.phase in rules.CALLS:
            self._uncrossing = self._uncrossing or calls.Uncrossing(ledger)
            self._uncrossing.check_trade(trade, buy, sell)
            return
        taker, resting = (buy, sell) if trade.aggressor is Side.BUY else (sell, buy)
        require(trade.aggressor and self._incoming and self._incoming.order is taker, "priority", "not the aggressor")
        self._incoming.check_trade(trade, resting)
        self.seen["refill"] += resting.shown == trade.quantity < resting.open

    def _check_trigger(self, order, terms):
        ledger, old = self.ledger, order.terms
        require(order.reached, "stop", "no later trade reached it", order)
        require(order is ledger.reached()[0], "priority", "triggered out of turn", ledger.reached())
        if old.type is OrderType.STOP_LIMIT:
            expected = (OrderType.LIMIT, old.price, old.validity)
        else:
            is_immediate = ledger.rulebook.market_orders == "immediate"
            expected = (OrderType.MARKET, 0, Validity.IOC if is_immediate else old.validity)
        require((terms.type, terms.price, terms.validity) == expected, "stop", "it became the wrong order", order)
        require(terms.quantity == old.quantity, "quantity", "the trigger changed it", order)
        self.seen["trailed, then triggered"] += order.stop != old.stop_price
        self.seen["stops together"] += bool(ledger.arriving)

    def _check_removal(self, order, event):
        ledger = self.ledger
        require(event.quantity == order.open, "quantity", "not what was open", order)
        if isinstance(event, engine.Expired):
            self._last_days.append(ledger.last_day(order))
            return
        self.seen[event.reason] += 1
        if event.reason is CancelReason.SELF_MATCH:
            require(self._incoming, "self-match", "no order came in")
            self.seen[self._incoming.order.terms.self_match] += 1
        if self._incoming and (event.reason is CancelReason.SELF_MATCH or order is self._incoming.order):
            self._incoming.check_cancel(order, event.reason)
        elif event.reason in _OF_THE_INCOMING_ORDER:  # a triggered stop, outside its phase or in a call
            is_idle = not order.in_book or ledger.phase in rules.CALLS
            require(is_idle and order.terms.validity == event.reason.value, "immediate", "not its reason", order)
        elif event.reason is CancelReason.COLLAR:
            inside = rules.within(order.terms.price, ledger.base, ledger.rulebook.collar_pct)
            is_aggressive = order.terms.price and order.accepts(ledger.base)
            require(is_aggressive and not inside, "limit", "inside the collar", order)
        elif event.reason is CancelReason.BOOK_OR_CANCEL:
            require(order.terms.book_or_cancel and ledger.phase in rules.CALLS, "phase", "not its reason", order)

    def _check_change(self, phase):
        uncrossing, self._uncrossing = self._uncrossing, None
        if uncrossing:
            uncrossing.finish()
        calls.check_change(self.ledger, phase, uncrossing)
        require(self._pending_cancels.isdisjoint(self.ledger.orders), "phase", "a pending cancel outlives the freeze")
        self._pending_cancels.clear()
        self.seen[phase] += 1

    def _check_none_older(self, day):
        late = [order for order in self.ledger.orders.values() if self.ledger.last_day(order) < day]
        require(not late, "expiry", "still open", *late)

    def _check_outcome(self, events, picture):
        ledger = self.ledger
        require(not self._uncrossing, "auction", "the call goes on after it traded")
        require(all(day < ledger.day for day in self._last_days), "expiry", "an order expired early")
        self._last_days.clear()
        if any(isinstance(event, engine.DayStarted) for event in events) and ledger.day:
            self._check_none_older(ledger.day)
        if isinstance(self._command, engine.Restart):
            require(all(order.terms.persistent for order in ledger.orders.values()), "phase", "not persistent")
        if any(isinstance(event, engine.Refused) for event in events):
            # Timers that were due may come before the refusal, but nothing that the command did.
            is_alone = isinstance(events[-1], engine.Refused) and not any(isinstance(e, _ANSWERS) for e in events)
            require(is_alone, "refusal", "the command was also carried out")
            changed = [key for key in picture if self._picture and picture[key] != self._picture[key]]
            require(len(events) > 1 or not changed, "refusal", "it changed", changed)
