"""The best bookings of one employee on one engagement at the market's prices, week by week.

The state between weeks is the number of days since the pair's last booking, up to LOOKAHEAD.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import Records, inline, record_type, records
from parallel_ea.compiled.offers import most_needs
from parallel_ea.compiled.problem import Problem, travel_cost
from parallel_ea.exact.bound.market import Market
from parallel_ea.exact.bound.purchases import LOT, buy, list_lots
from parallel_ea.exact.bound.shapes import MOST_SHAPES, SHAPE, list_shapes
from parallel_ea.model.arrays import Ints
from parallel_ea.model.objectives import LOOKAHEAD

NEVER = -(2**61)
STATES = LOOKAHEAD + 1
WEEK = 7

# `shapes` counts the week's shapes; `cheapest` is the price of its cheapest open day.
PRICED_WEEK = record_type(cheapest=np.int64, shapes=np.uint32)
# A stop of the chain. `slack` is the most that one day there can earn above its price.
LINK = record_type(slack=np.int64, stop=np.uint32, required=np.uint8, booked=np.uint8)
WAY = record_type(value=np.int64, came_from=np.uint8, days=np.uint8)


class Chain(NamedTuple):
    weeks: Records  # by week, for the employee at hand
    shapes: Records  # by week, and a spare row for a week with a pin
    links: Records
    earned: Ints  # by link and number of days, less travel
    ways: Records  # by link and state: the best way to get there
    entries: Records  # by first day of the week: the best way to get there
    lots: Records


def new_chain(problem: Problem) -> Chain:
    weeks = len(problem.cell_at)
    return Chain(
        weeks=records(PRICED_WEEK, weeks),
        shapes=np.zeros((weeks + 1, MOST_SHAPES), SHAPE),
        links=records(LINK, weeks + 1),
        earned=np.zeros((weeks + 1, WEEK + 1), np.int64),
        ways=np.zeros((weeks + 1, STATES), WAY),
        entries=records(WAY, WEEK),
        lots=records(LOT, 2 * most_needs(problem)),
    )


@inline
def price_weeks(problem: Problem, market: Market, chain: Chain, employee: int) -> None:
    """The shapes of each week, which all of the employee's chains share."""
    prices, continuity = market.prices.days[employee], problem.rates.continuity
    for week in range(len(chain.weeks)):
        monday, free = (
            np.int64(market.first_day[week]),
            np.int64(market.agendas[employee, week].open),
        )
        priced = chain.weeks[week]
        priced.shapes = list_shapes(prices, monday, free, 0, continuity, chain.shapes[week])
        priced.cheapest = -NEVER
        while free:
            priced.cheapest = min(priced.cheapest, prices[monday + lowest_bit(free)])
            free &= free - 1


@inline
def solve_chain(problem: Problem, market: Market, chain: Chain, employee: int, links: int) -> int:
    """The chain's value. Its bookings go into its links, and into the market's demand."""
    ways, continuity = chain.ways, problem.rates.continuity
    for state in range(STATES):
        ways[0, state].value = 0 if state == LOOKAHEAD else NEVER
    pinned, reached = False, 0
    for index in range(links):
        link = chain.links[index]
        week = market.stops[link.stop].week
        monday = np.int64(market.first_day[week])
        length = market.first_day[week + 1] - monday
        idle, reached = monday - reached, monday + length
        _enter(chain, index, idle, length, continuity)
        row, shapes = np.int64(week), np.int64(chain.weeks[week].shapes)
        if link.required:
            pinned, row = True, len(chain.weeks)
            prices, free = (
                market.prices.days[employee],
                np.int64(market.agendas[employee, week].open),
            )
            required = np.int64(link.required)
            shapes = list_shapes(prices, monday, free, required, continuity, chain.shapes[row])
        for place in range(shapes):
            shape = chain.shapes[np.uint64(row), place]
            entry = chain.entries[shape.first]
            value = entry.value + chain.earned[index, shape.count] - shape.cost
            way = ways[index + 1, np.uint64(min(length - 1 - shape.last, LOOKAHEAD))]
            if value > way.value:
                way.value, way.came_from, way.days = value, entry.came_from, shape.days
    best = 0
    for state in range(STATES):
        best = state if ways[links, state].value > ways[links, best].value else best
    value = ways[links, best].value - problem.rates.team_size
    if value <= 0 and not pinned:
        return 0
    for index in range(links - 1, -1, -1):
        way = ways[index + 1, best]
        chain.links[index].booked, best = way.days, np.int64(way.came_from)
        if way.days:
            _book(problem, market, chain, employee, index)
    return value


@inline
def _enter(chain: Chain, index: int, idle: int, length: int, continuity: int) -> None:
    """Go on from the last link, which ended `idle` days ago: past this week, or into it."""
    for state in range(STATES):
        chain.ways[index + 1, state].value = NEVER
    for day in range(length):
        chain.entries[day].value = NEVER
    for state in range(STATES):
        value = chain.ways[index, state].value
        if value == NEVER:
            continue
        way = chain.ways[index + 1, np.uint64(min(state + idle + length, LOOKAHEAD))]
        if value > way.value and not chain.links[index].required:
            way.value, way.came_from, way.days = value, state, 0
        for day in range(length):
            entry, entering = (
                chain.entries[day],
                value - continuity * min(state + idle + day, LOOKAHEAD),
            )
            entry.came_from = np.uint8(state) if entering > entry.value else entry.came_from
            entry.value = max(entering, entry.value)


@inline
def list_earnings(
    problem: Problem, market: Market, chain: Chain, employee: int, index: int, lots: int
) -> None:
    """For each number of days at a link whose lots are listed."""
    stop = market.stops[chain.links[index].stop]
    travel = travel_cost(problem, employee, stop.engagement)
    for days in range(
        1, market.first_day[stop.week + 1] - np.int64(market.first_day[stop.week]) + 1
    ):
        earned = buy(problem, market, employee, days, chain.lots, lots, False)
        chain.earned[index, days] = earned - days * travel


@inline
def _book(problem: Problem, market: Market, chain: Chain, employee: int, index: int) -> None:
    link = chain.links[index]
    stop, days = market.stops[link.stop], np.int64(link.booked & ~link.required)
    lots = list_lots(problem, market, employee, stop.cell, chain.lots)
    buy(problem, market, employee, count_bits(link.booked), chain.lots, lots, True)
    while days:
        market.demand.days[employee, market.first_day[stop.week] + lowest_bit(days)] += 1
        days &= days - 1
