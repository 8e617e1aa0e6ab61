"""The five kinds of file: their columns, and the other names by which a header may call them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gateway.tables import choices, dates, identifiers, numbers
from gateway.tables.grid import Cell
from gateway.tables.notation import Notation
from gateway.tables.words import vocabulary

Parser = Callable[[Cell, Notation], Any]


@dataclass(frozen=True)
class Column:
    parse: Parser
    spellings: str = ""
    required: bool = False
    by_kind: dict[str, Parser] | None = None  # where the row's `kind` says what the value is


class Layout:
    """Cells are parsed in the order of the columns here, whatever their order in the file."""

    def __init__(self, **columns: Column) -> None:
        self.columns = columns
        self.required = [name for name, column in columns.items() if column.required]
        self.names = vocabulary(**{name: column.spellings for name, column in columns.items()})


_SYMBOL = Column(
    identifiers.text,
    "ticker, instrument, contract, product, szimbólum, instrumentum, kontraktus, termék, értékpapír",
    required=True,
)
_MEMBER = Column(identifiers.text, "member id, tag, tagkód, tag azonosító, tag azonosítója, tőzsdetag", required=True)
_DAY = Column(dates.day, "date, trading day, nap, dátum, kereskedési nap")
_KIND = "type, típus, fajta"

LAYOUTS = {
    "instruments": Layout(
        symbol=_SYMBOL,
        market=Column(identifiers.text, "piac", required=True),
        reference_price=Column(numbers.decimal, "ref price, referenciaár, bázisár", required=True),
        currency=Column(identifiers.currency, "ccy, deviza, devizanem, pénznem"),
        liquidity_band=Column(numbers.whole, "band, likviditási sáv"),
        tick_size=Column(numbers.decimal, "tick, árlépésköz, árlépés, lépésköz"),
        lot_size=Column(numbers.whole, "lot, kötésegység, kötési egység"),
        nominal=Column(numbers.decimal, "nominal value, face value, névérték"),
        large_in_scale=Column(numbers.decimal, "LIS, nagy volumen, nagy volumenű, nagyságrendi küszöb"),
        isin=Column(identifiers.isin, "ISIN code, ISIN kód"),
        wkn=Column(identifiers.upper, "WKN code, WKN kód"),
    ),
    "members": Layout(
        id=Column(identifiers.text, f"member, azonosító, {_MEMBER.spellings}", required=True),
        market_maker=Column(choices.boolean, "árjegyző"),
        lei=Column(identifiers.lei, "LEI code, LEI kód"),
        clears=Column(identifiers.names, "clears for, elszámol, elszámolt tagok, klíringelt tagok"),
        orders_per_second=Column(numbers.whole, "ajánlat másodpercenként, ajánlatok másodpercenként"),
        limit_currency=Column(identifiers.currency, "limit deviza, limit devizanem, limit pénznem, limit pénzneme"),
    ),
    "long-codes": Layout(
        member=_MEMBER,
        short_code=Column(identifiers.short_code, "rövid kód", required=True),
        kind=Column(choices.code_kind, _KIND, required=True),
        long_code=Column(
            identifiers.text,
            "hosszú kód",
            required=True,
            by_kind={
                "lei": identifiers.lei,
                "national_id": identifiers.national_id,
                "algorithm": identifiers.algorithm,
            },
        ),
    ),
    "settlement-prices": Layout(
        symbol=_SYMBOL,
        price=Column(numbers.decimal, "settlement price, ár, elszámolóár, elszámolási ár", required=True),
        day=_DAY,
    ),
    "positions": Layout(
        day=_DAY,
        member=_MEMBER,
        client=Column(identifiers.text, "client id, ügyfél, ügyfélkód, ügyfél azonosító"),
        symbol=_SYMBOL,
        purpose=Column(choices.purpose, "cél"),
        kind=Column(choices.position_kind, _KIND, required=True),
        quantity=Column(numbers.whole, "qty, quantity MW, mennyiség, mennyiség MW", required=True),
        parent=Column(identifiers.text, "ultimate parent, anyavállalat, végső anyavállalat"),
    ),
}
KINDS: tuple[str, ...] = tuple(LAYOUTS)
