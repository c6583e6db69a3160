"""One employee's best hours in one cell, given their days there: a continuous knapsack."""

import math
from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.lookups import mismatch_step
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.model.arrays import NONE, Ints

# With excess prices, a need is two items. The first offers `min(weekly, daily * days)` hundredths,
# and the excess offers the rest of `most`.
ITEM = record_type(
    profit=np.int64,
    most=np.int64,
    daily=np.int64,
    weekly=np.int64,
    taken=np.int64,
    need=np.uint32,
    is_excess=np.bool_,
)
# The pair at hand. `discount` comes off the price of each need's hours.
PAIR = record_type(
    employee=np.uint32,
    row=np.uint32,  # of the day prices
    engagement=np.uint32,
    regular=np.int64,
    most=np.int64,
    reward=np.int64,
    travel=np.int64,
    overtime=np.int64,
    discount=np.float32,
    held=np.int64,  # a bit for each role of the engagement, and NO_ROLE
    paid=np.int64,  # those among them that have a price
)
NO_ROLE = 1


class Knapsack(NamedTuple):
    pair: Record
    mismatch: Ints  # by kind of need: what a hundredth costs the employee at hand in mismatch
    items: Records


def new_knapsack(relaxation: Relaxation) -> Knapsack:
    most_needs = int((relaxation.cells["end_need"] - relaxation.cells["first_need"]).max(initial=1))
    mismatch = np.zeros(len(relaxation.kinds), np.int64)
    return Knapsack(records(PAIR, 1, held=NO_ROLE)[0], mismatch, records(ITEM, 2 * most_needs))


@inline
def mismatch_cost(problem: Problem, employee: int, kind: Record) -> int:
    step = mismatch_step(problem, employee, kind)
    is_junior = kind.is_role and problem.levels[employee, kind.skill] < kind.level
    return INFINITY if step == NONE or is_junior else problem.mismatch[step]


@inline
def may_serve(relaxation: Relaxation, knapsack: Knapsack, cell: Record) -> bool:
    """Any need of the cell, even at a loss: a hundredth is enough for a day not to be idle."""
    for need in range(cell.first_need, cell.end_need):
        if knapsack.mismatch[relaxation.needs[need].kind] < INFINITY:
            return knapsack.pair.most > 0
    return False


@inline
def best_profit(relaxation: Relaxation, prices: Prices, knapsack: Knapsack, cell: Record) -> int:
    """Of a hundredth in the cell; 0 if none has any."""
    best = 0
    for need in range(cell.first_need, cell.end_need):
        best = max(best, profit_of(relaxation, prices, knapsack, need))
    return best


@inline
def list_items(relaxation: Relaxation, prices: Prices, knapsack: Knapsack, cell: Record) -> int:
    """The items with a profit above their price, best first. Returns their number."""
    count, items = 0, knapsack.items
    for need in range(cell.first_need, cell.end_need):
        profit, details = profit_of(relaxation, prices, knapsack, need), relaxation.needs[need]
        if profit > 0:
            most, price = (
                signed(details.hundredths),
                excess_price(details, prices, knapsack.pair, need, profit),
            )
            item = insert_item(items, count, profit, most, need)
            count += 1
            if price > 0:
                item.daily, item.weekly = details.daily, details.weekly
            if 0 < price < profit:
                item = insert_item(items, count, profit - price, most, need)
                item.daily, item.weekly, item.is_excess = details.daily, details.weekly, True
                count += 1
    return count


@inline
def excess_price(details: Record, prices: Prices, pair: Record, need: int, profit: int) -> int:
    """Less what its exempt hours could earn, which keeps the knapsack concave. May be negative."""
    if not len(prices.excess):
        return 0
    return signed(prices.excess[need]) - math.ceil(max(profit - pair.overtime, 0) * details.exempt)


@inline
def fill_knapsack(overtime: int, knapsack: Knapsack, days: int, items: int, note: bool) -> int:
    """What the best hours earn above their price. With `note`, items note what was taken."""
    regular, most = days * knapsack.pair.regular, days * knapsack.pair.most
    worked = earned = 0
    for index in range(items):
        item = knapsack.items[index]
        plain = min(item.weekly, days * item.daily)
        room = (most if item.profit > overtime else regular) - worked
        taken = max(0, min(item.most - plain if item.is_excess else plain, room))
        worked += taken
        earned += taken * item.profit
        if note:
            item.taken = taken
    return earned - max(0, worked - regular) * overtime


@inline
def profit_of(relaxation: Relaxation, prices: Prices, knapsack: Knapsack, need: int) -> int:
    price = signed(max(prices.hours[need] - knapsack.pair.discount, np.float32(0)))
    details = relaxation.needs[need]
    profit = knapsack.pair.reward - knapsack.mismatch[details.kind] - price
    return profit if knapsack.pair.held >> details.role & 1 else 0


@inline
def insert_item(items: Records, count: int, profit: int, most: int, need: int) -> Record:
    """Among the first `count`, which are best first."""
    at = count
    while at > 0 and items[at - 1].profit < profit:
        items[at] = items[at - 1]
        at -= 1
    item = items[at]
    item.profit, item.need, item.is_excess = profit, need, False
    item.most = item.daily = item.weekly = most
    return item
