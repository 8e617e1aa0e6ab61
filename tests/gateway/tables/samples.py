"""A small table of each kind, the rows that it must give, and ways to save it."""

import csv
import io
from datetime import date
from decimal import Decimal as D  # noqa: N817

from openpyxl import Workbook

LEI = "TEST00PARKETT0000142"  # made up, with true check digits
MARCH_4, MARCH_13 = date(2026, 3, 4), date(2026, 3, 13)

TABLES = {
    "instruments": [
        ["symbol", "market", "reference_price", "currency", "liquidity_band", "tick_size", "lot_size", "nominal",
         "large_in_scale", "isin", "wkn"],
        ["DUNA", "DEMO", 12345.5, "HUF", 3, None, 1000, 100, 2500000, "XS0000000009", "A0B1C2"],
        ["RABA", "DEMO", 1.234, "EUR", None, 0.001, None, None, None, None, None],
    ],
    "members": [
        ["id", "market_maker", "lei", "clears", "orders_per_second", "limit_currency"],
        ["RED", True, LEI, "BLUE, GREEN", 1000000, "EUR"],
        ["BLUE", False, None, None, 2500, None],
    ],
    "long-codes": [
        ["member", "short_code", "kind", "long_code"],
        ["RED", 1234567, "lei", LEI],
        ["RED", 11, "national_id", "HU19000101MINTATESZ#"],
        ["BLUE", "A12", "algorithm", "Algo7"],
    ],
    "settlement-prices": [
        ["symbol", "price", "day"],
        ["BL-M04", 1085.25, MARCH_4],
        ["BL-Q2", -3.1, MARCH_13],
        ["BL-Y27", 90, None],
    ],
    "positions": [
        ["day", "member", "client", "symbol", "purpose", "kind", "quantity", "parent"],
        [MARCH_4, "RED", "Erőmű", "BL-M04", "hedging", "otc", -1500000, "P1"],
        [MARCH_13, "BLUE", None, "BL-Q2", "speculative", "cleared_otc", 2500, None],
        [None, "BLUE", 42, "BL-Q2", None, "correction", 0, None],
    ],
}  # fmt: skip

EXPECTED = {
    "instruments": [
        {"symbol": "DUNA", "market": "DEMO", "reference_price": D("12345.5"), "currency": "HUF", "liquidity_band": 3,
         "lot_size": 1000, "nominal": D(100), "large_in_scale": D(2500000), "isin": "XS0000000009", "wkn": "A0B1C2"},
        {"symbol": "RABA", "market": "DEMO", "reference_price": D("1.234"), "currency": "EUR", "tick_size": D("0.001")},
    ],
    "members": [
        {"id": "RED", "market_maker": True, "lei": LEI, "clears": ["BLUE", "GREEN"], "orders_per_second": 1000000,
         "limit_currency": "EUR"},
        {"id": "BLUE", "market_maker": False, "orders_per_second": 2500},
    ],
    "long-codes": [
        {"member": "RED", "short_code": "1234567", "kind": "lei", "long_code": LEI},
        {"member": "RED", "short_code": "11", "kind": "national_id", "long_code": "HU19000101MINTATESZ#"},
        {"member": "BLUE", "short_code": "A12", "kind": "algorithm", "long_code": "Algo7"},
    ],
    "settlement-prices": [
        {"symbol": "BL-M04", "price": D("1085.25"), "day": MARCH_4},
        {"symbol": "BL-Q2", "price": D("-3.1"), "day": MARCH_13},
        {"symbol": "BL-Y27", "price": D(90)},
    ],
    "positions": [
        {"day": MARCH_4, "member": "RED", "client": "Erőmű", "symbol": "BL-M04", "purpose": "hedging", "kind": "otc",
         "quantity": -1500000, "parent": "P1"},
        {"day": MARCH_13, "member": "BLUE", "symbol": "BL-Q2", "purpose": "speculative", "kind": "cleared_otc",
         "quantity": 2500},
        {"member": "BLUE", "client": "42", "symbol": "BL-Q2", "kind": "correction", "quantity": 0},
    ],
}  # fmt: skip

HUNGARIAN_HEADERS = {
    "instruments": ["Szimbólum", "Piac", "Referenciaár", "Deviza", "Likviditási sáv", "Árlépésköz", "Kötésegység",
                    "Névérték", "Nagy volumen", "ISIN kód", "WKN"],
    "members": ["Azonosító", "Árjegyző", "LEI-kód", "Elszámolt tagok", "Ajánlat másodpercenként", "Limit pénzneme"],
    "long-codes": ["Tag", "Rövid kód", "Típus", "Hosszú kód"],
    "settlement-prices": ["Termék", "Elszámolóár", "Dátum"],
    "positions": ["Nap", "Tag", "Ügyfél", "Termék", "Cél", "Típus", "Mennyiség", "Anyavállalat"],
}  # fmt: skip
HUNGARIAN_WORDS = {
    "True": "IGAZ", "False": "nem", "national_id": "Nemzeti azonosító", "algorithm": "algoritmus",
    "hedging": "Fedezeti", "speculative": "spekulatív", "otc": "tőzsdén kívüli", "cleared_otc": "klíringelt OTC",
    "correction": "korrekció",
}  # fmt: skip


def each_cell(rows, change):
    return [[None if cell is None else change(cell) for cell in row] for row in rows]


def as_csv(rows, separator=",", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows, **more_sheets):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for title, others in more_sheets.items():
        sheet = book.create_sheet(title)
        for row in others:
            sheet.append(row)
    return saved(book)


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()
