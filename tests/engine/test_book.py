"""A side keeps its prices sorted only while it has many levels, so these grow and shrink across that number."""

from random import Random

import pytest

from engine.book import BookSide, Order
from tests.engine.bench import BUY, SELL, WEDNESDAY, terms


@pytest.mark.parametrize("side", [BUY, SELL])
@pytest.mark.parametrize("asks_for_prices", [0, 0.02])
def test_the_levels_are_in_order_however_many_there_are(side, asks_for_prices):
    random, book_side, resting = Random(1), BookSide(side is BUY), []
    for number in range(4000):
        if not resting or random.random() < (0.7 if number % 500 < 200 else 0.3):
            resting.append(Order(number, "RED", terms(side, 1, random.randint(1, 150)), WEDNESDAY, number))
            book_side.add(resting[-1])
        else:
            order = random.choice([book_side.first(), random.choice(resting)])
            resting.remove(order)
            book_side.remove(order)
        prices = sorted({order.price for order in resting}, reverse=side is BUY)
        assert ([book_side.best.price] if book_side.best else []) == prices[:1]
        if number % 37 == 0:
            assert [level.price for level in book_side.levels()] == prices
        if random.random() < asks_for_prices:
            assert list(book_side.prices) == sorted(prices)
