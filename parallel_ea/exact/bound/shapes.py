"""The ways to book days of one week. Only the first day, the last and their number matter."""

import numpy as np

from parallel_ea.compiled.bits import count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import Records, inline, record_type
from parallel_ea.model.arrays import Ints

SHAPE = record_type(cost=np.int64, days=np.uint8, first=np.uint8, last=np.uint8, count=np.uint8)
MOST_SHAPES = 64
"""A week of seven days has 63."""


@inline
def list_shapes(
    prices: Ints, monday: int, free: int, required: int, continuity: int, shapes: Records
) -> int:
    """The cheapest days for each first day, last day and number. Returns how many there are.

    `free` and `required` are sets of days, counted from the day `monday`.
    """
    count, firsts = 0, free | required
    while firsts:
        first, lasts = lowest_bit(firsts), firsts
        firsts &= firsts - 1
        while lasts:
            last = lowest_bit(lasts)
            lasts &= lasts - 1
            span = (2 << last) - (1 << first)
            if required & ~span:
                continue
            days = required | 1 << first | 1 << last
            cost = prices[monday + first] + (prices[monday + last] if last > first else 0)
            cost += continuity * count_bits(span & ~days)
            while True:
                shape = shapes[np.uint64(count)]
                shape.cost, shape.days, shape.count = cost, days, count_bits(days)
                shape.first, shape.last = first, last
                count += 1
                if not span & free & ~days:
                    break
                day = _cheapest(prices, monday, span & free & ~days)
                days, cost = days | 1 << day, cost + prices[monday + day] - continuity
    return count


@inline
def _cheapest(prices: Ints, monday: int, days: int) -> int:
    best = highest_bit(days)
    while days & (days - 1):
        day = lowest_bit(days)
        best = day if prices[np.uint64(monday + day)] < prices[np.uint64(monday + best)] else best
        days &= days - 1
    return best
