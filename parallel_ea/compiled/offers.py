"""What one employee can earn alone in a cell, when the hours of each need have a price.

By duality this bounds what they add to any team, which both the search and the bound rely on.
"""

import numpy as np

from parallel_ea.compiled.jit import Record, Records, inline, record_type, records, unsigned
from parallel_ea.compiled.problem import Problem, mismatch_step, reward
from parallel_ea.model.arrays import NONE, Ints

OFFER = record_type(margin=np.int64, hundredths=np.int64)


def new_offers(problem: Problem) -> Records:
    return records(OFFER, most_needs(problem) + 1)


def most_needs(problem: Problem) -> int:
    return int((problem.cells["end_need"] - problem.cells["first_need"]).max(initial=1))


@inline
def list_offers(
    problem: Problem, employee: int, cell: Record, prices: Ints, offers: Records
) -> int:
    """The needs that pay more than their price, best first. Returns their number."""
    full = reward(problem, employee, cell.engagement)
    count = 0
    for index in range(cell.first_need, cell.end_need):
        need = problem.needs[index]
        step = mismatch_step(problem, employee, need)
        if step == NONE:
            continue
        margin = full - problem.mismatch[step] - prices[index]
        if margin > 0:
            at = count
            while at > 0 and offers[at - 1].margin < margin:
                offers[at] = offers[at - 1]
                at -= 1
            offers[at].margin = margin
            offers[at].hundredths = need.hundredths
            count += 1
    return count


@inline
def earnings(problem: Problem, employee: int, days: int, offers: Records, count: int) -> int:
    limits, overtime = problem.employees[unsigned(employee)], problem.rates.overtime
    regular, most = days * limits.regular, days * limits.most
    worked = earned = 0
    for index in range(count):
        offer = offers[index]
        given = max(
            0, min(offer.hundredths, (most if offer.margin > overtime else regular) - worked)
        )
        worked += given
        earned += given * offer.margin
    return earned - max(0, worked - regular) * overtime
