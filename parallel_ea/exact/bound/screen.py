"""Rules out most chains without solving them, for a block of employees at once. It misses none.

It is the chain's own dynamic programme, with a ceiling on a week's earnings for the knapsack.
"""

from typing import Any, NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import inline, subroutine, unsigned
from parallel_ea.compiled.joins import is_hourly
from parallel_ea.compiled.lanes import (
    LANES,
    Lanes,
    lane_table,
    lanes_above,
    lanes_at,
    larger,
    smaller,
    spread,
)
from parallel_ea.compiled.lookups import has_pair
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.exact.bound.chain import take_employee
from parallel_ea.exact.bound.pairs import Pricing, week_price
from parallel_ea.exact.bound.patterns import INFINITY, cost_of
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.objectives import LOOKAHEAD

# Far more than single precision can lose in a margin, in a week's sum, and in a chain's.
MARGIN_ALLOWANCE, WEEK_ALLOWANCE, SUM_ALLOWANCE = 1e-5, 1e-4, 1e-2
WAYS = 4
"""In and out of a week, in the order of `PATTERN`."""


class Screen(NamedTuple):
    # With a lane for each employee of the block.
    hours: Floats  # the hundredths of a regular day, and those that a day may have on top
    mismatch: Floats  # by kind of need, with the employee's cost
    travel: Floats  # by site
    # By week, number of days and way. Someone booked by the hour has a week's price and limit.
    patterns: Floats
    passed: Ints  # by employee of the block: engagements
    counts: Ints  # of those
    # The engagements whose chains are to be solved for the employee at hand.
    listed: Ints
    is_listed: Bools


def new_screen(problem: Problem, relaxation: Relaxation) -> Screen:
    rows = 2, len(relaxation.kinds), problem.travel.shape[1], int(relaxation.first_day[-1]) * WAYS
    hours, mismatch, travel, patterns = map(lane_table, rows)
    engagements = len(problem.engagements)
    passed, counts = np.zeros((LANES, engagements), np.int16), np.zeros(LANES, np.int64)
    listed, is_listed = np.zeros(engagements, np.int16), np.zeros(engagements, bool)
    return Screen(hours, mismatch, travel, patterns, passed, counts, listed, is_listed)


@subroutine
def screen_block(
    pricing: Pricing,
    screen: Screen,
    employees: Ints,
    first_row: int,
    engagements: Ints,
    discount: float,
) -> None:
    """Holds for pairs that are not their employee's own, while no price falls by over `discount`.

    The employees are all booked by the day, or all by the hour.
    """
    problem, relaxation, coupling, prices, chain = pricing
    by_hour = is_hourly(coupling, employees[0])
    for lane in range(len(employees)):
        take_employee(problem, relaxation, prices, chain, employees[lane], first_row + lane)
        _set_costs(pricing, screen, lane)
        for week in range(coupling.limits.shape[1] if by_hour else 0):
            if relaxation.first_day[week] < relaxation.first_day[week + 1]:
                row = relaxation.first_day[week] * WAYS
                price = week_price(relaxation, prices.days[first_row + lane], week)
                screen.patterns[row, lane] = price * (1 - WEEK_ALLOWANCE)
                screen.patterns[row + 1, lane] = coupling.limits[employees[lane], week].most
    team_size = np.float32(problem.rates.team_size * (1 - SUM_ALLOWANCE))
    for engagement in engagements:
        details = problem.engagements[unsigned(engagement)]
        off = np.float32(discount * (details.coverage + problem.rates.familiarity))
        if by_hour:
            ceilings = _visit_ceilings(pricing, screen, engagement, off)
        else:
            ceilings = _chain_ceilings(pricing, screen, engagement, off)
        passing = lanes_above(ceilings, team_size) & ((1 << len(employees)) - 1)
        while passing:
            lane = lowest_bit(passing)
            screen.passed[lane, screen.counts[lane]] = engagement
            screen.counts[lane] += 1
            passing &= passing - 1


@inline
def start_list(problem: Problem, relaxation: Relaxation, screen: Screen, employee: int) -> int:
    """With the engagements that they know or are given, of which the screen says nothing."""
    screen.is_listed[:] = False
    own = relaxation.own[relaxation.first_own[employee] : relaxation.first_own[employee + 1]]
    return add_to_list(problem, screen, employee, 0, own)


@inline
def add_to_list(problem: Problem, screen: Screen, employee: int, count: int, more: Ints) -> int:
    """Each engagement once, and none that is banned. Returns the list's new length."""
    for engagement in more:
        is_new = engagement >= 0 and not screen.is_listed[engagement]
        if is_new and not has_pair(problem.banned, employee, engagement):
            screen.listed[count], screen.is_listed[engagement] = engagement, True
            count += 1
    return count


@inline
def _set_costs(pricing: Pricing, screen: Screen, lane: int) -> None:
    """Those of the chain's employee."""
    problem, relaxation, _, _, chain = pricing
    limits, kept = problem.employees[chain.knapsack.pair.employee], 1 - WEEK_ALLOWANCE
    screen.counts[lane] = 0
    screen.hours[0, lane], screen.hours[1, lane] = limits.regular, limits.most - limits.regular
    for kind in range(len(relaxation.kinds)):
        screen.mismatch[kind, lane] = chain.knapsack.mismatch[kind] + limits.cost
    for site in range(len(screen.travel)):
        screen.travel[site, lane] = problem.travel[limits.home, site] * kept
    for week in range(len(relaxation.first_day) - 1):
        first = relaxation.first_day[week]
        for days in range(1, relaxation.first_day[week + 1] - first + 1):
            way, row = chain.patterns[week, days], unsigned((first + days - 1) * WAYS)
            screen.patterns[row, lane] = cost_of(way.far_far) * kept
            screen.patterns[row + unsigned(1), lane] = cost_of(way.far_near) * kept
            screen.patterns[row + unsigned(2), lane] = cost_of(way.near_far) * kept
            screen.patterns[row + unsigned(3), lane] = cost_of(way.near_near) * kept


