"""The cheapest days to book in one week, for each number of days and each way in and out.

A week is entered *near* if continuity counts every day since the pair's last booking, and *far*
if it counts the full lookahead. It is left near or far in the same sense.
"""

import numpy as np

from parallel_ea.compiled.bits import count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline, signed, unsigned
from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import Ints

WEEK = 7
INFINITY = 2**60
# Each is a cost with the set of days in its lowest bits, so that `min` picks both at once.
PATTERN = record_type(far_far=np.int64, far_near=np.int64, near_far=np.int64, near_near=np.int64)


@inline
def list_patterns(
    prices: Ints, free: int, required: int, continuity: int, sums: Ints, patterns: Records
) -> None:
    """`prices` are the week's; `free` and `required` are sets of its days; `sums` is scratch."""
    for count in range(WEEK + 1):
        pattern = patterns[count]
        pattern.far_far = pattern.far_near = pattern.near_far = pattern.near_near = 4 * INFINITY
    gap, chosen = continuity << WEEK, signed(0)
    while True:
        days = chosen | required
        if days:
            count, first, last = count_bits(days), lowest_bit(days), highest_bit(days)
            inner = (sums[unsigned(chosen)] << WEEK | days) + gap * (last - first + 1 - count)
            before, after = gap * first, gap * (len(prices) - 1 - last)
            pattern = patterns[unsigned(count)]
            pattern.far_far = min(pattern.far_far, inner)
            pattern.far_near = min(pattern.far_near, inner + after)
            pattern.near_far = min(pattern.near_far, before + inner)
            pattern.near_near = min(pattern.near_near, before + inner + after)
        chosen = (chosen - free) & free  # the next subset
        if not chosen:
            return
        rest = sums[unsigned(chosen & (chosen - 1))]
        sums[unsigned(chosen)] = rest + prices[unsigned(lowest_bit(chosen))]


@inline
def cost_of(pattern: int) -> int:
    return pattern >> WEEK


@inline
def days_of(pattern: int) -> int:
    return pattern & ((1 << WEEK) - 1)
