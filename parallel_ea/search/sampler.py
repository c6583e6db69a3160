"""Drawing candidate engagements.

Each employee's week has a row of slots, in which a more promising engagement fills more. Without
given candidates, a row is filled on first use.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit, scramble
from parallel_ea.compiled.jit import Record, Records, inline, signed, subroutine
from parallel_ea.compiled.problem import Problem, has_pair, travel_cost
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.candidates import ANY, SLOTS, Candidates
from parallel_ea.model.plan import Bookings
from parallel_ea.search.frames import WIDTH, Frame, days_with, frame_at
from parallel_ea.search.knapsack import knapsack_value, list_items, new_items
from parallel_ea.search.rng import below

UNKNOWN = -3
EXPLORATION_SLOTS = 2
LISTED = 24
ALL_SLOTS = (1 << SLOTS) - 1


class CandidateSampler(NamedTuple):
    slots: Bookings  # all rows end to end, so that each is the start of a frame
    no_prices: Ints
    items: Records
    worth: Floats  # of the engagements on a shortlist


def new_sampler(problem: Problem, candidates: Candidates | None) -> CandidateSampler:
    count = len(problem.cell_at) * len(problem.employees) * SLOTS
    slots = np.full((1, count + WIDTH), UNKNOWN, np.int16)
    if candidates is not None:
        slots[0, :count] = candidates.slots.ravel()
    no_prices = np.zeros(len(problem.needs), np.int64)
    return CandidateSampler(slots, no_prices, new_items(problem), np.zeros(LISTED))


@inline
def candidate_slots(problem: Problem, sampler: CandidateSampler, employee: int, week: int) -> Frame:
    slots = frame_at(sampler.slots, 0, (week * len(problem.employees) + employee) * SLOTS)
    if slots[0] == UNKNOWN:
        _fill(problem, sampler, signed(employee), signed(week), slots)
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


@subroutine
def _fill(
    problem: Problem, sampler: CandidateSampler, employee: int, week: int, slots: Frame
) -> None:
    """Shortlist the engagements where two days earn most, and give the better ones more slots."""
    worth, listed = sampler.worth, 0
    for index in range(problem.first_cell[week], problem.first_cell[week + 1]):
        cell = problem.cells[index]
        count = list_items(problem, employee, cell, sampler.no_prices, sampler.items)
        if count == 0 or has_pair(problem.banned, employee, cell.engagement):
            continue
        travel = travel_cost(problem, employee, cell.engagement)
        one = knapsack_value(problem, employee, 1, sampler.items, count) - travel
        two = knapsack_value(problem, employee, 2, sampler.items, count) - 2 * travel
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
