"""The hours that one employee buys in one cell, given their number of days there."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import Record, Records, inline, record_type, records
from parallel_ea.compiled.problem import Problem, mismatch_step, reward
from parallel_ea.exact.bound.market import Market
from parallel_ea.exact.bound.shapes import NEVER
from parallel_ea.model.arrays import NONE, Ints

# Each need is sold in two lots: up to its remainder a day, and the excess at a surcharge.
LOT = record_type(margin=np.int64, need=np.uint32, is_excess=np.bool_)


class Basket(NamedTuple):
    misfit: Ints  # by kind of need: what a hundredth costs the employee at hand in mismatch
    lots: Records


def new_basket(market: Market, most_needs: int) -> Basket:
    return Basket(np.zeros(len(market.kinds), np.int64), records(LOT, 2 * most_needs))


@inline
def list_misfits(problem: Problem, market: Market, basket: Basket, employee: int) -> None:
    for kind in range(len(market.kinds)):
        step = mismatch_step(problem, employee, market.kinds[kind])
        basket.misfit[kind] = -NEVER if step == NONE else problem.mismatch[step]


@inline
def lowest_cost(market: Market, basket: Basket, stop: Record) -> int:
    """Of a hundredth at the stop, in mismatch and price."""
    lowest = -NEVER
    for need in range(stop.first_need, stop.end_need):
        lowest = min(lowest, basket.misfit[market.kind[need]] + market.prices.hours[need])
    return lowest


@inline
def list_lots(problem: Problem, market: Market, basket: Basket, employee: int, stop: Record) -> int:
    """The lots that pay more than their price, best first. Returns their number."""
    full, count = reward(problem, employee, stop.engagement), 0
    for need in range(stop.first_need, stop.end_need):
        margin = full - basket.misfit[market.kind[need]] - market.prices.hours[need]
        if margin > 0:
            count = _insert(basket.lots, count, margin, need, False)
            if margin > market.prices.excess[need]:
                count = _insert(basket.lots, count, margin - market.prices.excess[need], need, True)
    return count


@inline
def buy(
    problem: Problem, market: Market, basket: Basket, employee: int, days: int, lots: int, pay: bool
) -> int:
    """What the best hours earn above their price. With `pay`, they are added to the demand."""
    limits, overtime = problem.employees[employee], problem.rates.overtime
    regular, most = days * limits.regular, days * limits.most
    worked = earned = 0
    for index in range(lots):
        lot = basket.lots[index]
        size = problem.needs[lot.need].hundredths
        plain = min(size, days * market.remainder[lot.need])
        room = (most if lot.margin > overtime else regular) - worked
        bought = max(0, min(size - plain if lot.is_excess else plain, room))
        worked += bought
        earned += bought * lot.margin
        if pay:
            market.demand.hours[lot.need] += bought
            market.demand.excess[lot.need] += bought * lot.is_excess
        if worked == most:
            break
    return earned - max(0, worked - regular) * overtime


@inline
def _insert(lots: Records, count: int, margin: int, need: int, is_excess: bool) -> int:
    at = count
    while at > 0 and lots[at - 1].margin < margin:
        lots[at] = lots[at - 1]
        at -= 1
    lots[at].margin, lots[at].need, lots[at].is_excess = margin, need, is_excess
    return count + 1
