"""A round of the second stage: all chains at fixed prices, and a step against the gradient."""

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.joins import is_hourly
from parallel_ea.compiled.records import Record, Records
from parallel_ea.exact.bound.chain import take_employee, take_engagement
from parallel_ea.exact.bound.hours import NO_ROLE, fill_knapsack, list_items
from parallel_ea.exact.bound.links.pieces import DRIFT, NOW, SPREAD, Multipliers
from parallel_ea.exact.bound.pairs import (
    Pricing,
    best_pair,
    note_hours,
    role_limit,
    week_supply,
    worth_of_time,
)
from parallel_ea.exact.bound.screen import Screen, add_to_list, screen_block, start_list
from parallel_ea.model.arrays import NONE, Floats, Ints

DRIFT_KEPT, SPREAD_KEPT, LEAST = np.float32(0.8), np.float32(0.95), np.float32(1e-6)


@entry
def choose_chains(
    pricing: Pricing,
    screen: Screen,
    everyone: Ints,
    blocks: Ints,
    engagements: Ints,
    gradient: Multipliers,
    wanted: Ints,
) -> float:
    """Their total value, with that of everyone's time. Day prices have the rows of `everyone`.

    `wanted` counts, by employee and cell, who takes hours without a link.
    The relaxation's `own` must have every pair with a link, since the screen knows of none.
    """
    problem, relaxation, coupling, prices, chain = pricing
    total, chain.knapsack.pair.discount = 0.0, 0
    for number in range(len(blocks)):
        first = blocks[number, 0]
        block = everyone[first : blocks[number, 1]]
        screen_block(pricing, screen, block, first, engagements, 0.0)
        for lane in range(len(block)):
            employee, passed = block[lane], screen.passed[lane, : screen.counts[lane]]
            days = prices.days[first + lane]
            take_employee(problem, relaxation, prices, chain, employee, first + lane)
            total += worth_of_time(pricing, days, employee)
            for week in range(coupling.limits.shape[1] if is_hourly(coupling, employee) else 0):
                if coupling.limits[employee, week].most:
                    supply = week_supply(pricing, coupling.limits[employee, week], days, week)
                    gradient.days[employee, relaxation.first_day[week]] = supply
            own = start_list(problem, relaxation, screen, employee)
            for place in range(add_to_list(problem, screen, employee, own, passed)):
                engagement = signed(screen.listed[place])
                value, stages = best_pair(pricing, engagement)
                total, roles = total + value, chain.knapsack.pair.paid if stages else 0
                while roles:
                    limit, roles = (
                        role_limit(relaxation, engagement, lowest_bit(roles)),
                        roles & (roles - 1),
                    )
                    gradient.hours[limit] -= relaxation.limits[limit]
                for stage in chain.stages[:stages]:
                    if stage.booked:
                        _take(pricing, stage, gradient, wanted)
    return total


@inline
def _take(pricing: Pricing, stage: Record, gradient: Multipliers, wanted: Ints) -> None:
    _, relaxation, coupling, _, chain = pricing
    knapsack, employee = chain.knapsack, chain.knapsack.pair.employee
    first_day = relaxation.first_day[relaxation.cells[stage.cell].week]
    booked, days = count_bits(signed(stage.booked)), signed(stage.booked & ~stage.required)
    while days:
        gradient.days[employee, first_day + lowest_bit(days)] -= 1
        days &= days - 1
    if stage.link != NONE:
        gradient.cell_multipliers[stage.link, booked] += 1
        gradient.daily[stage.link] += booked
        gradient.week_multipliers[stage.link, booked] -= 1
        return
    items, working = note_hours(pricing, stage)
    # A crew knows only of people by the day, who hold no role and work on all their days.
    wanted[employee, stage.cell] += (
        items > 0 and working == booked and knapsack.pair.held == NO_ROLE
    )
    for item in knapsack.items[:items]:
        gradient.hours[item.need] -= item.taken
        if is_hourly(coupling, employee):
            gradient.days[employee, first_day] -= item.taken


@entry
def first_cell_multipliers(pricing: Pricing, links: Records, cell_multipliers: Floats) -> None:
    """What each would earn without the link, so that getting it changes nothing at first."""
    problem, relaxation, _, prices, chain = pricing
    knapsack, overtime = chain.knapsack, problem.rates.overtime
    knapsack.pair.held = NO_ROLE
    for index in range(len(links)):
        link = links[index]
        if index == 0 or link.employee != knapsack.pair.employee:
            employee = signed(link.employee)
            take_employee(problem, relaxation, prices, chain, employee, employee)
        take_engagement(problem, knapsack.pair, link.engagement)
        items = list_items(relaxation, prices, knapsack, relaxation.cells[link.cell])
        for days in range(cell_multipliers.shape[1]):
            cell_multipliers[index, days] = fill_knapsack(overtime, knapsack, days, items, False)


@entry
def adam_step(track: Floats, gradient: Floats, step: float, lowest: float) -> None:
    """Each price moves by about `step` while its gradient keeps its sign, however small it is."""
    now, drift, spread, one = track[NOW], track[DRIFT], track[SPREAD], np.float32(1)
    for index in range(len(gradient)):
        slope = gradient[index]
        mean = DRIFT_KEPT * drift[index] + (one - DRIFT_KEPT) * slope
        # Numbers that fade away to nothing would make the processor many times slower.
        drift[index] = mean if abs(mean) > LEAST else np.float32(0)
        spread[index] = SPREAD_KEPT * spread[index] + (one - SPREAD_KEPT) * (slope * slope + LEAST)
        moved = now[index] - np.float32(step) * drift[index] / np.sqrt(spread[index])
        now[index] = max(moved, np.float32(lowest))
