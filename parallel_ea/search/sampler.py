"""Drawing candidate engagements.

Each employee's week has a row of slots, in which a more promising engagement fills more. A row is
filled on first use: from the given candidates or, without them, by what would earn most.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit, scramble
from parallel_ea.compiled.jit import inline, signed, subroutine
from parallel_ea.compiled.lookups import has_pair, travel_cost
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.candidates import SLOTS, Candidates
from parallel_ea.model.plan import Bookings
from parallel_ea.search.frames import WIDTH, Frame, days_with, frame_at
from parallel_ea.search.knapsack import knapsack_value, list_items, new_items
from parallel_ea.search.rng import below
from parallel_ea.search.scope import Scope

ANY = -2
"""A slot for any engagement that needs something in that week, so none is ever ruled out."""
UNKNOWN = -3
EXPLORATION_SLOTS = 2
LISTED = 24
MOST_WORKED_OUT = 256
ALL_SLOTS = (1 << SLOTS) - 1


class CandidateSampler(NamedTuple):
    slots: Bookings  # all rows end to end, so that each is the start of a frame
    given: Bookings  # as in `Candidates`, by the firm's numbers. Empty: there are none
    employees: Ints  # as in `Scope`
    local: Ints
    bookable: int  # the number of engagements that belong to the scope
    first_week: int
    exploration_slots: int
    no_prices: Ints
    items: Records
    worth: Floats  # of the engagements on a shortlist


def new_sampler(scope: Scope, candidates: Candidates | None) -> CandidateSampler:
    problem = scope.problem
    count = len(problem.cell_at) * len(problem.employees) * SLOTS
    given = candidates.slots.view() if candidates else np.zeros((0, 0, SLOTS), np.int16)
    given.flags.writeable = False
    return CandidateSampler(
        slots=np.full((1, count + WIDTH), UNKNOWN, np.int16),
        given=given,
        employees=scope.employees,
        local=scope.local,
        bookable=len(scope.engagements),
        first_week=int(scope.weeks.start),
        exploration_slots=max(1, round(SLOTS * candidates.exploration_rate)) if candidates else 0,
        no_prices=np.zeros(len(problem.needs), np.int64),
        items=new_items(problem),
        worth=np.zeros(SLOTS),
    )


@inline
def candidate_slots(problem: Problem, sampler: CandidateSampler, employee: int, week: int) -> Frame:
    slots = frame_at(sampler.slots, 0, (week * len(problem.employees) + employee) * SLOTS)
    if slots[0] == UNKNOWN:
        fill = signed(employee), signed(week)
        if len(sampler.given):
            _fill_from_given(problem, sampler, *fill, slots)
        else:
            _fill_by_earnings(problem, sampler, *fill, slots)
    return slots


@inline
def is_candidate(slots: Frame, engagement: int) -> bool:
    return days_with(slots, engagement) & ALL_SLOTS != 0


@inline
def draw_candidate(problem: Problem, run: Record, slots: Frame, week: int, but: int) -> int:
    """An engagement, and not `but` if that can be helped. NONE in a week without needs."""
    others = ~days_with(slots, but) & ALL_SLOTS
    start = below(run, SLOTS)
    skipped = lowest_bit((others | others << SLOTS) >> start)
    drawn = signed(slots[(start + skipped) & (SLOTS - 1)])
    if drawn != ANY:
        return drawn
    first = signed(problem.first_cell[week])
    cells = problem.first_cell[week + 1] - first
    return signed(problem.cells[first + below(run, cells)].engagement) if cells else NONE


@inline
def best_candidate(slots: Frame) -> int:
    """The engagement with the most slots, or ANY."""
    best, most, left = signed(ANY), signed(0), ~days_with(slots, ANY) & ALL_SLOTS
    while left:
        engagement = signed(slots[lowest_bit(left)])
        alike = days_with(slots, engagement) & left
        if count_bits(alike) > most:
            best, most = engagement, count_bits(alike)
        left &= ~alike
    return best


@subroutine
def _fill_from_given(
    problem: Problem, sampler: CandidateSampler, employee: int, week: int, slots: Frame
) -> None:
    """Repeat those that belong to the scope until the row is full."""
    given, found = sampler.given[sampler.employees[employee], sampler.first_week + week], 0
    for slot in range(SLOTS):
        engagement = sampler.local[given[slot]]
        if engagement != NONE and engagement < sampler.bookable:
            sampler.worth[found] = engagement
            found += 1
    chosen = SLOTS - sampler.exploration_slots if found else 0
    for slot in range(SLOTS):
        # Drawing skips ahead to another engagement's slot, which is fair only if they are mixed.
        place = slot * 13 % SLOTS
        slots[slot] = sampler.worth[place * found // chosen] if place < chosen else ANY


@subroutine
def _fill_by_earnings(
    problem: Problem, sampler: CandidateSampler, employee: int, week: int, slots: Frame
) -> None:
    """Shortlist the engagements where two days earn most, and give the better ones more slots."""
    worth, listed = sampler.worth, 0
    first, end = signed(problem.first_cell[week]), signed(problem.first_cell[week + 1])
    # In a large firm, only the familiar ones and a sample of the others are worked out.
    stride = (end - first) // MOST_WORKED_OUT + 1
    sampled = first + (employee + week) % stride
    for index in range(first, end):
        cell = problem.cells[index]
        if index == sampled:
            sampled += stride
        elif not has_pair(problem.familiar, employee, cell.engagement):
            continue
        count = list_items(problem, employee, cell, sampler.no_prices, sampler.items, 0)
        if count == 0 or has_pair(problem.banned, employee, cell.engagement):
            continue
        travel = travel_cost(problem, employee, cell.engagement)
        one = knapsack_value(problem, employee, 1, sampler.items, count, 0) - travel
        two = knapsack_value(problem, employee, 2, sampler.items, count, 0) - 2 * travel
        # Some noise, or people with like skills would all shortlist the same engagements.
        noise = 1 + (scramble(signed(index) * len(problem.employees) + employee) & 1023) / 2048
        value = (one + max(one, two) / 8) * noise
        if one <= 0 or (listed == LISTED and value <= worth[LISTED - 1]):
            continue
        listed = min(listed + 1, LISTED)
        at = listed - 1
        while at > 0 and worth[at - 1] < value:
            worth[at], slots[at] = worth[at - 1], slots[at - 1]
            at -= 1
        worth[at], slots[at] = value, cell.engagement
    span = (SLOTS - EXPLORATION_SLOTS) * (2 * SLOTS - EXPLORATION_SLOTS)
    for at in range(SLOTS - 1, -1, -1):
        rank = listed * at * (at + SLOTS) // span
        slots[at] = slots[rank] if rank < listed else ANY
