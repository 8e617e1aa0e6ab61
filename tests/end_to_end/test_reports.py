import csv
import io

from tests.support.venues import executable, parkett, write_config
from tests.support.wire import BUY, SELL


def test_the_audit_trail_is_the_same_while_running_and_after_a_crash(spawn, tmp_path):
    config = write_config(tmp_path)
    venue = spawn("--config", config)
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("=1+1", BUY, 10, 99, fields={528: "A", 453: 1, 448: 77, 447: "P", 452: 3}), red.replies()
    blue.order("x", SELL, 10, 99), blue.replies()
    venue.post("uploads/long-codes", b"member,short_code,kind,long_code\nRED,77,lei,529900T8BM49AURSDO55")

    command = ("report", "audit", "--config", config, "--member", "RED", "--format", "csv")
    running = parkett(*command).stdout
    venue.stop()
    assert executable(*command).stdout == running
    entry, fill = csv.DictReader(io.StringIO(running.lstrip("\ufeff")))
    assert (entry["cl_ord_id"], entry["client"], fill["trade_id"]) == ("'=1+1", "529900T8BM49AURSDO55", "TISZA-1")
