"""The part of the bound that belongs to some employees: their days' prices and their chains.

Any prices give a bound, and an employee's day prices concern nobody else. So each employee's are
raised a few times where several chains want the same day, and the lowest total counts.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.exact.bound.chain import Chain, best_chain, take_employee
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.exact.bound.screen import Screen, add_to_list, screen_block, start_list
from parallel_ea.model.arrays import Floats, Ints

RAISES = 2
RAISED_BY = 0.5
"""Of what the second best chain on a day earns above its prices."""


class Proving(NamedTuple):
    employees: Ints  # the rows of the day prices
    best_days: Floats  # the day prices that gave each employee's lowest total
    surplus: Floats  # by day: the two highest values of a chain, for each day that it books


@entry
def prove(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    screen: Screen,
    proving: Proving,
    engagements: Ints,
    first_row: int,
    end_row: int,
) -> float:
    """For a block of employees, and all engagements."""
    employees, total = proving.employees[first_row:end_row], 0.0
    screen_block(problem, relaxation, prices, chain, screen, employees, first_row, engagements, 0.0)
    chain.knapsack.pair.discount = 0
    for lane in range(len(employees)):
        employee, row, lowest = employees[lane], first_row + lane, np.inf
        count = start_list(problem, relaxation, screen, employee)
        passed = screen.passed[lane, : screen.counts[lane]]
        count = add_to_list(problem, screen, employee, count, passed)
        for _ in range(RAISES + 1):
            take_employee(problem, relaxation, prices, chain, employee, row)
            value, count = _solve_chains(problem, relaxation, prices, chain, screen, proving, count)
            value += _price_of_open_days(relaxation, prices.days[row], employee)
            for day in range(prices.days.shape[1]):
                if value < lowest:
                    proving.best_days[row, day] = prices.days[row, day]
                prices.days[row, day] += np.float32(RAISED_BY) * proving.surplus[day, 1]
            lowest = min(lowest, value)
        total += lowest
    return total


@inline
def _solve_chains(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    screen: Screen,
    proving: Proving,
    count: int,
) -> tuple[float, int]:
    """Their total value, and how many stay listed. An empty one stays empty as prices rise."""
    total, kept = 0.0, 0
    for day in range(len(proving.surplus)):
        proving.surplus[day, 0] = proving.surplus[day, 1] = 0
    for place in range(count):
        engagement = signed(screen.listed[place])
        value, stages = best_chain(problem, relaxation, prices, chain, engagement)
        if stages:
            total += value
            screen.listed[kept] = engagement
            kept += 1
            _note_surplus(relaxation, chain, proving.surplus, value, stages)
    return total, kept


@inline
def _note_surplus(
    relaxation: Relaxation, chain: Chain, surplus: Floats, value: int, stages: int
) -> None:
    booked = 0
    for index in range(stages):
        booked += count_bits(signed(chain.stages[index].booked))
    each = np.float32(value / booked)
    for index in range(stages):
        stage = chain.stages[index]
        days, week = signed(stage.booked & ~stage.required), relaxation.cells[stage.cell].week
        while days:
            day = relaxation.first_day[week] + lowest_bit(days)
            surplus[day, 1] = max(surplus[day, 1], min(surplus[day, 0], each))
            surplus[day, 0] = max(surplus[day, 0], each)
            days &= days - 1


@inline
def _price_of_open_days(relaxation: Relaxation, prices: Floats, employee: int) -> float:
    total = 0.0
    for week in range(len(relaxation.first_day) - 1):
        days = signed(relaxation.availability[employee, week].open)
        while days:
            total += signed(prices[relaxation.first_day[week] + lowest_bit(days)])
            days &= days - 1
    return total
