"""The day's trades of one instrument, thinned to what a chart can draw. Each trade is read once, a share at a time."""

from typing import NamedTuple

from gateway.journal.images import CountedTrade

_MOST_POINTS = 400
_TRADES_AT_ONCE = 5000


class Point(NamedTuple):
    time_us: int
    price: int
    auction_price: int  # the last one up to here, or 0


class Chart:
    def __init__(self, trades: list[CountedTrade]) -> None:
        self.trades = trades  # a bust or a new day starts another list, which needs another chart
        self.points: list[Point] = []
        self._read = 0

    @property
    def is_up_to_date(self) -> bool:
        return self._read == len(self.trades)

    def read_on(self) -> None:
        share = self.trades[self._read : self._read + _TRADES_AT_ONCE]
        self._read += len(share)
        auction_price = self.points[-1].auction_price if self.points else 0
        for trade in share:
            if trade.event.aggressor is None:
                auction_price = trade.event.price
            self.points.append(Point(trade.time_us, trade.event.price, auction_price))
        if len(self.points) > _MOST_POINTS:
            self.points = _thinned(self.points)


def _thinned(points: list[Point]) -> list[Point]:
    """The lowest, the highest and the last of each stretch of time stay, so that no spike is lost."""
    start_us = points[0].time_us
    width_us = (points[-1].time_us - start_us) // (_MOST_POINTS // 4) + 1
    stretches: dict[int, list[int]] = {}
    for index, point in enumerate(points):
        stretches.setdefault((point.time_us - start_us) // width_us, []).append(index)
    price_at = [point.price for point in points].__getitem__
    kept = {0}
    for stretch in stretches.values():
        kept |= {min(stretch, key=price_at), max(stretch, key=price_at), stretch[-1]}
    return [points[index] for index in sorted(kept)]
