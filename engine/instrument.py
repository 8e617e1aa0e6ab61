"""One instrument's market: commands and the time in, events out."""

from itertools import islice

from msgspec.structs import replace

from engine import continuous
from engine.auction import AuctionPrice
from engine.book import Order
from engine.checks import EntryChecks
from engine.commands import Amend, Cancel, Command, Enter, MassCancel, Operate, Restart, Tick
from engine.day import TradingDay
from engine.events import Accepted, Amended, CancelPending, CancelReason, Event, Refused
from engine.orders import Side, Terms, Validity
from engine.phases import Cancels, Phase
from engine.rulebook import Listing, Rulebook
from engine.state import State


class Instrument:
    """`seed` decides the random ends of calls. Times are microseconds since 1970, and never go back."""

    def __init__(self, listing: Listing, rulebook: Rulebook, seed: int = 0) -> None:
        self.listing = listing
        self._state = State(listing, rulebook)
        self._checks = EntryChecks(listing, rulebook, self._state)
        self._day = TradingDay(listing, rulebook, self._state, seed)

    def handle(self, command: Command, now_us: int) -> list[Event]:
        """Run every timer that is due, in order, and then the command."""
        day = self._day
        if type(command) is Restart:
            day.delete_non_persistent(CancelReason.RESTART)
            day.follow_schedule(now_us)
        while day.wake_at_us() <= now_us:
            day.follow_schedule(day.wake_at_us() or now_us)

        if type(command) is Enter:
            self._enter(command, now_us)
        elif type(command) is Cancel:
            self._cancel(command.order_id)
        elif type(command) is Amend:
            self._amend(command.order_id, command.terms, now_us)
        elif type(command) is MassCancel:
            self._mass_cancel(command)
        elif type(command) is Operate:
            day.operate(command.action, now_us)
        elif not isinstance(command, (Tick, Restart)):
            raise TypeError(f"{command!r} is not a command")
        day.end_extension_if_uncrossed(now_us)
        return self._state.take_events()

    def apply(self, event: Event) -> None:
        """Take over a recorded event, to rebuild the instrument. Nothing is matched."""
        self._state.apply(event)

    @property
    def wake_at_us(self) -> int:
        """When the instrument next needs a `Tick`."""
        return self._day.wake_at_us()

    @property
    def phase(self) -> Phase:
        return self._state.phase

    @property
    def reference_price(self) -> int:
        return self._state.corridors.reference_price

    @property
    def static_reference_price(self) -> int:
        return self._state.corridors.static_reference

    @property
    def base_price(self) -> int:
        return self._state.corridors.base_price

    def indicative(self) -> AuctionPrice | None:
        """The price, volume and surplus of a call that crosses (XB 15.3.15)."""
        return self._day.indicative() if self._state.rules.call else None

    def depth(self, side: Side, levels: int | None = None) -> list[tuple[int, int]]:
        """`(price, quantity)` for each level, best first. Market orders show at price 0."""
        book = self._state.book
        occupied = (book.bids if side is Side.BUY else book.asks).levels()
        return [(level.price, level.quantity) for level in islice(occupied, levels)]

    def queue(self, side: Side) -> list[tuple[int, int, int]]:
        """`(order id, price, open quantity)` for each order, in order of priority."""
        book = self._state.book
        return [
            (order.id, order.price, order.open) for order in (book.bids if side is Side.BUY else book.asks).orders()
        ]

    def _enter(self, command: Enter, now_us: int) -> None:
        state = self._state
        refusal = self._checks.refusal(command.terms, is_new=True)
        if command.order_id in state.book.orders:
            refusal = Refused("duplicate_order", f"order {command.order_id} is already open")
        if refusal is not None:
            state.record(refusal)
            return
        state.record(Accepted(command.order_id, command.member, command.terms))
        self._execute(state.book.orders[command.order_id], now_us)

    def _amend(self, order_id: int, terms: Terms, now_us: int) -> None:
        state = self._state
        order = state.book.orders.get(order_id)
        if order is None:
            state.record(_unknown(order_id))
            return
        old = order.terms
        refusal = _unchangeable(old, terms) or self._checks.refusal(terms, is_new=False)
        if refusal is not None:
            state.record(refusal)
        elif terms.quantity <= order.filled:
            state.record(Amended(order_id, replace(old, quantity=order.filled), True))
        else:
            keeps_priority = terms.price == old.price and terms.quantity <= old.quantity  # XB 11.1.2
            state.record(Amended(order_id, terms, keeps_priority))
            self._execute(order, now_us)

    def _execute(self, order: Order, now_us: int) -> None:
        """Match an order that has just come in or changed. Outside continuous trading an IOC or FOK just lapses."""
        state = self._state
        validity = order.terms.validity
        inside_corridors = True
        if state.phase is Phase.CONTINUOUS and (validity is not Validity.FOK or continuous.can_fill(state, order)):
            inside_corridors = continuous.sweep(state, order)
        if order.open and validity is not Validity.DAY:  # XB 9.3.4-5
            state.cancel(order, CancelReason.IOC if validity is Validity.IOC else CancelReason.FOK)
        if not inside_corridors:
            self._day.interrupt(now_us)

    def _cancel(self, order_id: int) -> None:
        state = self._state
        order = state.book.orders.get(order_id)
        if order is None:
            state.record(_unknown(order_id))
        elif state.rules.cancels is Cancels.REFUSED:
            state.record(self._no_cancels())
        elif order_id in state.pending_cancels:
            state.record(Refused("cancel_pending", f"order {order_id} is cancelled when the freeze ends"))
        else:
            self._withdraw(order, CancelReason.REQUEST)

    def _mass_cancel(self, command: MassCancel) -> None:
        state = self._state
        for order_id in command.order_ids:
            order = state.book.orders.get(order_id)
            if order is None:
                continue
            if command.reason is not CancelReason.MASS_CANCEL:  # the venue's own deletions work in every phase
                state.cancel(order, command.reason)
            elif state.rules.cancels is Cancels.REFUSED:
                state.record(self._no_cancels())
                return
            elif order_id not in state.pending_cancels:
                self._withdraw(order, command.reason)

    def _withdraw(self, order: Order, reason: CancelReason) -> None:
        if self._state.rules.cancels is Cancels.PENDING:
            self._state.record(CancelPending(order.id, reason))
        else:
            self._state.cancel(order, reason)

    def _no_cancels(self) -> Refused:
        return Refused("phase", f"{self.listing.symbol} takes no cancels while {self._state.phase}")


def _unknown(order_id: int) -> Refused:
    return Refused("unknown_order", f"order {order_id} is not open")


def _unchangeable(old: Terms, new: Terms) -> Refused | None:
    if new.side is not old.side:
        return Refused("side", f"an amendment cannot turn a {old.side} into a {new.side}")
    if new.persistent != old.persistent:  # XB 11.2.3
        return Refused("persistence", "an amendment cannot change it")
    return None
