"""The subproblem: the best chain of bookings of one employee on one engagement, at given prices.

It is solved by dynamic programming, with a stage for each week. A gap costs its length or the
lookahead, whichever is less. So a stage needs two labels: the best value so far (*far*), and the
best less the gap since its last booking (*near*).
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import Record, Records, inline, record_type, records, signed, unsigned
from parallel_ea.compiled.problem import Problem, most_needs
from parallel_ea.exact.bound.hours import Knapsack, fill_knapsack, list_items, new_knapsack
from parallel_ea.exact.bound.patterns import (
    INFINITY,
    PATTERN,
    WEEK,
    cost_of,
    days_of,
    list_patterns,
)
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import Ints
from parallel_ea.model.objectives import LOOKAHEAD

# A cell that the chain may book. `slack` is the most that one day there can earn above its price.
STAGE = record_type(slack=np.int64, cell=np.uint32, required=np.uint8, booked=np.uint8)
# The best path through a stage: the days that it books there, and the label that it came from.
LABEL = record_type(value=np.int64, days=np.uint8, was_near=np.bool_)
FAR, NEAR = 0, 1


class Chain(NamedTuple):
    cheapest: Ints  # by week: the lowest price of an open day of the employee at hand
    patterns: Records  # by week and number of days, with a spare row for a week with a pin
    sums: Ints
    stages: Records
    labels: Records  # by stage, far and near
    knapsack: Knapsack


def new_chain(problem: Problem, relaxation: Relaxation) -> Chain:
    weeks = len(problem.cell_at)
    return Chain(
        cheapest=np.zeros(weeks, np.int64),
        patterns=np.zeros((weeks + 1, WEEK + 1), PATTERN),
        sums=np.zeros(1 << WEEK, np.int64),
        stages=records(STAGE, weeks),
        labels=np.zeros((weeks + 1, 2), LABEL),
        knapsack=new_knapsack(relaxation, most_needs(problem)),
    )


@inline
def price_weeks(problem: Problem, relaxation: Relaxation, chain: Chain, employee: int) -> None:
    """The patterns of each week, which all of the employee's chains share."""
    for week in range(len(chain.cheapest)):
        _price_week(problem, relaxation, chain, employee, week, 0, week)
        chain.cheapest[week] = cost_of(chain.patterns[week, 1].far_far)
    chain.labels[0, FAR].value, chain.labels[0, NEAR].value = 0, -INFINITY


@inline
def extend_chain(
    problem: Problem,
    relaxation: Relaxation,
    chain: Chain,
    employee: int,
    index: int,
    items: int,
    travel: int,
) -> None:
    """Work out the labels of a stage, whose items are in the knapsack."""
    stage, continuity = chain.stages[index], problem.rates.continuity
    week = signed(relaxation.cells[stage.cell].week)
    far, near = chain.labels[index + 1, FAR], chain.labels[index + 1, NEAR]
    far.value, far.days, far.was_near = chain.labels[index, FAR].value, 0, False
    near.value, near.days, near.was_near = chain.labels[index, NEAR].value, 0, True
    # Near values are kept as of the calendar's first day, so weeks without a stage need no update.
    from_far = far.value - continuity * LOOKAHEAD
    from_near = near.value - continuity * relaxation.first_day[week]
    until_end = continuity * relaxation.first_day[week + 1]
    row, worthwhile = week, chain.cheapest[week] - continuity
    if stage.required:
        row, worthwhile = len(chain.cheapest), -INFINITY
        far.value = near.value = -INFINITY
        _price_week(problem, relaxation, chain, employee, week, signed(stage.required), row)
    earned = 0
    bookable = relaxation.availability[employee, week].open | stage.required
    for days in range(1, count_bits(bookable) + 1):
        before = earned
        earned = fill_knapsack(problem, relaxation, chain.knapsack, employee, days, items, False)
        earned -= days * travel
        if earned - before <= worthwhile:
            break
        if days >= count_bits(stage.required):
            pattern = chain.patterns[unsigned(row), days]
            _update_label(far, from_far + earned, pattern.far_far, False)
            _update_label(far, from_near + earned, pattern.near_far, True)
            _update_label(near, from_far + earned + until_end, pattern.far_near, False)
            _update_label(near, from_near + earned + until_end, pattern.near_near, True)


@inline
def book_chain(
    problem: Problem, relaxation: Relaxation, chain: Chain, employee: int, stages: int
) -> None:
    """Put the best path's bookings into its stages, and add them to the usage."""
    state = FAR
    for index in range(stages - 1, -1, -1):
        stage, label = chain.stages[index], chain.labels[index + 1, state]
        stage.booked, state = label.days, NEAR if label.was_near else FAR
        if not label.days:
            continue
        cell, days = relaxation.cells[stage.cell], signed(label.days & ~stage.required)
        items = list_items(problem, relaxation, chain.knapsack, employee, cell)
        fill_knapsack(
            problem, relaxation, chain.knapsack, employee, count_bits(label.days), items, True
        )
        while days:
            relaxation.usage.days[employee, relaxation.first_day[cell.week] + lowest_bit(days)] += 1
            days &= days - 1


@inline
def _update_label(label: Record, value: int, pattern: int, was_near: bool) -> None:
    better = value - cost_of(pattern) > label.value
    label.days = np.uint8(days_of(pattern)) if better else label.days
    label.was_near = was_near if better else label.was_near
    label.value = max(label.value, value - cost_of(pattern))


@inline
def _price_week(
    problem: Problem,
    relaxation: Relaxation,
    chain: Chain,
    employee: int,
    week: int,
    required: int,
    row: int,
) -> None:
    first, end = relaxation.first_day[week], relaxation.first_day[week + 1]
    prices = relaxation.prices.days[employee, first:end]
    free = signed(relaxation.availability[employee, week].open)
    list_patterns(prices, free, required, problem.rates.continuity, chain.sums, chain.patterns[row])
