"""A session that may trade, with what its member has allowed it."""

from collections import deque

from engine.orders import Capacity
from gateway.controls.kill import Kills
from gateway.controls.limits import SessionLimits
from gateway.controls.throttle import Throttle
from gateway.fix.codec import Message
from gateway.identifiers import normal_code
from gateway.journal.trades import Audit
from gateway.orders.audit import PLAIN
from gateway.orders.refusal import RefusalError
from gateway.orders.tickets import Blotter
from gateway.orders.values import MAX_ID_LENGTH
from gateway.settings.venue import SessionSettings
from gateway.venue.channel import Channel


class TradingSession:
    def __init__(
        self, channel: Channel, settings: SessionSettings, is_market_maker: bool, blotter: Blotter,
        member_throttle: Throttle, limits: SessionLimits, max_open_orders: int,
    ) -> None:  # fmt: skip
        self.channel = channel
        self.member: str = settings.member
        self.is_market_maker = is_market_maker
        self.blotter = blotter
        self.limits = limits
        self.max_open_orders = max_open_orders  # its member's
        self.cancel_on_disconnect: bool = settings.cancel_on_disconnect

        self.account: str = settings.account
        self.audit: Audit = Audit(is_hedging=True) if settings.purpose == "hedging" else PLAIN
        self.requires_audit_fields: bool = settings.require_audit_fields
        self._trader: str = normal_code(settings.trader or "")

        self.throttle = Throttle(settings.orders_per_second)
        self.throttles = [self.throttle, member_throttle]
        self.queue_size: int = settings.throttle_queue if settings.throttle_mode == "queue" else 0
        self.queue: deque[tuple[int, Message]] = deque()
        self.disconnect_after_s: int = settings.throttle_disconnect_s
        self.throttled_since_us = self.last_throttled_us = 0  # steady

    def trader_of(self, message: Message) -> str:
        """The submitting trader."""
        if self._trader or not message.has(50):
            return self._trader
        return normal_code(message.get(50)[:MAX_ID_LENGTH])

    def check_entitlement(self, kills: Kills, capacity: Capacity, trader: str, audit: Audit | None) -> None:
        refusal = kills.refusal(self.member, self.channel.comp_id, trader, audit)
        if refusal is not None:
            raise RefusalError(refusal.code, refusal.detail)
        if capacity is Capacity.MARKET_MAKER and not self.is_market_maker:  # TR 7.5, 10.1.6
            raise RefusalError("not_market_maker", f"member {self.member} is not a market maker")
