"""How a file is spelled is tested with the reader. These are about what it does to a running venue."""

import io
import json

import openpyxl

from tests.support.venues import parkett
from tests.support.wire import BUY

ENERGY = ("[markets.DAY]", '[markets.POWER]\nrulebook = "hudex"\n\n[markets.DAY]')
LEI = "529900T8BM49AURSDO55"
REFUSED = [
    ("instruments", "symbol,market,reference_price,tick_size|A,OPEN,1,1|DUNA,OPEN,1,1", "the symbol DUNA is already"),
    ("instruments", "symbol,market,reference_price,tick_size|A,OPEN,1,1|B,OPNE,1,1", "unknown market 'OPNE'"),
    ("instruments", "symbol,market,reference_price,tick_size|A,OPEN,1,1|B,OPEN,0,1", "reference_price: "),
    ("instruments", "symbol,market,reference_price,tick_size|A,OPEN,1,1|A,OPEN,2,1", "as row 2"),
    ("instruments", "symbol,market,reference_price,tick_size|A,OPEN,1,1|B,POWER,1,1", "is an energy future"),
    ("instruments", "symbol,market,reference_price,tick_size,wkn|A,OPEN,1,1,X|B,OPEN,1,1,X", "same WKN as row 2"),
    ("members", "id|GREEN|RED", "RED is already a member"),
    ("members", "id,clears|GREEN,RED|GREY,PINK", "unknown member 'PINK'"),
    ("members", f"id,lei|GREEN,{LEI}|GREY,{LEI[:-1]}6", "is not a valid LEI"),
    ("long-codes", f"member,short_code,kind,long_code|RED,10,lei,{LEI}|PINK,11,lei,{LEI}", "unknown member 'PINK'"),
    ("long-codes", f"member,short_code,kind,long_code|RED,10,lei,{LEI}|RED,010,lei,{LEI}", "as row 2"),
    ("settlement-prices", "symbol,price|PWR-Y-2027,50|DUNA,50", "unknown energy contract 'DUNA'"),
    ("settlement-prices", "symbol,price|PWR-Y-2027,50|PWR-Y-2028,0", "greater than 0"),
    ("settlement-prices", "symbol,price,day|PWR-Y-2027,50,|PWR-Y-2028,50,2026-03-05", "2026-03-05 is after today"),
    ("positions", "member,symbol,kind,quantity|RED,PWR-Y-2027,otc,1|RED,PWR-Y-2027,otc,2", "as row 2"),
]


def test_a_file_with_one_bad_row_changes_nothing(start, tmp_path):
    venue = start(ENERGY)
    red = venue.logon("RED1")
    red.order("a", BUY, 1, 99, fields={528: "A", 453: 1, 448: 10, 447: "P", 452: 3}), red.replies()
    routes = ("instruments", "members", "short-codes/unmapped")
    before = [venue.get(route) for route in routes]
    for kind, rows, problem in REFUSED:
        status, error = venue.http("POST", f"/api/uploads/{kind}?name=f.csv", rows.replace("|", "\n").encode())
        assert (status, error["code"]) == (422, "invalid_file"), rows
        assert error["detail"].startswith("f.csv: row 3") and problem in error["detail"], error
    assert [venue.get(route) for route in routes] == before
    assert json.loads(parkett("report", "actions", "--data-dir", tmp_path / "data", "--format", "json").stdout) == []
    assert venue.http("POST", "/api/uploads/orders", b"id\nA")[0] == 404
    assert venue.http("POST", "/api/uploads/members", b"")[0] == 422


def test_a_hungarian_csv_and_a_workbook_take_effect_and_outlast_a_restart(start, tmp_path):
    venue = start()
    path = tmp_path / "papírok.csv"
    path.write_bytes(
        "Új papírok\r\n\r\nSzimbólum;Piac;Referenciaár;Árlépésköz\r\nKOROS;open;12,5;0,1\r\n".encode("cp1250")
    )
    where = ("--config", tmp_path / "venue.toml", "--port", venue.http_port)
    done = parkett("admin", "upload", "instruments", path, *where, "--who", "desk 2", "--reason", "new issue")
    assert json.loads(done.stdout) == {"kind": "instruments", "rows": 1}
    missing = parkett("admin", "upload", "members", tmp_path / "none.csv", *where)
    assert (missing.returncode, missing.stderr.endswith("none.csv: No such file or directory\n")) == (1, True)

    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["id", "clears", "market_maker", "lei"], ["HOUSE", "green", None, LEI], ["GREEN", None, True, None]):
        book.active.append(row)
    book.save(data)
    venue.post("uploads/members", data.getvalue())

    venue = start()
    assert (venue.instrument("KOROS")["reference_price"], venue.instrument("KOROS")["market"]) == ("12.5", "OPEN")
    members = [(each["id"], each["clears"], each["market_maker"], each["lei"]) for each in venue.get("members")[3:]]
    assert members == [("HOUSE", ["GREEN"], False, LEI), ("GREEN", [], True, None)]
    actions = json.loads(parkett("report", "actions", "--data-dir", tmp_path / "data", "--format", "json").stdout)
    assert [(each["who"], each["reason"]) for each in actions] == [("desk 2", "new issue"), ("operator", "")]
