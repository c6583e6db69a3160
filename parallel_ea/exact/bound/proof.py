"""The part of the bound that belongs to some employees: their days' prices and their chains.

Any prices give a bound, and an employee's day prices concern nobody else. So each employee's are
raised a few times where several chains want the same day, and the lowest total counts.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.joins import is_hourly
from parallel_ea.exact.bound.chain import take_employee
from parallel_ea.exact.bound.pairs import Pricing, best_pair, note_hours, week_supply, worth_of_time
from parallel_ea.exact.bound.screen import Screen, add_to_list, screen_block, start_list
from parallel_ea.model.arrays import Floats, Ints

RAISES = 2
RAISED_BY = 0.5
"""Of what the second best chain on a day earns above its prices."""


class Proving(NamedTuple):
    employees: Ints  # the rows of the day prices
    best_days: Floats  # the day prices that gave each employee's lowest total
    # By day: the two highest values of a chain, for each day that it books. For a week of someone
    # booked by the hour: the hundredths that are wanted, and what those beyond its limit earn.
    surplus: Floats


@entry
def prove(
    pricing: Pricing,
    screen: Screen,
    proving: Proving,
    engagements: Ints,
    first_row: int,
    end_row: int,
) -> float:
    """For a block of employees, and all engagements."""
    problem, relaxation, _, prices, chain = pricing
    employees, total = proving.employees[first_row:end_row], 0.0
    screen_block(pricing, screen, employees, first_row, engagements, 0.0)
    chain.knapsack.pair.discount = 0
    for lane in range(len(employees)):
        employee, row, lowest = employees[lane], first_row + lane, np.inf
        count = start_list(problem, relaxation, screen, employee)
        passed = screen.passed[lane, : screen.counts[lane]]
        count = add_to_list(problem, screen, employee, count, passed)
        for _ in range(RAISES + 1):
            take_employee(problem, relaxation, prices, chain, employee, row)
            value, count = _solve_chains(pricing, screen, proving, count)
            value += worth_of_time(pricing, prices.days[row], employee)
            for day in range(prices.days.shape[1]):
                if value < lowest:
                    proving.best_days[row, day] = prices.days[row, day]
                prices.days[row, day] += np.float32(RAISED_BY) * proving.surplus[day, 1]
            lowest = min(lowest, value)
        total += lowest
    return total


@inline
def _solve_chains(
    pricing: Pricing, screen: Screen, proving: Proving, count: int
) -> tuple[float, int]:
    """Their total value, and how many stay listed. An empty one stays empty as prices rise."""
    _, relaxation, coupling, prices, chain = pricing
    total, kept, surplus, pair = 0.0, 0, proving.surplus, chain.knapsack.pair
    by_hour = is_hourly(coupling, pair.employee)
    for day in range(len(surplus)):
        surplus[day, 0] = surplus[day, 1] = 0
    for place in range(count):
        engagement = signed(screen.listed[place])
        value, stages = best_pair(pricing, engagement)
        if stages:
            total += value
            screen.listed[kept] = engagement
            kept += 1
            if by_hour:
                _note_visits(pricing, surplus, value, stages)
            else:
                _note_surplus(pricing, surplus, value, stages)
    for week in range(coupling.limits.shape[1] if by_hour else 0):
        limits, day = coupling.limits[pair.employee, week], relaxation.first_day[week]
        if limits.most and surplus[day, 0]:
            supply = week_supply(pricing, limits, prices.days[pair.row], week)
            surplus[day, 1] *= max(0, 1 - supply / surplus[day, 0]) / surplus[day, 0]
    return total, kept


@inline
def _note_surplus(pricing: Pricing, surplus: Floats, value: int, stages: int) -> None:
    relaxation, chain = pricing.relaxation, pricing.chain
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
def _note_visits(pricing: Pricing, surplus: Floats, value: int, stages: int) -> None:
    relaxation, chain = pricing.relaxation, pricing.chain
    knapsack = chain.knapsack
    for stage in chain.stages[:stages]:
        day = relaxation.first_day[relaxation.cells[stage.cell].week]
        surplus[day, 1] += value / stages * relaxation.longest_day
        items = note_hours(pricing, stage)[0]
        for item in knapsack.items[:items]:
            surplus[day, 0] += item.taken
