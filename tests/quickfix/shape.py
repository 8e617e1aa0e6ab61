"""With HARNESS_PARTITIONS=1, the venue that the initiators meet is partition 1 of two."""

import os

IS_PARTITIONED = os.environ.get("HARNESS_PARTITIONS") == "1"
SHARES = {1: 'markets = ["DAY", "OPEN", "CLASSIC", "BONDS"]', 2: 'markets = ["OTHER"]'}
OTHER_MARKET = (
    "[[members]]",
    '[markets.OTHER]\nrulebook = "xtend"\n'
    '[[instruments]]\nsymbol = "MAROS"\nmarket = "OTHER"\nreference_price = 10\ntick_size = 1\n[[members]]',
)


def book_trade(symbol, number):
    """The id of an instrument's trade with this number."""
    return f"{symbol}-{IS_PARTITIONED * 10**12 + number}"
