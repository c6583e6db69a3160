"""The hours that one employee buys in one cell, given their number of days there."""

import numpy as np

from parallel_ea.compiled.jit import Records, inline, record_type
from parallel_ea.compiled.problem import Problem, mismatch_step, reward
from parallel_ea.exact.bound.market import Market
from parallel_ea.model.arrays import NONE

# Each need is sold in two lots: up to its remainder a day, and the excess at a surcharge.
LOT = record_type(margin=np.int64, need=np.uint32, is_excess=np.bool_)


@inline
def list_lots(problem: Problem, market: Market, employee: int, cell: int, lots: Records) -> int:
    """The lots that pay more than their price, best first. Returns their number."""
    if cell == NONE:
        return 0
    needs = problem.cells[np.uint32(cell)]
    full, count = reward(problem, employee, needs.engagement), 0
    for need in range(needs.first_need, needs.end_need):
        step = mismatch_step(problem, employee, problem.needs[need])
        margin = full - problem.mismatch[max(step, 0)] - market.prices.hours[need]
        if (step != NONE) & (margin > 0):
            count = _insert(lots, count, margin, need, False)
            if margin > market.prices.excess[need]:
                count = _insert(lots, count, margin - market.prices.excess[need], need, True)
    return count


@inline
def buy(
    problem: Problem, market: Market, employee: int, days: int, lots: Records, count: int, pay: bool
) -> int:
    """What the best hours earn above their price. With `pay`, they are added to the demand."""
    limits, overtime = problem.employees[employee], problem.rates.overtime
    regular, most = days * limits.regular, days * limits.most
    worked = earned = 0
    for index in range(count):
        lot = lots[index]
        size = problem.needs[lot.need].hundredths
        plain = min(size, days * market.remainder[lot.need])
        room = (most if lot.margin > overtime else regular) - worked
        bought = max(0, min(size - plain if lot.is_excess else plain, room))
        worked += bought
        earned += bought * lot.margin
        if pay:
            market.demand.hours[lot.need] += bought
            market.demand.excess[lot.need] += bought * lot.is_excess
    return earned - max(0, worked - regular) * overtime


@inline
def _insert(lots: Records, count: int, margin: int, need: int, is_excess: bool) -> int:
    at = np.uint64(count)
    while at and lots[at - np.uint64(1)].margin < margin:
        lots[at] = lots[at - np.uint64(1)]
        at -= np.uint64(1)
    lots[at].margin, lots[at].need, lots[at].is_excess = margin, need, is_excess
    return count + 1
