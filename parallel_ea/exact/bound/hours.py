"""One employee's best hours in one cell, given their days there: a continuous knapsack."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import Record, Records, inline, record_type, records
from parallel_ea.compiled.problem import Problem, mismatch_step, reward
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import NONE, Ints

# Each need is two items: up to its remainder a day, and the excess, which has a second price.
ITEM = record_type(profit=np.int64, need=np.uint32, is_excess=np.bool_)


class Knapsack(NamedTuple):
    mismatch: Ints  # by kind of need: what a hundredth costs the employee at hand in mismatch
    items: Records


def new_knapsack(relaxation: Relaxation, most_needs: int) -> Knapsack:
    return Knapsack(np.zeros(len(relaxation.kinds), np.int64), records(ITEM, 2 * most_needs))


@inline
def list_mismatches(
    problem: Problem, relaxation: Relaxation, knapsack: Knapsack, employee: int
) -> None:
    for kind in range(len(relaxation.kinds)):
        step = mismatch_step(problem, employee, relaxation.kinds[kind])
        knapsack.mismatch[kind] = INFINITY if step == NONE else problem.mismatch[step]


@inline
def lowest_cost(relaxation: Relaxation, knapsack: Knapsack, cell: Record) -> int:
    """Of a hundredth in the cell, in mismatch and price."""
    lowest = INFINITY
    for need in range(cell.first_need, cell.end_need):
        cost = knapsack.mismatch[relaxation.kind[need]] + relaxation.prices.hours[need]
        lowest = min(lowest, cost)
    return lowest


@inline
def list_items(
    problem: Problem, relaxation: Relaxation, knapsack: Knapsack, employee: int, cell: Record
) -> int:
    """The items with a profit above their price, best first. Returns their number."""
    full, count = reward(problem, employee, cell.engagement), 0
    for need in range(cell.first_need, cell.end_need):
        profit = full - knapsack.mismatch[relaxation.kind[need]] - relaxation.prices.hours[need]
        if profit > 0:
            count = _insert(knapsack.items, count, profit, need, False)
            excess_price = relaxation.prices.excess[need]
            if profit > excess_price:
                count = _insert(knapsack.items, count, profit - excess_price, need, True)
    return count


@inline
def fill_knapsack(
    problem: Problem,
    relaxation: Relaxation,
    knapsack: Knapsack,
    employee: int,
    days: int,
    items: int,
    use: bool,
) -> int:
    """What the best hours earn above their price. With `use`, they are added to the usage."""
    limits, overtime = problem.employees[employee], problem.rates.overtime
    regular, most = days * limits.regular, days * limits.most
    worked = earned = 0
    for index in range(items):
        item = knapsack.items[index]
        size = problem.needs[item.need].hundredths
        plain = min(size, days * relaxation.remainder[item.need])
        room = (most if item.profit > overtime else regular) - worked
        taken = max(0, min(size - plain if item.is_excess else plain, room))
        worked += taken
        earned += taken * item.profit
        if use:
            relaxation.usage.hours[item.need] += taken
            relaxation.usage.excess[item.need] += taken * item.is_excess
        if worked == most:
            break
    return earned - max(0, worked - regular) * overtime


@inline
def _insert(items: Records, count: int, profit: int, need: int, is_excess: bool) -> int:
    at = count
    while at > 0 and items[at - 1].profit < profit:
        items[at] = items[at - 1]
        at -= 1
    items[at].profit, items[at].need, items[at].is_excess = profit, need, is_excess
    return count + 1
