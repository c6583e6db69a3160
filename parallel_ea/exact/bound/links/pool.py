"""Earlier crews stand in for the best one while prices move. They prove nothing."""

import numpy as np

from parallel_ea.compiled.jit import entry, inline, unsigned
from parallel_ea.compiled.records import Record
from parallel_ea.exact.bound.links.pieces import POOL, CrewPrices, Multipliers, Pool
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import NONE, Floats

MOST_NEW = 16
"""From one search for a crew, so that it cannot push out all the others."""


@entry
def choose_crews(
    relaxation: Relaxation,
    prices: CrewPrices,
    pool: Pool,
    values: Floats,
    gradient: Multipliers,
    number: int,
) -> None:
    """Take each cell's best crew off the gradient, in the round of that `number`."""
    for index in range(len(prices.members)):
        cell, members = relaxation.cells[index], prices.members[index]
        if members[0] == NONE:
            continue
        best = price_pool(prices, pool, index, index, cell, 0, values)
        if values[best] <= 0:
            continue
        pool.used[index, best] = number
        for need in range(cell.first_need, cell.end_need):
            gradient.hours[need] -= pool.hours[need, best]
        for place in range(len(members)):
            days = pool.days[index, place, best]
            if days:
                gradient.cell_multipliers[members[place], days] -= 1
                gradient.daily[members[place]] -= days


@inline
def price_pool(
    prices: CrewPrices,
    pool: Pool,
    index: int,
    row: int,
    cell: Record,
    first_need: int,
    values: Floats,
) -> int:
    """Value the crews in a `row` of a pool whose needs begin at `first_need`. Returns the best."""
    for crew in range(POOL):
        values[crew] = pool.worth[unsigned(row), crew]
    for need in range(cell.first_need, cell.end_need):
        price, hours = prices.hours[need], pool.hours[unsigned(need - first_need)]
        for crew in range(POOL):
            values[crew] -= price * hours[crew]
    cell_multipliers = values[POOL:]
    for place in range(prices.members.shape[1]):
        link, days = prices.members[unsigned(index), place], pool.days[unsigned(row), place]
        if link == NONE:
            break
        for count in range(prices.cell_multipliers.shape[1]):
            cell_multipliers[count] = np.float32(prices.cell_multipliers[unsigned(link), count])
        for crew in range(POOL):
            values[crew] -= cell_multipliers[days[crew]]
    best, most = 0, values[0]
    for crew in range(1, POOL):
        best = crew if values[crew] > most else best
        most = max(most, values[crew])
    return best


@inline
def place_for(pool: Pool, row: int, values: Floats, value: float, same: float, number: int) -> int:
    """For a new crew: in place of the one unused for longest. NONE if it is not worth a place."""
    used, oldest, worst, new = pool.used[row], 0, NONE, 0
    for crew in range(POOL):
        if abs(values[crew] - value) <= same:
            return NONE
        oldest = crew if used[crew] < used[oldest] else oldest
        if used[crew] == number:
            new += 1
            worst = crew if worst == NONE or values[crew] < values[worst] else worst
    if new < MOST_NEW:
        return oldest
    return worst if values[worst] < value else NONE
