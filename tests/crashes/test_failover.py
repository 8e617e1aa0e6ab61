"""One round each of `make failover`'s main mishaps, on one set of servers and sessions."""

from contextlib import closing

import pytest

from tests.crashes.checker import check
from tests.crashes.test_kill import lose
from tests.support.outside import need_quickfix


@pytest.mark.timeout(400)
@pytest.mark.long
def test_no_loss_of_a_primary_or_of_servers_loses_or_repeats_anything(tmp_path):
    need_quickfix()
    pytest.importorskip("nats")
    from tests.crashes.pair import Pair

    with closing(Pair(tmp_path, seed=1, most_requests=120)) as pair:
        pair.begin()
        pair.kill_the_primary()
        pair.freeze_the_primary()
        pair.kill_the_leader()
        pair.kill_two_servers()
        traders, copy, book = pair.finish()
        assert check(traders, copy, book) + pair.check_against_the_journal(traders, copy) == []
        assert pair.counts["reports"] > pair.counts["requests"] > 300 and pair.counts["requests in flight"] > 0
        lose(traders["RED1"].delivered, "150=0")
        assert len(pair.check_against_the_journal(traders, copy)) == 1
