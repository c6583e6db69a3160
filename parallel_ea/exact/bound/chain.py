"""The best bookings of one employee on one engagement at the market's prices, week by week.

A gap costs its length or the lookahead, whichever is less. So two values carry all that the past
can matter: the best so far (*far*), and the best less the gap since its last booking (*near*).
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import Record, Records, inline, record_type, records, signed, unsigned
from parallel_ea.compiled.offers import most_needs
from parallel_ea.compiled.problem import Problem
from parallel_ea.exact.bound.market import Market
from parallel_ea.exact.bound.purchases import Basket, buy, list_lots, new_basket
from parallel_ea.exact.bound.shapes import NEVER, SHAPE, WEEK, cost_of, days_of, list_shapes
from parallel_ea.model.arrays import Ints
from parallel_ea.model.objectives import LOOKAHEAD

# A stop of the chain. `slack` is the most that one day there can earn above its price.
LINK = record_type(slack=np.int64, stop=np.uint32, required=np.uint8, booked=np.uint8)
# The best way past a link: the days that it books there, and how it came.
WAY = record_type(value=np.int64, days=np.uint8, was_near=np.bool_)
FAR, NEAR = 0, 1


class Chain(NamedTuple):
    cheapest: Ints  # by week: the lowest price of an open day of the employee at hand
    shapes: Records  # by week and number of days, with a spare row for a week with a pin
    sums: Ints
    links: Records
    ways: Records  # by link, far and near
    basket: Basket


def new_chain(problem: Problem, market: Market) -> Chain:
    weeks = len(problem.cell_at)
    return Chain(
        cheapest=np.zeros(weeks, np.int64),
        shapes=np.zeros((weeks + 1, WEEK + 1), SHAPE),
        sums=np.zeros(1 << WEEK, np.int64),
        links=records(LINK, weeks),
        ways=np.zeros((weeks + 1, 2), WAY),
        basket=new_basket(market, most_needs(problem)),
    )


@inline
def price_weeks(problem: Problem, market: Market, chain: Chain, employee: int) -> None:
    """The shapes of each week, which all of the employee's chains share."""
    for week in range(len(chain.cheapest)):
        _price_week(problem, market, chain, employee, week, 0, week)
        chain.cheapest[week] = cost_of(chain.shapes[week, 1].far_far)
    chain.ways[0, FAR].value, chain.ways[0, NEAR].value = 0, NEVER


@inline
def extend_chain(
    problem: Problem,
    market: Market,
    chain: Chain,
    employee: int,
    index: int,
    lots: int,
    travel: int,
) -> None:
    """Work out the ways past a link, whose lots are in the basket."""
    link, continuity = chain.links[index], problem.rates.continuity
    week = signed(market.stops[link.stop].week)
    far, near = chain.ways[index + 1, FAR], chain.ways[index + 1, NEAR]
    far.value, far.days, far.was_near = chain.ways[index, FAR].value, 0, False
    near.value, near.days, near.was_near = chain.ways[index, NEAR].value, 0, True
    # Near values are kept as of the calendar's first day, so weeks without a link need no update.
    from_far = far.value - continuity * LOOKAHEAD
    from_near = near.value - continuity * market.first_day[week]
    until_end = continuity * market.first_day[week + 1]
    row, worthwhile = week, chain.cheapest[week] - continuity
    if link.required:
        row, worthwhile, far.value, near.value = len(chain.cheapest), NEVER, NEVER, NEVER
        _price_week(problem, market, chain, employee, week, signed(link.required), row)
    earned = 0
    for days in range(1, count_bits(market.agendas[employee, week].open | link.required) + 1):
        before = earned
        earned = buy(problem, market, chain.basket, employee, days, lots, False) - days * travel
        if earned - before <= worthwhile:
            break
        if days >= count_bits(link.required):
            shape = chain.shapes[unsigned(row), days]
            _offer(far, from_far + earned, shape.far_far, False)
            _offer(far, from_near + earned, shape.near_far, True)
            _offer(near, from_far + earned + until_end, shape.far_near, False)
            _offer(near, from_near + earned + until_end, shape.near_near, True)


@inline
def book_chain(problem: Problem, market: Market, chain: Chain, employee: int, links: int) -> None:
    """Put the best way's bookings into its links, and into the market's demand."""
    state = FAR
    for index in range(links - 1, -1, -1):
        link, way = chain.links[index], chain.ways[index + 1, state]
        link.booked, state = way.days, NEAR if way.was_near else FAR
        if not way.days:
            continue
        stop, days = market.stops[link.stop], signed(way.days & ~link.required)
        lots = list_lots(problem, market, chain.basket, employee, stop)
        buy(problem, market, chain.basket, employee, count_bits(way.days), lots, True)
        while days:
            market.demand.days[employee, market.first_day[stop.week] + lowest_bit(days)] += 1
            days &= days - 1


@inline
def _offer(way: Record, value: int, shape: int, was_near: bool) -> None:
    better = value - cost_of(shape) > way.value
    way.days = np.uint8(days_of(shape)) if better else way.days
    way.was_near = was_near if better else way.was_near
    way.value = max(way.value, value - cost_of(shape))


@inline
def _price_week(
    problem: Problem,
    market: Market,
    chain: Chain,
    employee: int,
    week: int,
    required: int,
    row: int,
) -> None:
    prices = market.prices.days[employee, market.first_day[week] : market.first_day[week + 1]]
    free = signed(market.agendas[employee, week].open)
    list_shapes(prices, free, required, problem.rates.continuity, chain.sums, chain.shapes[row])
