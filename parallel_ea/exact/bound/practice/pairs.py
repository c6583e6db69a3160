"""The subproblem of one employee on one engagement: which roles to hold, and when to work.

Someone booked by the day has a chain, as in any firm. Someone booked by the hour has no continuity,
so each week stands alone: they visit where the hours earn more than their prices and the travel.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.coupling import (
    Coupling,
    holds_roles,
    may_hold,
    may_visit,
    team_cost,
    visit_cost,
)
from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.exact.bound.chain import Chain, best_chain, take_engagement
from parallel_ea.exact.bound.hours import insert_item
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.model.arrays import NONE, Floats, Ints

MOST_PRICED_ROLES = 3
"""Every choice among them is tried. Further ones are free to hold, which raises the bound."""
OUT_OF_REACH = 2.0**59


class Multipliers(NamedTuple):
    """In the units of `Costs`, and in this order in one array."""

    hours: Floats  # by need, in the relaxation's order
    excess: Floats
    windows: Floats  # they only guide the prices of hours
    roles: Floats
    weeks: Floats  # employees by weeks, for each hundredth
    days: Floats  # employees by days


class PairScratch(NamedTuple):
    chain: Chain
    seen: Prices  # hours as the pair sees them: out of reach under a role that it does not hold
    holders: Ints  # by role: the employee at hand, if they are taken to hold it
    priced: Ints  # the roles that they choose among, and then NONE


@inline
def best_pair(
    problem: Problem,
    relaxation: Relaxation,
    coupling: Coupling,
    prices: Multipliers,
    scratch: PairScratch,
    engagement: int,
) -> tuple[int, int]:
    """Its value, and its number of stages. `scratch` is left with the best choice of roles."""
    employee = signed(scratch.chain.knapsack.pair.employee)
    count = _list_roles(problem, coupling, scratch, employee, engagement)
    choice = everything = (1 << count) - 1
    best, best_choice, is_last = signed(-(2**62)), choice, count == 0
    while True:
        paid = 0
        for place in range(count):
            role, holds = scratch.priced[place], choice >> place & 1
            scratch.holders[role] = employee if holds else NONE
            paid += signed(prices.roles[role]) * holds
        for need in range(relaxation.first_need[engagement], relaxation.first_need[engagement + 1]):
            is_open = holds_roles(coupling, scratch.holders, employee, relaxation.need_index[need])
            scratch.seen.hours[need] = prices.hours[need] if is_open else OUT_OF_REACH
        if coupling.hourly[employee]:
            value, stages = _best_visits(problem, relaxation, coupling, prices, scratch, engagement)
        else:
            value, stages = best_chain(problem, relaxation, scratch.seen, scratch.chain, engagement)
        if choice == everything and not stages:
            return 0, 0
        if value - paid >= best:
            best, best_choice = value - paid, choice
        if is_last or best_choice == 0:
            return best, stages
        is_last, choice = choice == 0, choice - 1 if choice else best_choice


@inline
def best_visit(
    relaxation: Relaxation,
    coupling: Coupling,
    prices: Multipliers,
    scratch: PairScratch,
    cell: Record,
) -> tuple[int, int]:
    """What its hours earn above the prices of needs and week, and how many items note them."""
    knapsack, count = scratch.chain.knapsack, 0
    at = knapsack.pair.employee, cell.week
    reward, room = knapsack.pair.reward - signed(prices.weeks[at]), coupling.limits[at].most
    for need in range(cell.first_need, cell.end_need):
        profit = (
            reward
            - knapsack.mismatch[relaxation.needs[need].kind]
            - signed(scratch.seen.hours[need])
        )
        if profit > 0:
            most = signed(relaxation.needs[need].hundredths)
            count = insert_item(knapsack.items, count, profit, most, most, need, False)
    earned = 0
    for item in knapsack.items[:count]:
        item.taken = min(item.most, room)
        earned, room = earned + item.taken * item.profit, room - item.taken
    return earned, count


@inline
def _list_roles(
    problem: Problem, coupling: Coupling, scratch: PairScratch, employee: int, engagement: int
) -> int:
    span, count = coupling.spans[engagement], 0
    scratch.priced[:] = NONE
    for role in coupling.roles_in_order[span.first_role : span.end_role]:
        is_fit = may_hold(problem, employee, coupling.roles[role])
        scratch.holders[role] = employee if is_fit else NONE
        if is_fit and coupling.roles[role].named == NONE and count < MOST_PRICED_ROLES:
            scratch.priced[count] = role
            count += 1
    return count


@inline
def _best_visits(
    problem: Problem,
    relaxation: Relaxation,
    coupling: Coupling,
    prices: Multipliers,
    scratch: PairScratch,
    engagement: int,
) -> tuple[int, int]:
    """Like `best_chain`, with a stage for each visit."""
    pair: Record = scratch.chain.knapsack.pair
    take_engagement(problem, pair, engagement)
    employee, stages = signed(pair.employee), 0
    value = -team_cost(problem, coupling, employee, engagement)
    for index in range(relaxation.first_cell[engagement], relaxation.first_cell[engagement + 1]):
        cell = relaxation.cells[index]
        week = signed(cell.week)
        if may_visit(problem, coupling, employee, engagement, week):
            earned = -visit_cost(
                problem, coupling, employee, signed(problem.cell_at[week, engagement])
            )
            earned += best_visit(relaxation, coupling, prices, scratch, cell)[0]
            if earned > 0:
                scratch.chain.stages[stages].cell, scratch.chain.stages[stages].booked = index, 1
                value, stages = value + earned, stages + 1
    return (value, stages) if value > 0 else (0, 0)


def new_scratch(chain: Chain, prices: Multipliers) -> PairScratch:
    seen = Prices(np.zeros_like(prices.hours), prices.excess, prices.days)
    holders = np.full(len(prices.roles), NONE, np.int32)
    return PairScratch(chain, seen, holders, np.zeros(MOST_PRICED_ROLES, np.int64))
