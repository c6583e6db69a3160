"""Rules out most chains without solving them, for a block of employees at once. It misses none.

An hour of work costs at least its share of the week's cheapest day and of the travel. What a cell's
needs pay above that is a ceiling on the week. docs/bound.md has the two tests that follow from it.
"""

from typing import Any, NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.lanes import LANES, Lanes, lanes_above, lanes_at, larger, smaller, spread
from parallel_ea.compiled.lookups import has_pair
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.exact.bound.hours import mismatch_cost
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.model.arrays import Bools, Floats, Ints
from parallel_ea.model.objectives import LOOKAHEAD

# Far more than single precision can lose in a margin, and in a sum of them.
MARGIN_ALLOWANCE, SUM_ALLOWANCE = 1e-5, 1e-2


class Screen(NamedTuple):
    # What a hundredth costs each employee of the block at least.
    mismatch: Floats  # by kind of need
    day: Floats  # by week
    gap_day: Floats  # the same, if each day also saves a day of continuity
    travel: Floats  # by site
    passed: Ints  # by employee of the block: engagements
    counts: Ints  # of those
    # The engagements whose chains are to be solved for the employee at hand.
    listed: Ints
    is_listed: Bools


def new_screen(problem: Problem, relaxation: Relaxation) -> Screen:
    weeks = len(relaxation.first_day)
    rows = len(relaxation.kinds), weeks, weeks, problem.travel.shape[1]
    tables = [np.zeros((count, LANES), np.float32) for count in rows]
    mismatch, day, gap_day, travel = tables
    engagements = len(problem.engagements)
    passed, counts = np.zeros((LANES, engagements), np.int16), np.zeros(LANES, np.int64)
    listed = np.zeros(engagements, np.int16)
    return Screen(
        mismatch, day, gap_day, travel, passed, counts, listed, np.zeros(engagements, bool)
    )


@subroutine
def screen_block(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    screen: Screen,
    employees: Ints,
    first_row: int,
    engagements: Ints,
    discount: float,
) -> None:
    """Holds for pairs without history or pins, while no price falls by more than `discount`."""
    for lane in range(len(employees)):
        _set_costs(
            problem, relaxation, prices.days[first_row + lane], screen, lane, employees[lane]
        )
    rates, in_use = problem.rates, (1 << len(employees)) - 1
    team_size = np.float32(rates.team_size * (1 - SUM_ALLOWANCE))
    continuity = np.float32(rates.continuity * (1 - SUM_ALLOWANCE))
    for engagement in engagements:
        details = problem.engagements[unsigned(engagement)]
        reward = np.float32(details.coverage * (1 + MARGIN_ALLOWANCE) + 2)
        off = np.float32(discount * (details.coverage + rates.familiarity))
        margins = spread(reward) - lanes_at(screen.travel, details.site)
        gross = net = spread(0)
        first, end = relaxation.first_cell[engagement], relaxation.first_cell[engagement + 1]
        for index in range(unsigned(first), unsigned(end)):
            cell = relaxation.cells[index]
            if cell.first_need < cell.end_need:
                week = _ceilings(relaxation, prices, screen, cell, margins, off, continuity)
                gross, net = gross + week[0], net + week[1]
        passing = lanes_above(gross, team_size + LOOKAHEAD * continuity)
        passing &= lanes_above(net, team_size) & in_use
        while passing:
            lane = lowest_bit(passing)
            screen.passed[lane, screen.counts[lane]] = engagement
            screen.counts[lane] += 1
            passing &= passing - 1


@inline
def start_list(problem: Problem, relaxation: Relaxation, screen: Screen, employee: int) -> int:
    """With the engagements that they know or are pinned to, of which the screen says nothing."""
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
def _set_costs(
    problem: Problem, relaxation: Relaxation, days: Floats, screen: Screen, lane: int, employee: int
) -> None:
    limits = problem.employees[employee]
    regular, most = max(signed(limits.regular), 1), max(signed(limits.most), 1)
    overtime = problem.rates.overtime * float(most - regular)
    screen.counts[lane] = 0
    for kind in range(len(relaxation.kinds)):
        screen.mismatch[kind, lane] = mismatch_cost(problem, employee, relaxation.kinds[kind])
    for site in range(len(screen.travel)):
        screen.travel[site, lane] = problem.travel[limits.home, site] / most
    for week in range(len(relaxation.first_day) - 1):
        free, cheapest = signed(relaxation.availability[employee, week].open), INFINITY
        while free:
            cheapest = min(cheapest, signed(days[relaxation.first_day[week] + lowest_bit(free)]))
            free &= free - 1
        screen.day[week, lane] = min(cheapest / regular, (cheapest + overtime) / most)
        net = cheapest - problem.rates.continuity
        cost = min(net / regular, (net + overtime) / most)
        screen.gap_day[week, lane] = cost if net >= 0 else -INFINITY


@inline
def _ceilings(
    relaxation: Relaxation,
    prices: Prices,
    screen: Screen,
    cell: Record,
    margins: Lanes,
    discount: Any,
    continuity: Any,
) -> tuple[Lanes, Lanes]:
    """On what a week earns: without continuity, and less the least that its free days cost."""
    days = signed(relaxation.first_day[cell.week + 1] - relaxation.first_day[cell.week])
    day, gap_day = lanes_at(screen.day, cell.week), lanes_at(screen.gap_day, cell.week)
    zero, longest = spread(0), relaxation.longest_day * days
    gross = filled = zero
    for index in range(cell.first_need, cell.end_need):
        need = relaxation.needs[index]
        price = spread(max(prices.hours[index] - discount, np.float32(0)))
        margin = margins - price - lanes_at(screen.mismatch, need.kind)
        hundredths = spread(min(signed(need.hundredths), longest))
        gross = gross + hundredths * larger(margin - day, zero)
        filled = filled + hundredths * larger(margin - gap_day, zero)
    half_gap = spread(continuity * np.float32(LOOKAHEAD / 2))
    net = larger(gross - half_gap, filled - spread(continuity * np.float32(days)))
    return gross, larger(smaller(net, gross), zero)
