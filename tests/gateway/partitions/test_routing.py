from tests.support.partitions import Partitions
from tests.support.wire import BUY, pick


def test_each_partition_numbers_its_orders_in_a_range_of_its_own(tmp_path):
    with Partitions(tmp_path) as venue:
        one, two = venue[1].logon("RED1"), venue[2].logon("RED1")
        one.order("a", BUY, 10, 100)
        two.order("a", BUY, 10, 1000, "RABA")
        assert pick(one.read(), 150, 37, 17) == ("0", "1000000000001", "1000000000001-1")
        assert pick(two.read(), 150, 37, 17) == ("0", "2000000000001", "2000000000001-1")
        two = venue.start(2).logon("RED1", fields={141: "Y"})
        two.order("b", BUY, 10, 1000, "RABA")
        assert pick(two.read(), 150, 37) == ("0", "2000000000002")
