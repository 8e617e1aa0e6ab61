"""Keeps the journal's reference data up to date, so that reports need no configuration."""

from decimal import Decimal

from msgspec.structs import replace

from gateway.journal.facts import InstrumentFacts, MemberFacts, OtrRules, VenueFacts
from gateway.reports.otr import OtrCounter
from gateway.settings.rulebook import MarketSettings
from gateway.settings.venue import InstrumentSettings
from gateway.venue.batch import Batch
from gateway.venue.roster import Roster

FactsEntry = VenueFacts | InstrumentFacts | MemberFacts


class Facts:
    def __init__(self, otr: OtrCounter) -> None:
        self._otr = otr
        self._last: dict[tuple[type, str], FactsEntry] = {}

    def apply(self, entry: FactsEntry) -> None:
        self._last.pop(_key(entry), None)  # kept in order, since a segment follows its latest contract
        self._last[_key(entry)] = entry
        self._otr.apply(entry)

    def entries(self) -> list[FactsEntry]:
        return list(self._last.values())

    def record(self, batch: Batch, entry: FactsEntry) -> None:
        """Unless the journal already says so."""
        if self._last.get(_key(entry)) != entry:
            batch.entries.append(entry)
            self.apply(entry)

    def record_members(self, batch: Batch, roster: Roster) -> None:
        clearers = {cleared: each.id for each in reversed(roster.members.values()) for cleared in each.clears}
        sessions: dict[str, list[str]] = {}
        for comp_id, session in roster.trading.items():
            sessions.setdefault(session.member, []).append(comp_id)
        for name, member in roster.members.items():
            clearer = clearers.get(name, name)
            self.record(
                batch, MemberFacts(name, member.market_maker, clearer, sessions.get(name, []), member.lei or "")
            )

    def record_instrument(
        self, batch: Batch, instrument: InstrumentSettings, market: MarketSettings, contract_size: int
    ) -> None:
        self.record(batch, facts_of(instrument, market, contract_size))


def facts_of(instrument: InstrumentSettings, market: MarketSettings, contract_size: int) -> InstrumentFacts:
    segment = market.energy
    return InstrumentFacts(
        symbol=instrument.symbol,
        market=instrument.market,
        currency=instrument.currency or market.currency,
        multiplier=Decimal(contract_size) if instrument.nominal is None else instrument.nominal / 100,
        otr=replace(OtrRules(**dict(market.otr)), **(segment.otr if segment else {})),
        isin=instrument.isin or "",
        nominal=instrument.nominal,
        segment=market.segment,
        delivery_start=instrument.delivery_start,
        delivery_end=instrument.delivery_end,
        hours=contract_size if segment else 0,
    )


def _key(entry: FactsEntry) -> tuple[type, str]:
    if isinstance(entry, VenueFacts):
        return VenueFacts, ""
    return type(entry), entry.symbol if isinstance(entry, InstrumentFacts) else entry.id
