"""The subproblem: the best chain of bookings of one employee on one engagement, at given prices.

It is solved by dynamic programming, with a stage for each week. A gap costs its length or the
lookahead, whichever is less. So a stage needs two labels: the best value so far (*far*), and the
best less the gap since its last booking (*near*).
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.lookups import NEVER, banned_days, last_settled_day, reward, travel_cost
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.exact.bound.hours import (
    NO_ROLE,
    Knapsack,
    best_profit,
    fill_knapsack,
    list_items,
    may_serve,
    mismatch_cost,
    new_knapsack,
)
from parallel_ea.exact.bound.patterns import (
    INFINITY,
    PATTERN,
    WEEK,
    cost_of,
    days_of,
    list_patterns,
)
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.objectives import LOOKAHEAD

# A cell that the chain may book, the labels before it, and as sets of days: those that it may book
# or leave, those that it must book, those that the baseline has, and those that it does book.
STAGE = record_type(
    far=np.int64,
    near=np.int64,
    cell=np.uint32,
    link=np.int32,
    free=np.uint8,
    required=np.uint8,
    kept=np.uint8,
    booked=np.uint8,
)


class Chain(NamedTuple):
    cheapest: Ints  # by week: the lowest price of an open day of the employee at hand
    patterns: Records  # by week and number of days, with a spare row for a week with given days
    day_costs: Ints
    sums: Ints
    stages: Records
    earned: Ints  # by stage and number of days
    knapsack: Knapsack


def new_chain(relaxation: Relaxation) -> Chain:
    weeks = len(relaxation.first_day) - 1
    return Chain(
        cheapest=np.zeros(weeks, np.int64),
        patterns=np.zeros((weeks + 1, WEEK + 1), PATTERN),
        day_costs=np.zeros(WEEK, np.int64),
        sums=np.zeros(1 << WEEK, np.int64),
        stages=records(STAGE, weeks),
        earned=np.zeros((weeks, WEEK + 1), np.int64),
        knapsack=new_knapsack(relaxation),
    )


@subroutine
def take_employee(
    problem: Problem, relaxation: Relaxation, prices: Prices, chain: Chain, employee: int, row: int
) -> None:
    """Work out what all of the employee's chains share."""
    pair, limits = chain.knapsack.pair, problem.employees[employee]
    pair.employee, pair.row, pair.regular, pair.most = employee, row, limits.regular, limits.most
    pair.overtime = problem.rates.overtime
    for kind in range(len(relaxation.kinds)):
        chain.knapsack.mismatch[kind] = mismatch_cost(problem, employee, relaxation.kinds[kind])
    for week in range(len(chain.cheapest)):
        price_week(problem, relaxation, prices, chain, week)


@inline
def take_engagement(problem: Problem, pair: Record, engagement: int) -> None:
    pair.engagement, pair.reward = engagement, reward(problem, pair.employee, engagement)
    pair.travel = travel_cost(problem, pair.employee, engagement)


@inline
def price_week(
    problem: Problem, relaxation: Relaxation, prices: Prices, chain: Chain, week: int
) -> None:
    """Also whenever the employee's day prices have changed."""
    free = signed(relaxation.availability[chain.knapsack.pair.employee, week].open)
    _list_patterns(problem, relaxation, prices, chain, week, free, 0, 0, week)
    chain.cheapest[week] = cost_of(chain.patterns[week, 1].far_far)


@subroutine
def best_chain(
    problem: Problem, relaxation: Relaxation, prices: Prices, chain: Chain, engagement: int
) -> tuple[int, int]:
    """Its value and its number of stages, in which its days are noted. No stages: it is empty."""
    knapsack, pair = chain.knapsack, chain.knapsack.pair
    take_engagement(problem, pair, engagement)
    # A cell's crew knows of no roles, so whoever holds one buys their hours.
    has_links = len(prices.pay) > 0 and pair.held == NO_ROLE
    stages, is_pinned, far, near = 0, False, signed(0), signed(-INFINITY)
    last, joining = last_settled_day(problem, pair.employee, engagement), problem.rates.team_size
    if last != NEVER:
        near, joining = problem.rates.continuity * (last + 1), 0
    for index in range(relaxation.first_cell[engagement], relaxation.first_cell[engagement + 1]):
        cell = relaxation.cells[unsigned(index)]
        available = relaxation.availability[pair.employee, cell.week]
        given = _given_days(relaxation, pair, cell.week, signed(available.pinned | available.kept))
        # Giving up a day costs at most a day of continuity, so one that loses more is never booked.
        least = pair.travel + chain.cheapest[cell.week] - problem.rates.continuity
        link = signed(prices.link_at[pair.employee, unsigned(index)]) if has_links else NONE
        is_special = link != NONE or given != 0
        if is_special or best_profit(relaxation, prices, knapsack, cell) * pair.most > least:
            stage = chain.stages[unsigned(stages)]
            stage.cell, stage.link, stage.far, stage.near = index, link, far, near
            stage.free = _free_days(problem, relaxation, knapsack, cell)
            stage.required, stage.kept = given & available.pinned, given & available.kept
            if stage.free | stage.required:
                far, near = _extend(problem, relaxation, prices, chain, stages, cell)
                stages, is_pinned = stages + 1, is_pinned or stage.required != 0
    if far <= joining and not is_pinned:
        return 0, 0
    label, is_near = far, False
    for index in range(stages - 1, -1, -1):
        is_near = _trace_back(problem, relaxation, prices, chain, index, label, is_near)
        label = chain.stages[index].near if is_near else chain.stages[index].far
    return far - joining, stages


