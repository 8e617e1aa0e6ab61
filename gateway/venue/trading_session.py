"""A session that may trade, with what its member has allowed it."""

from engine.orders import Capacity
from gateway.controls.kill import Kills
from gateway.controls.limits import SessionLimits
from gateway.controls.throttle import Throttle
from gateway.orders.refusal import RefusalError
from gateway.orders.tickets import Blotter
from gateway.venue.channel import Channel


class TradingSession:
    def __init__(
        self, channel: Channel, member: str, is_market_maker: bool, blotter: Blotter, throttle: Throttle,
        limits: SessionLimits, cancel_on_disconnect: bool,
    ) -> None:  # fmt: skip
        self.channel = channel
        self.member = member
        self.is_market_maker = is_market_maker
        self.blotter = blotter
        self.throttle = throttle
        self.limits = limits
        self.cancel_on_disconnect = cancel_on_disconnect

    def check_entitlement(self, kills: Kills, capacity: Capacity) -> None:
        if kills.blocks(self.member):
            raise RefusalError("killed", f"the kill function blocks member {self.member}")
        if capacity is Capacity.MARKET_MAKER and not self.is_market_maker:  # TR 7.5, 10.1.6
            raise RefusalError("not_market_maker", f"member {self.member} is not a market maker")
