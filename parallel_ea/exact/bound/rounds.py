"""One round of the subgradient method: every subproblem at the current prices.

A full round looks at every cell, proves a bound, and renews the shortlists. The quick rounds in
between only serve to move the prices.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import Record, Records, entry, inline, signed
from parallel_ea.compiled.problem import Problem, has_pair, reward, travel_cost
from parallel_ea.exact.bound.chain import FAR, Chain, book_chain, extend_chain, price_weeks
from parallel_ea.exact.bound.frequencies import add_frequency
from parallel_ea.exact.bound.hours import fill_knapsack, list_items, list_mismatches, lowest_cost
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.exact.bound.shortlists import Shortlists, keep_ranked, rank_stage


class RoundSettings(NamedTuple):
    full: bool
    margin: int  # a full round shortlists the cells where a day is this close to paying
    weight: float  # of this round's bookings in the frequencies


@entry
def solve_subproblems(
    problem: Problem,
    relaxation: Relaxation,
    chain: Chain,
    lists: Shortlists,
    frequencies: Records,
    settings: RoundSettings,
    first_employee: int,
    end_employee: int,
) -> float:
    """The value of these employees' chains. Their bookings are added to the usage."""
    total = 0.0
    for employee in range(first_employee, end_employee):
        price_weeks(problem, relaxation, chain, employee)
        list_mismatches(problem, relaxation, chain.knapsack, employee)
        at = 0
        while at < (len(relaxation.cells) if settings.full else lists.length[employee]):
            stages, pinned, at = _build_chain(
                problem, relaxation, chain, lists, settings, employee, at
            )
            value = chain.labels[stages, FAR].value - problem.rates.team_size
            if value > 0 or pinned:
                total += value
                book_chain(problem, relaxation, chain, employee, stages)
            for index in range(stages if settings.full or settings.weight else 0):
                stage = chain.stages[index]
                cell = relaxation.cells[stage.cell]
                if stage.booked and settings.weight:
                    add_frequency(
                        frequencies[cell.week, employee], cell.engagement, settings.weight
                    )
                if settings.full and (stage.booked or stage.slack > -settings.margin or value > 0):
                    rank_stage(lists.ranked[cell.week], stage, employee, settings.margin)
        if settings.full:
            keep_ranked(relaxation, lists, frequencies, employee, settings.weight)
    return total


@inline
def _build_chain(
    problem: Problem,
    relaxation: Relaxation,
    chain: Chain,
    lists: Shortlists,
    settings: RoundSettings,
    employee: int,
    at: int,
) -> tuple[int, bool, int]:
    """Chain the next engagement's cells: their number, whether any has a pin, and the next `at`."""
    first = signed(at if settings.full else lists.cells[employee, at])
    engagement = relaxation.cells[first].engagement
    end = signed(relaxation.first_cell[engagement + 1])
    if has_pair(problem.banned, employee, engagement):
        return 0, False, end
    hourly = reward(problem, employee, engagement)
    travel = travel_cost(problem, employee, engagement)
    # Giving up a day costs at most one day of continuity, so one that loses more is never booked.
    floor = -max(problem.rates.continuity, settings.margin * settings.full)
    stages, pinned = 0, False
    while at < (end if settings.full else lists.length[employee]):
        index = np.uint32(at if settings.full else lists.cells[employee, at])
        if index >= end:
            break
        at += 1
        cell = relaxation.cells[index]
        price = travel + chain.cheapest[cell.week]
        required = _pinned_days(relaxation, employee, cell)
        best_hour = max(0, hourly - lowest_cost(relaxation, chain.knapsack, cell))
        if best_hour * problem.employees[employee].most - price <= floor and not required:
            continue
        items = list_items(problem, relaxation, chain.knapsack, employee, cell)
        earned = fill_knapsack(problem, relaxation, chain.knapsack, employee, 1, items, False)
        slack = earned - price
        if slack > floor or required:
            stage = chain.stages[stages]
            stage.cell, stage.slack, stage.required, stage.booked = index, slack, required, 0
            extend_chain(problem, relaxation, chain, employee, stages, items, travel)
            stages, pinned = stages + 1, pinned or required != 0
    return stages, pinned, at


@inline
def _pinned_days(relaxation: Relaxation, employee: int, cell: Record) -> int:
    days, here = signed(relaxation.availability[employee, cell.week].pinned), 0
    while days:
        day = lowest_bit(days)
        pin = relaxation.pinned[employee, relaxation.first_day[cell.week] + day]
        here |= (pin == cell.engagement) << day
        days &= days - 1
    return here