@inline
def _chain_ceilings(pricing: Pricing, screen: Screen, engagement: int, discount: Any) -> Lanes:
    """Before team size. Near labels are kept as of the end of the week at hand."""
    problem, relaxation = pricing.problem, pricing.relaxation
    details = problem.engagements[unsigned(engagement)]
    reward, roles = _reward(details), relaxation.first_role[engagement] - 1
    continuity = spread(problem.rates.continuity * (1 - WEEK_ALLOWANCE))
    travel, far, near = lanes_at(screen.travel, details.site), spread(0), spread(-INFINITY)
    first, end = relaxation.first_cell[engagement], relaxation.first_cell[engagement + 1]
    for index in range(unsigned(first), unsigned(end)):
        cell = relaxation.cells[index]
        first_day, end_day = relaxation.first_day[cell.week], relaxation.first_day[cell.week + 1]
        days = spread(end_day - first_day)
        if cell.first_need == cell.end_need:
            if first_day < end_day:  # each day is a break, or a booking that earns nothing
                idle = travel + lanes_at(screen.patterns, first_day * WAYS)
                near = near - days * smaller(idle, continuity)
            continue
        daily, most = _earnings(pricing, screen, cell, roles, reward, discount)
        far_far = far_near = near_far = near_near = spread(-INFINITY)
        earned, daily = spread(0), daily - travel
        for row in range(first_day * WAYS, end_day * WAYS, WAYS):
            earned, most = earned + daily, most - travel
            net = smaller(earned, most)
            far_far = larger(far_far, net - lanes_at(screen.patterns, row))
            far_near = larger(far_near, net - lanes_at(screen.patterns, row + 1))
            near_far = larger(near_far, net - lanes_at(screen.patterns, row + 2))
            near_near = larger(near_near, net - lanes_at(screen.patterns, row + 3))
        from_far = far - continuity * spread(LOOKAHEAD)
        skipped = near - days * continuity
        far = larger(far, larger(from_far + far_far, near + near_far))
        near = larger(skipped, larger(from_far + far_near, near + near_near))
    return far


@inline
def _earnings(
    pricing: Pricing, screen: Screen, cell: Record, roles: int, reward: Any, discount: Any
) -> tuple[Lanes, Lanes]:
    """Two ceilings: on a day, all at the best margin; and on the week, with every need whole."""
    problem, relaxation, _, prices, _ = pricing
    best = most = zero = spread(0)
    for index in range(cell.first_need, cell.end_need):
        need, price = relaxation.needs[index], _price(relaxation, prices, index, roles, discount)
        margin = larger(spread(reward - price) - lanes_at(screen.mismatch, need.kind), zero)
        best, most = larger(best, margin), most + spread(need.hundredths) * margin
    in_overtime = larger(best - spread(problem.rates.overtime), zero)
    return best * lanes_at(screen.hours, 0) + in_overtime * lanes_at(screen.hours, 1), most


@inline
def _visit_ceilings(pricing: Pricing, screen: Screen, engagement: int, discount: Any) -> Lanes:
    """Like `_chain_ceilings`, for people who are booked by the hour."""
    problem, relaxation, _, prices, _ = pricing
    details = problem.engagements[unsigned(engagement)]
    reward, roles = _reward(details), relaxation.first_role[engagement] - 1
    travel, total, zero = lanes_at(screen.travel, details.site), spread(0), spread(0)
    for index in range(relaxation.first_cell[engagement], relaxation.first_cell[engagement + 1]):
        cell = relaxation.cells[index]
        row, best, most = relaxation.first_day[cell.week] * WAYS, zero, zero
        if relaxation.first_day[cell.week] == relaxation.first_day[cell.week + 1]:
            continue
        for place in range(cell.first_need, cell.end_need):
            need, price = (
                relaxation.needs[place],
                _price(relaxation, prices, place, roles, discount),
            )
            costs = lanes_at(screen.mismatch, need.kind) + lanes_at(screen.patterns, row)
            margin = larger(spread(reward - price) - costs, zero)
            best, most = larger(best, margin), most + spread(need.hundredths) * margin
        earned = smaller(most, best * lanes_at(screen.patterns, row + 1))
        total = total + larger(earned - travel, zero)
    return total


@inline
def _reward(engagement: Record) -> Any:
    return np.float32(engagement.coverage * (1 + MARGIN_ALLOWANCE) + 3)


@inline
def _price(relaxation: Relaxation, prices: Prices, need: int, roles: int, discount: Any) -> Any:
    """A role's holder pays at least its price for each hundredth that they serve."""
    price = max(prices.hours[need] - discount, np.float32(0))
    if not relaxation.needs[need].role:
        return price
    role = relaxation.roles[roles + relaxation.needs[need].role]
    if role.named != NONE:
        return np.float32(INFINITY)
    paid = max(prices.hours[role.limit] - discount, np.float32(0))
    return price + paid if role.is_always_paid else price
