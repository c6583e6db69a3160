"""Moves the prices while chains are chosen, as in an auction. This proves nothing.

A chosen chain at once raises the prices of what it takes, and every price falls by one step in the
course of a round. So the next employee sees what is taken, and not all rush to the same need.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit, scramble, shift_down
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records, record_type
from parallel_ea.exact.bound.chain import Chain, best_chain, price_week, take_employee
from parallel_ea.exact.bound.hours import fill_knapsack, list_items
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.exact.bound.screen import Screen, add_to_list, screen_block, start_list
from parallel_ea.model.arrays import Ints

AUCTION = record_type(
    need_step=np.float64,  # as a share of what a hundredth of the need can earn
    day_step=np.float32,
    random=np.int64,
    bids=np.int64,
    chains=np.int64,  # how many were solved
    passed=np.int64,  # how many passed the screen
)


class Bidding(NamedTuple):
    """The arrays by employee have the rows of the day prices."""

    auction: Record
    employees: Ints
    recent: Ints  # by employee: the engagements last chosen, latest first
    picks: Ints  # by employee and week: a few of the engagements that are chosen now
    bids: Records  # what was taken of each need
    chosen: Ints  # by week: how many chains of the employee at hand book it


@entry
def bid(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    screen: Screen,
    bidding: Bidding,
    sample: Ints,
    first_row: int,
    end_row: int,
) -> None:
    """Each employee of a block looks at their own and recent engagements, and at a sample."""
    auction, employees = bidding.auction, bidding.employees[first_row:end_row]
    for row in range(first_row, end_row):
        for day in range(prices.days.shape[1]):
            prices.days[row, day] = max(prices.days[row, day] - auction.day_step, np.float32(0))
    fall = auction.need_step / len(problem.employees)
    most = fall * end_row
    screen_block(problem, relaxation, prices, chain, screen, employees, first_row, sample, most)
    for lane in range(len(employees)):
        employee, row = employees[lane], first_row + lane
        take_employee(problem, relaxation, prices, chain, employee, row)
        own = start_list(problem, relaxation, screen, employee)
        count = add_to_list(problem, screen, employee, own, bidding.recent[row])
        passed = screen.passed[lane, : screen.counts[lane]]
        count = add_to_list(problem, screen, employee, count, passed)
        _shuffle(auction, screen.listed[:own])
        _shuffle(auction, screen.listed[own:count])
        auction.chains += count
        auction.passed += len(passed)
        bidding.chosen[:] = 0
        for place in range(count):
            engagement = signed(screen.listed[place])
            worth = problem.engagements[engagement].coverage + problem.rates.familiarity
            chain.knapsack.pair.discount = fall * row * worth
            _, stages = best_chain(problem, relaxation, prices, chain, engagement)
            for index in range(stages):
                if chain.stages[index].booked:
                    _take(problem, relaxation, prices, chain, bidding, chain.stages[index], worth)
            if stages and place >= own:
                _move_to_front(bidding.recent[row], engagement)


@inline
def _take(
    problem: Problem,
    relaxation: Relaxation,
    prices: Prices,
    chain: Chain,
    bidding: Bidding,
    stage: Record,
    worth: int,
) -> None:
    auction, knapsack, pair = bidding.auction, chain.knapsack, chain.knapsack.pair
    cell, booked = relaxation.cells[stage.cell], count_bits(signed(stage.booked))
    items = list_items(relaxation, prices, knapsack, cell)
    fill_knapsack(problem.rates.overtime, knapsack, booked, items, True)
    for index in range(items):
        item = knapsack.items[index]
        if item.taken and auction.bids < len(bidding.bids):
            unit = auction.need_step * worth / item.most
            plain = booked * signed(relaxation.needs[item.need].remainder)
            excess = item.taken if item.is_excess else max(0, item.taken - plain)
            prices.hours[item.need] = (
                max(prices.hours[item.need], pair.discount) + unit * item.taken
            )
            made = bidding.bids[auction.bids]
            made.need, made.hours, made.excess = item.need, unit * item.taken, unit * excess
            auction.bids += 1
    days = signed(stage.booked & ~stage.required)
    while days:
        day = relaxation.first_day[cell.week] + lowest_bit(days)
        prices.days[pair.row, day] += auction.day_step
        days &= days - 1
    price_week(problem, relaxation, prices, chain, signed(cell.week))
    # Reservoir sampling: each chain that books the week has the same chance of a place.
    picks, seen = bidding.picks[pair.row, cell.week], bidding.chosen[cell.week]
    place = seen if seen < len(picks) else _below(auction, seen + 1)
    if place < len(picks):
        picks[place] = pair.engagement
    bidding.chosen[cell.week] += 1


@inline
def _move_to_front(recent: Ints, engagement: int) -> None:
    moved = engagement
    for place in range(len(recent)):
        recent[place], moved = moved, signed(recent[place])
        if moved == engagement:
            return


@inline
def _shuffle(auction: Record, values: Ints) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = _below(auction, last + 1)
        values[last], values[other] = values[other], values[last]


@inline
def _below(auction: Record, limit: int) -> int:
    auction.random += 1
    return shift_down(shift_down(scramble(auction.random), 32) * limit, 32)
