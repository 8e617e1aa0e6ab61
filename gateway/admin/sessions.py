"""The operator's actions on FIX sessions."""

from gateway.admin.bodies import News, Reasoned, SequenceNumbers
from gateway.admin.operator import OperatorError, record
from gateway.admin.views import NewsSent, SessionView
from gateway.data import messages
from gateway.fix.timestamps import format_timestamp
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.venue import Venue


class SessionDesk:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    async def sessions(self, batch: Batch) -> list[SessionView]:
        return [await self.session(comp_id, batch) for comp_id in self._venue.channels]

    async def session(self, comp_id: str, batch: Batch) -> SessionView:
        channel = self._find(comp_id)
        settings, trading = self._venue.roster.sessions[comp_id], self._venue.roster.trading.get(comp_id)
        return SessionView(
            comp_id=comp_id,
            member=settings.member or None,
            role=settings.role,
            begin_string=settings.begin_string,
            logged_on=channel.logged_on,
            next_in=channel.next_in,
            next_out=channel.next_out,
            last_refusal=channel.last_refusal or None,
            orders_per_second=None if trading is None else trading.throttle.per_second,
            queued=0 if trading is None else len(trading.queue),
        )

    async def renumber(self, comp_id: str, body: SequenceNumbers, batch: Batch) -> SessionView:
        channel = self._find(comp_id)
        if channel.logged_on:
            raise OperatorError("logged_on", f"{comp_id} is logged on; log it out first")
        record(self._venue, batch, "set_sequence", comp_id, body)
        channel.renumber(batch, body.next_in or channel.next_in, body.next_out or channel.next_out)
        return await self.session(comp_id, batch)

    async def log_out(self, comp_id: str, body: Reasoned, batch: Batch) -> SessionView:
        channel = self._find(comp_id)
        record(self._venue, batch, "logout", comp_id, body)
        self._venue.switchboard.log_out(batch, channel, "operator: the operator has ended the session")
        await self._venue.settle(batch)
        return await self.session(comp_id, batch)

    async def last_commit(self, comp_id: str, batch: Batch) -> int:
        """Once this returns, that commit and all before it can be read."""
        self._find(comp_id)
        return batch.first_number - 1

    async def send_news(self, body: News, batch: Batch) -> NewsSent:
        venue = self._venue
        record(venue, batch, "news", "", body)
        vendors = [
            venue.channels[comp_id] for comp_id, each in venue.roster.sessions.items() if each.role == "market_data"
        ]
        readers = [each for each in dict.fromkeys([*vendors, *venue.subscriptions.subscribers()]) if each.logged_on]
        for channel in readers:
            channel.send(batch, "B", messages.news(body.headline, body.text, format_timestamp(venue.markets.now_us)))
        return NewsSent(sessions=[channel.comp_id for channel in readers])

    def _find(self, comp_id: str) -> Channel:
        channel = self._venue.channels.get(comp_id)
        if channel is None:
            raise OperatorError("unknown_session", f"{comp_id} is not a session")
        return channel
