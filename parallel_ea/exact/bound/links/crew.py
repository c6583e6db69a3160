"""The subproblem of a cell: each link's days, whose best hours most exceed their multipliers.

A link's *options* are the numbers of days that it may still have, as a set of bits.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import inline, signed, unsigned
from parallel_ea.compiled.lookups import reward
from parallel_ea.compiled.network import Network, new_network
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.exact.bound.hours import (
    Knapsack,
    fill_knapsack,
    insert_item,
    mismatch_cost,
    new_knapsack,
)
from parallel_ea.exact.bound.links.pieces import CrewPrices
from parallel_ea.exact.bound.patterns import INFINITY, WEEK
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import NONE, Ints

MEMBER = record_type(
    regular=np.int64,
    most=np.int64,
    reach=np.int64,  # all hundredths that would earn them anything
    best=np.int64,  # of their `values`
    most_days=np.int64,
    # The stretch of their cost's convex hull that their hours lie on. It ends at the flow's limit.
    from_hours=np.int64,
    from_days=np.int64,
    to_cost=np.int64,
    to_days=np.int64,
    slope=np.int64,
)


class Crew(NamedTuple):
    """The cell at hand. The first axis is the place in the crew."""

    members: Records
    margins: Ints  # by need: what a hundredth earns above its price
    cell_multipliers: Ints  # by number of days
    values: Ints  # by number of days: what `crew_ceiling` found that they add
    hundredths: Ints  # by need alone
    network: Network
    knapsack: Knapsack


def new_crew(relaxation: Relaxation, places: int) -> Crew:
    knapsack = new_knapsack(relaxation)
    needs = len(knapsack.items) // 2
    margins, cell_multipliers, values = (
        np.zeros((places, n), np.int64) for n in (needs, WEEK + 1, WEEK + 1)
    )
    hundredths, network = np.zeros(needs, np.int64), new_network(places, needs)
    return Crew(
        records(MEMBER, places), margins, cell_multipliers, values, hundredths, network, knapsack
    )


@inline
def take_cell(
    problem: Problem, relaxation: Relaxation, prices: CrewPrices, crew: Crew, index: int
) -> None:
    cell, size = relaxation.cells[index], crew.network.size
    size.needs, size.groups = cell.end_need - cell.first_need, 0
    for need in range(size.needs):
        crew.hundredths[need] = relaxation.needs[cell.first_need + need].hundredths
    for number in prices.members[index]:
        if number != NONE:
            _take_link(problem, relaxation, prices, crew, cell, number)
            size.groups += 1


@inline
def _take_link(
    problem: Problem,
    relaxation: Relaxation,
    prices: CrewPrices,
    crew: Crew,
    cell: Record,
    number: int,
) -> None:
    link, place = prices.links[number], crew.network.size.groups
    member, limits = crew.members[place], problem.employees[link.employee]
    available = relaxation.availability[link.employee, cell.week]
    member.regular, member.most, member.reach = limits.regular, limits.most, 0
    member.most_days = count_bits(signed(available.open | available.pinned))
    full = reward(problem, link.employee, link.engagement)
    for need in range(crew.network.size.needs):
        kind = relaxation.kinds[relaxation.needs[cell.first_need + need].kind]
        margin = -INFINITY if kind.is_role else full - mismatch_cost(problem, link.employee, kind)
        crew.margins[place, need] = margin - signed(prices.hours[cell.first_need + need])
        member.reach += crew.hundredths[need] * (crew.margins[place, need] > 0)
    for days in range(member.most_days + 1):
        crew.cell_multipliers[place, days] = prices.cell_multipliers[number, days]


@inline
def crew_ceiling(overtime: int, crew: Crew, options: Ints) -> int:
    """No crew with these options is worth more, whatever the network's demands have as gains.

    Those are a further price on each need's hours. With them, each link chooses on its own.
    """
    size, demands, total = crew.network.size, crew.network.demands, 0
    for need in range(size.needs):
        total += demands[need].gain * crew.hundredths[need]
    for place in range(size.groups):
        member, left, items = crew.members[place], signed(options[place]), 0
        for need in range(size.needs if left > 1 else 0):
            profit, most = crew.margins[place, need] - demands[need].gain, crew.hundredths[need]
            if profit > 0:
                insert_item(crew.knapsack.items, items, profit, most, need)
                items += 1
        crew.knapsack.pair.regular, crew.knapsack.pair.most = member.regular, member.most
        best = -INFINITY
        while left:
            days = lowest_bit(left)
            value = fill_knapsack(overtime, crew.knapsack, days, items, False)
            crew.values[place, unsigned(days)] = (
                value - crew.cell_multipliers[place, unsigned(days)]
            )
            best, left = max(best, crew.values[place, unsigned(days)]), left & (left - 1)
        member.best = best
        total += best
    return total


@inline
def cost_of_hours(overtime: int, crew: Crew, place: int, days: int, hours: int) -> int:
    extra = max(0, hours - days * crew.members[place].regular)
    return crew.cell_multipliers[place, unsigned(days)] + overtime * extra