@inline
def _extend(
    problem: Problem, relaxation: Relaxation, prices: Prices, chain: Chain, index: int, cell: Record
) -> tuple[int, int]:
    """The labels after a stage."""
    stage, pair = chain.stages[unsigned(index)], chain.knapsack.pair
    required, far, near = signed(stage.required), stage.far, stage.near
    from_far, from_near, until_end = _entries(problem, relaxation, stage, cell)
    row = _pattern_row(problem, relaxation, prices, chain, cell, stage)
    worthwhile = chain.cheapest[cell.week] - problem.rates.continuity
    if required or stage.kept:
        worthwhile = -INFINITY
    if required:
        far = near = -INFINITY
    earned, link = 0, stage.link
    items = list_items(relaxation, prices, chain.knapsack, cell) if link == NONE else 0
    for days in range(1, count_bits(stage.free | required) + 1):
        before = earned
        if link == NONE:
            earned = fill_knapsack(problem.rates.overtime, chain.knapsack, days, items, False)
            earned -= days * pair.travel
            if earned - before <= worthwhile:  # and no further day earns more
                break
        else:
            earned = prices.pay[unsigned(link), unsigned(days)] - days * pair.travel
        chain.earned[unsigned(index), unsigned(days)] = earned
        if days >= count_bits(required):
            way = chain.patterns[row, unsigned(days)]
            to_far = max(from_far - cost_of(way.far_far), from_near - cost_of(way.near_far))
            to_near = max(from_far - cost_of(way.far_near), from_near - cost_of(way.near_near))
            far, near = max(far, earned + to_far), max(near, earned + to_near + until_end)
    return far, near


@inline
def _trace_back(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    index: int,
    label: int,
    is_near: bool,
) -> bool:
    """Note the days by which a stage reached a label. Returns whether it came from a near one."""
    stage, cell = chain.stages[index], relaxation.cells[chain.stages[index].cell]
    stage.booked, required = 0, signed(stage.required)
    if label == (stage.near if is_near else stage.far) and not required:
        return is_near
    from_far, from_near, until_end = _entries(problem, relaxation, stage, cell)
    row = _pattern_row(problem, relaxation, prices, chain, cell, stage)
    for days in range(max(1, count_bits(required)), WEEK + 1):
        way, rest = chain.patterns[row, days], label - chain.earned[index, days]
        rest -= until_end if is_near else 0
        if rest == from_far - cost_of(way.far_near if is_near else way.far_far):
            stage.booked = days_of(way.far_near if is_near else way.far_far)
            return False
        if rest == from_near - cost_of(way.near_near if is_near else way.near_far):
            stage.booked = days_of(way.near_near if is_near else way.near_far)
            break
    return True


@inline
def _entries(
    problem: Problem, relaxation: Relaxation, stage: Record, cell: Record
) -> tuple[int, int, int]:
    """Near values are kept as of the calendar's first day, so skipped weeks need no update."""
    continuity = problem.rates.continuity
    return (
        stage.far - continuity * LOOKAHEAD,
        stage.near - continuity * relaxation.first_day[cell.week],
        continuity * relaxation.first_day[cell.week + 1],
    )


@inline
def _pattern_row(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    cell: Record,
    stage: Record,
) -> int:
    week, spare = signed(cell.week), len(chain.cheapest)
    free, required, kept = signed(stage.free), signed(stage.required), signed(stage.kept)
    is_usual = free == relaxation.availability[chain.knapsack.pair.employee, week].open
    if is_usual and not required | kept:
        return unsigned(week)
    _list_patterns(problem, relaxation, prices, chain, week, free, required, kept, spare)
    return unsigned(spare)


@inline
def _list_patterns(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    week: int,
    free: int,
    required: int,
    kept: int,
    row: int,
) -> None:
    """A baseline's booked days all count as changed at first. Keeping one takes that back."""
    pair, first = chain.knapsack.pair, signed(relaxation.first_day[week])
    available = relaxation.availability[pair.employee, week]
    costs = chain.day_costs[: relaxation.first_day[week + 1] - first]
    for day in range(len(costs)):
        changes = (~signed(available.kept) >> day & 1) - (kept >> day & 1)
        costs[day] = signed(prices.days[pair.row, first + day]) + changes * relaxation.change_cost
    list_patterns(costs, free, required, problem.rates.continuity, chain.sums, chain.patterns[row])


@inline
def _free_days(problem: Problem, relaxation: Relaxation, knapsack: Knapsack, cell: Record) -> int:
    pair, first = knapsack.pair, signed(relaxation.first_day[cell.week])
    if not (problem.rates.keeps_idle or may_serve(relaxation, knapsack, cell)):
        return 0
    free = signed(relaxation.availability[pair.employee, cell.week].open)
    return free & ~banned_days(problem, pair.employee, pair.engagement, first)


@inline
def _given_days(relaxation: Relaxation, pair: Record, week: int, days: int) -> int:
    """Of those days, the ones on the pair's engagement."""
    here = 0
    while days:
        day = lowest_bit(days)
        given = relaxation.given[pair.employee, relaxation.first_day[week] + day]
        here |= (given == pair.engagement) << day
        days &= days - 1
    return here
