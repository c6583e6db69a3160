"""Moves the prices while chains are chosen, as in an auction. This proves nothing.

A chosen chain at once raises the prices of what it takes, and every price falls by one step in the
course of a round. So the next employee sees what is taken, and not all rush to the same need.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit, scramble, shift_down
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.joins import is_hourly
from parallel_ea.compiled.records import Record, Records, record_type
from parallel_ea.exact.bound.chain import price_week, take_employee
from parallel_ea.exact.bound.hours import excess_price
from parallel_ea.exact.bound.pairs import Pricing, best_pair, note_hours, role_limit
from parallel_ea.exact.bound.pieces import ROLE_STEP
from parallel_ea.exact.bound.screen import Screen, add_to_list, screen_block, start_list
from parallel_ea.model.arrays import NONE, Floats, Ints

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
    bids: Records  # what was taken of each limit
    chosen: Ints  # by week: how many chains of the employee at hand book it


@entry
def bid(
    pricing: Pricing, screen: Screen, bidding: Bidding, sample: Ints, first_row: int, end_row: int
) -> None:
    """Each employee of a block looks at their own and recent engagements, and at a sample."""
    problem, relaxation, _, prices, chain = pricing
    auction, employees = bidding.auction, bidding.employees[first_row:end_row]
    for row in range(first_row, end_row):
        employee, days = bidding.employees[row], prices.days[row]
        _lower_own_prices(pricing, days, employee, auction.day_step)
    fall = auction.need_step / len(problem.employees)
    most = fall * end_row
    screen_block(pricing, screen, employees, first_row, sample, most)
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
            _, stages = best_pair(pricing, engagement)
            step, roles = auction.need_step * worth, chain.knapsack.pair.paid if stages else 0
            while roles:
                limit, roles = (
                    role_limit(relaxation, engagement, lowest_bit(roles)),
                    roles & (roles - 1),
                )
                fallen = ROLE_STEP * chain.knapsack.pair.discount
                prices.hours[limit] = max(prices.hours[limit], fallen) + ROLE_STEP * step
                _note_bid(bidding, limit, ROLE_STEP * step, 0.0)
            for stage in chain.stages[:stages]:
                if stage.booked:
                    _take(pricing, bidding, stage, step)
            if stages and place >= own:
                _move_to_front(bidding.recent[row], engagement)


@inline
def _lower_own_prices(pricing: Pricing, days: Floats, employee: int, step: float) -> None:
    problem, relaxation, coupling, _, _ = pricing
    for day in range(len(days)):
        days[day] = max(days[day] - step, np.float32(0))
    for week in range(coupling.limits.shape[1] if is_hourly(coupling, employee) else 0):
        limits, day = coupling.limits[employee, week], relaxation.first_day[week]
        if limits.most:  # overtime is on offer too, down to its cost
            above = max(days[day] - problem.rates.overtime * relaxation.longest_day, 0)
            days[day] -= min(above, step * (limits.most - limits.regular) / _whole_week(limits))


@inline
def _whole_week(limits: Record) -> int:
    return limits.regular if limits.regular else limits.most


@inline
def _take(pricing: Pricing, bidding: Bidding, stage: Record, step: float) -> None:
    """Taking all of a limit raises its price by `step`."""
    problem, relaxation, coupling, prices, chain = pricing
    auction, knapsack, pair = bidding.auction, chain.knapsack, chain.knapsack.pair
    cell, taken = relaxation.cells[stage.cell], 0
    items, booked = note_hours(pricing, stage)
    for item in knapsack.items[:items]:
        if item.taken:
            unit, taken = step / item.most, taken + item.taken
            need, excess = relaxation.needs[item.need], item.taken * item.is_excess
            if (
                booked
                and not excess
                and excess_price(need, prices, pair, item.need, item.profit) >= 0
            ):
                excess = max(0, item.taken - min(booked * signed(need.daily), signed(need.weekly)))
            prices.hours[item.need] = (
                max(prices.hours[item.need], pair.discount) + unit * item.taken
            )
            _note_bid(bidding, signed(item.need), unit * item.taken, unit * excess)
            if len(relaxation.window) and relaxation.window[item.need] != NONE:
                _draw_on_window(pricing, bidding, pair, item, step)
    if is_hourly(coupling, pair.employee):
        share = taken / _whole_week(coupling.limits[pair.employee, cell.week])
        prices.days[pair.row, relaxation.first_day[cell.week]] += auction.day_step * share
    else:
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
def _draw_on_window(
    pricing: Pricing, bidding: Bidding, pair: Record, item: Record, step: float
) -> None:
    relaxation, prices = pricing.relaxation, pricing.prices
    window, engagement = signed(relaxation.window[item.need]), signed(pair.engagement)
    rise = step * item.taken / relaxation.limits[window]
    for need in range(relaxation.first_need[engagement], relaxation.first_need[engagement + 1]):
        if relaxation.window[need] == window:
            prices.hours[need] = max(prices.hours[need], pair.discount) + rise
    _note_bid(bidding, window, rise, 0.0)


@inline
def _note_bid(bidding: Bidding, limit: int, hours: float, excess: float) -> None:
    if bidding.auction.bids < len(bidding.bids):
        made = bidding.bids[bidding.auction.bids]
        made.limit, made.hours, made.excess = limit, hours, excess
        bidding.auction.bids += 1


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
