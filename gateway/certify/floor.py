"""The venue's side of a test: its operator, and the member that trades against the client."""

import asyncio
import contextlib

from engine.commands import Action, Operate
from engine.orders import CancelReason
from gateway.admin.bodies import NO_REASON, RequestRate
from gateway.admin.desks import Desks
from gateway.admin.faults import Duplication, Repeated, UnaskedCancel
from gateway.admin.operator import OperatorError
from gateway.certify.plan import COUNTERPARTY, MEMBER
from gateway.client import Client
from gateway.controls import kill, throttle
from gateway.data import messages
from gateway.server import Running
from gateway.settings.venue import Settings
from gateway.venue.batch import Batch


class Floor:
    def __init__(self, running: Running, settings: Settings) -> None:
        self._venue, self._port, self._desks = running.venue, running.fix_port, Desks(running.venue)
        self._venue_id, self._symbol = settings.comp_id, settings.instruments[0].symbol
        self._session, self._password = settings.sessions[0].comp_id, settings.sessions[1].password

    async def test_request(self, request_id: str) -> None:
        await self._desks.perform(self._send, "1", f"112={request_id}\x01")

    async def news(self, headline: str, text: str) -> None:
        async def send(batch: Batch) -> None:
            await self._send("B", messages.news(headline, text, batch.now.timestamp), batch)

        await self._desks.perform(send)

    async def sell(self, quantity: int, price: int) -> int:
        """Returns how much traded."""
        return await asyncio.to_thread(self._sell, quantity, price)

    async def drop(self) -> None:
        with contextlib.suppress(OperatorError):  # the client has just left
            await self._desks.perform(self._desks.faults.drop, self._session, NO_REASON)

    async def resend(self, count: int) -> None:
        with contextlib.suppress(OperatorError):
            await self._desks.perform(self._desks.faults.resend, self._session, Duplication(count=count))

    async def reject_next(self) -> None:
        await self._desks.perform(self._desks.faults.reject, self._session, Repeated())

    async def cancel(self, order_id: int) -> None:
        with contextlib.suppress(OperatorError):  # the client has cancelled it, and will be failed for that
            await self._desks.perform(self._desks.faults.cancel, self._session, UnaskedCancel(order_id=order_id))

    async def clear_book(self) -> None:
        async def clear(batch: Batch) -> None:
            self._venue.kill_switch.clear(batch, MEMBER, kill.MEMBER, MEMBER, CancelReason.OPERATOR)

        await self._desks.perform(clear)

    async def throttle(self, per_second: int) -> None:
        rate = RequestRate(orders_per_second=per_second)
        await self._desks.perform(self._desks.members.set_rate, throttle.SESSION, self._session, rate)

    async def operate(self, action: Action) -> None:
        desks = self._desks
        await desks.perform(desks.supervisor.on_instrument, self._symbol, action, Operate(action), NO_REASON)

    async def switch_kill(self, is_killed: bool) -> None:
        await self._desks.perform(self._desks.members.switch_kill, MEMBER, kill.MEMBER, MEMBER, is_killed, NO_REASON)

    def open_orders(self) -> int:
        return self._venue.tickets.open_orders(MEMBER)

    async def restore(self) -> None:
        """Undo whatever a step has left in force."""
        await self._desks.perform(self._desks.faults.clear, self._session, NO_REASON)
        await self.throttle(0)
        with contextlib.suppress(OperatorError):
            await self.switch_kill(False)
        with contextlib.suppress(OperatorError):
            await self.operate(Action.RESUME)

    async def _send(self, msg_type: str, body: str, batch: Batch) -> None:
        channel = self._venue.channels[self._session]
        if channel.logged_on:
            channel.send(batch, msg_type, body)

    def _sell(self, quantity: int, price: int) -> int:
        password = None if self._password is None else self._password.get_secret_value()
        with Client(COUNTERPARTY, password, port=self._port, target=self._venue_id) as client:
            client.order("sell", self._symbol, quantity, price, validity="ioc")
            return sum(int(reply.get(32, 0)) for reply in client.replies())
