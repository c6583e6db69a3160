"""The subproblem of one employee on one engagement: which roles to hold, and when to work.

Someone booked by the day has a chain. Someone booked by the hour has no continuity, so each week
stands alone: they visit where the hours earn more than their prices and the travel.
"""

from typing import NamedTuple

from parallel_ea.compiled.bits import count_bits, lowest_bit
from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.jit import inline, signed, subroutine
from parallel_ea.compiled.joins import is_hourly, may_visit, visit_cost
from parallel_ea.compiled.lookups import team_cost
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.exact.bound.chain import Chain, best_chain, take_engagement
from parallel_ea.exact.bound.hours import (
    NO_ROLE,
    Knapsack,
    fill_knapsack,
    insert_item,
    list_items,
    profit_of,
)
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.exact.bound.pieces import ROLE_STEP
from parallel_ea.exact.bound.relaxation import MOST_PRICED_ROLES, Prices, Relaxation
from parallel_ea.model.arrays import NONE, Floats


class Pricing(NamedTuple):
    """What all subproblems at one set of prices work with."""

    problem: Problem
    relaxation: Relaxation
    coupling: Coupling
    prices: Prices
    chain: Chain


@inline
def best_pair(pricing: Pricing, engagement: int) -> tuple[int, int]:
    """Like `best_chain`. The pair is left with the roles that it holds and pays for."""
    problem, relaxation, coupling, prices, chain = pricing
    pair = chain.knapsack.pair
    free, priced = _roles_within_reach(relaxation, chain.knapsack, engagement)
    best, best_choice, best_stages, choice = signed(-INFINITY), signed(0), signed(0), signed(0)
    while True:
        pair.held, pair.paid = NO_ROLE | free | choice, choice
        if is_hourly(coupling, pair.employee):
            value, stages = _best_visits(pricing, engagement)
        else:
            value, stages = best_chain(problem, relaxation, prices, chain, engagement)
        left = choice
        while left:
            limit = role_limit(relaxation, engagement, lowest_bit(left))
            price = max(prices.hours[limit] - ROLE_STEP * pair.discount, 0)
            value, left = value - signed(price) * relaxation.limits[limit], left & (left - 1)
        if value > best:
            best, best_choice, best_stages = value, choice, stages
        if choice != priced:
            choice = (choice - priced) & priced  # the next subset
        elif best_choice == choice or not best_stages:
            return best, best_stages
        else:  # once more, to note its stages
            choice = priced = best_choice


@inline
def role_limit(relaxation: Relaxation, engagement: int, role: int) -> int:
    return signed(relaxation.roles[relaxation.first_role[engagement] + role - 1].limit)


@inline
def note_hours(pricing: Pricing, stage: Record) -> tuple[int, int]:
    """How many of the knapsack's items say what a stage takes, and on how many whole days."""
    problem, relaxation, coupling, prices, chain = pricing
    cell, knapsack = relaxation.cells[stage.cell], chain.knapsack
    if is_hourly(coupling, knapsack.pair.employee):
        return _best_visit(pricing, cell)[1], 0
    days = count_bits(signed(stage.booked))
    items = list_items(relaxation, prices, knapsack, cell)
    fill_knapsack(problem.rates.overtime, knapsack, days, items, True)
    return items, days


@inline
def week_price(relaxation: Relaxation, days: Floats, week: int) -> int:
    """For a hundredth of someone booked by the hour, in a week that has days."""
    return signed(days[relaxation.first_day[week]]) // relaxation.longest_day


@inline
def week_supply(pricing: Pricing, limits: Record, days: Floats, week: int) -> int:
    """Overtime is only offered at a price above its cost."""
    problem, relaxation = pricing.problem, pricing.relaxation
    return (
        limits.most
        if week_price(relaxation, days, week) > problem.rates.overtime
        else limits.regular
    )


@inline
def worth_of_time(pricing: Pricing, days: Floats, employee: int) -> float:
    """All that an employee has to give, at their prices."""
    problem, relaxation, coupling, _, _ = pricing
    total = 0.0
    for week in range(len(relaxation.first_day) - 1):
        if is_hourly(coupling, employee) and coupling.limits[employee, week].most:
            limits, price = coupling.limits[employee, week], week_price(relaxation, days, week)
            total += price * limits.regular
            total += max(price - problem.rates.overtime, 0) * (limits.most - limits.regular)
        left = signed(relaxation.availability[employee, week].open)
        while left:
            total += signed(days[relaxation.first_day[week] + lowest_bit(left)])
            left &= left - 1
    return total


@inline
def _roles_within_reach(
    relaxation: Relaxation, knapsack: Knapsack, engagement: int
) -> tuple[int, int]:
    """As sets of bits: those that cost the pair nothing, and those that have a price."""
    free = priced = signed(0)
    first = relaxation.first_role[engagement]
    for index in range(first, relaxation.first_role[engagement + 1]):
        role, bit = relaxation.roles[index], signed(2) << (index - first)
        if knapsack.mismatch[role.kind] < INFINITY:
            if role.named == NONE and count_bits(priced) < MOST_PRICED_ROLES:
                priced |= bit
            elif role.named == NONE or role.named == signed(knapsack.pair.employee):
                free |= bit
    return free, priced


@subroutine
def _best_visits(pricing: Pricing, engagement: int) -> tuple[int, int]:
    """Like `best_chain`, with a stage for each visit."""
    problem, relaxation, coupling, _, chain = pricing
    pair = chain.knapsack.pair
    take_engagement(problem, pair, engagement)
    employee, stages = signed(pair.employee), 0
    value = -team_cost(problem, employee, engagement)
    for index in range(relaxation.first_cell[engagement], relaxation.first_cell[engagement + 1]):
        cell = relaxation.cells[index]
        week = signed(cell.week)
        if may_visit(problem, coupling, employee, engagement, week):
            earned = _best_visit(pricing, cell)[0]
            number = signed(problem.cell_at[week, engagement])
            earned -= visit_cost(problem, coupling, employee, number)
            if earned > 0:
                stage = chain.stages[stages]
                stage.cell, stage.link, stage.booked, stage.required = index, NONE, 1, 1
                value, stages = value + earned, stages + 1
    return (value, stages) if value > 0 else (0, 0)


@inline
def _best_visit(pricing: Pricing, cell: Record) -> tuple[int, int]:
    """What its hours earn above the prices of needs and week, and how many items note them."""
    _, relaxation, coupling, prices, chain = pricing
    knapsack, pair, count = chain.knapsack, chain.knapsack.pair, 0
    price = week_price(relaxation, prices.days[pair.row], cell.week)
    for need in range(cell.first_need, cell.end_need):
        profit = profit_of(relaxation, prices, knapsack, need) - price
        if profit > 0:
            most = signed(relaxation.needs[need].hundredths)
            insert_item(knapsack.items, count, profit, most, need)
            count += 1
    earned, room = 0, coupling.limits[pair.employee, cell.week].most
    for item in knapsack.items[:count]:
        item.taken = min(item.most, room)
        earned, room = earned + item.taken * item.profit, room - item.taken
    return earned, count
