"""`parkett admin` on members, traders and sessions."""

import json

from tests.gateway.venue.controls import order, outcomes
from tests.support.venues import parkett, write_config


def test_a_member_from_admission_to_removal(spawn, tmp_path):
    config = write_config(tmp_path)
    venue = spawn("--config", config)

    def admin(line, stdin=""):
        result = parkett("admin", *line.split(), "--config", config, "--port", venue.http_port, stdin=stdin)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    assert admin("add-member GREEN market_maker=true cleared_by=BANK")["market_maker"] is True
    assert (
        admin("add-session GREEN1 member=GREEN trader=77 max_order_quantity=10 password=-", "pw-GREEN1\n")["member"]
        == "GREEN"
    )
    green = venue.logon("GREEN1")
    order(green, "a"), order(green, "b", fields={38: 11})
    assert outcomes(green) == [("a", "0"), ("b", "max_quantity")]
    assert admin("kill GREEN --trader 77")["cancelled_orders"] == 1
    assert admin("throttle 7 --market OPEN --each-member")["member_orders_per_second"] == 7
    assert admin("remove --session GREEN1") == {"id": "GREEN1", "cancelled_orders": 0}
    assert green.until_closed()[-1][58] == "operator: the operator has removed the session"
    assert "pw-GREEN1" not in venue.log_path.read_text()
