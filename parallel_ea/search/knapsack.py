"""What one employee can earn alone in a cell, when the hours of each need have a price.

It is a continuous knapsack, with an item for each need. By duality it bounds what they add to a
crew, which spares the move evaluator most flows. At prices of 0 it ranks the sampler's candidates.
"""

import numpy as np

from parallel_ea.compiled.jit import inline, unsigned
from parallel_ea.compiled.lookups import mismatch_step, reward
from parallel_ea.compiled.problem import Problem, most_needs
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import NONE, Ints

ITEM = record_type(profit=np.int64, hundredths=np.int64)


def new_items(problem: Problem) -> Records:
    return records(ITEM, most_needs(problem) + 1)


@inline
def list_items(
    problem: Problem, employee: int, cell: Record, prices: Ints, items: Records, old: int
) -> int:
    """The needs that may earn more than their price, best first. Returns their number.

    Here and below, `old` is from `old_hundredths`.
    """
    full = reward(problem, employee, cell.engagement)
    count, least = 0, -problem.rates.taken_hour if old else problem.rates.added_hour
    for index in range(cell.first_need, cell.end_need):
        need = problem.needs[index]
        step = mismatch_step(problem, employee, need)
        if step == NONE:
            continue
        profit = full - problem.mismatch[step] - prices[index]
        if (profit > least) & (full > problem.mismatch[step]):
            at = count
            while at > 0 and items[at - 1].profit < profit:
                items[at] = items[at - 1]
                at -= 1
            items[at].profit = profit
            items[at].hundredths = need.hundredths
            count += 1
    return count


@inline
def knapsack_value(
    problem: Problem, employee: int, days: int, items: Records, count: int, old: int
) -> int:
    limits, rates = problem.employees[unsigned(employee)], problem.rates
    regular, most = days * limits.regular, days * limits.most
    worked = earned = 0
    for index in range(count):
        item = items[index]
        room = most if item.profit - rates.added_hour > rates.overtime else regular
        if old:
            kept = min(old, most if item.profit + rates.taken_hour > rates.overtime else regular)
            room = max(room, kept) if item.profit > rates.added_hour else kept
        given = max(0, min(item.hundredths, room - worked))
        worked += given
        earned += given * item.profit
    kept = min(worked, old)
    earned += kept * rates.taken_hour - (worked - kept) * rates.added_hour
    return earned - max(0, worked - regular) * rates.overtime
