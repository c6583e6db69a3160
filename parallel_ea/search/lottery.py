"""Drawing candidate engagements. Without given candidates, each lottery is made on first use."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit, scramble
from parallel_ea.compiled.jit import Record, Records, inline, signed, subroutine
from parallel_ea.compiled.offers import earnings, list_offers, new_offers
from parallel_ea.compiled.problem import Problem, has_pair, travel_cost
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.candidates import ANY, TICKETS, Candidates
from parallel_ea.model.plan import Bookings
from parallel_ea.search.chance import below
from parallel_ea.search.frames import WIDTH, Frame, days_with, frame_at

UNKNOWN = -3
WILD_CARDS = 2
LISTED = 24
ALL_TICKETS = (1 << TICKETS) - 1


class Lotteries(NamedTuple):
    tickets: Bookings  # one row, so that a lottery is the start of a frame
    no_prices: Ints
    offers: Records
    worth: Floats  # of the engagements on a shortlist


def new_lotteries(problem: Problem, candidates: Candidates | None) -> Lotteries:
    count = len(problem.cell_at) * len(problem.employees) * TICKETS
    tickets = np.full((1, count + WIDTH), UNKNOWN, np.int16)
    if candidates is not None:
        tickets[0, :count] = candidates.tickets.ravel()
    no_prices = np.zeros(len(problem.needs), np.int64)
    return Lotteries(tickets, no_prices, new_offers(problem), np.zeros(LISTED))


@inline
def lottery_of(problem: Problem, lotteries: Lotteries, employee: int, week: int) -> Frame:
    tickets = frame_at(lotteries.tickets, 0, (week * len(problem.employees) + employee) * TICKETS)
    if tickets[0] == UNKNOWN:
        _fill(problem, lotteries, signed(employee), signed(week), tickets)
    return tickets


@inline
def holds(tickets: Frame, engagement: int) -> bool:
    return days_with(tickets, engagement) & ALL_TICKETS != 0


@inline
def draw_ticket(problem: Problem, run: Record, tickets: Frame, week: int, but: int) -> int:
    """An engagement, and not `but` if that can be helped. NONE in a week without needs."""
    others = ~days_with(tickets, but) & ALL_TICKETS
    start = below(run, TICKETS)
    skipped = lowest_bit((others | others << TICKETS) >> start)
    drawn = signed(tickets[(start + skipped) & (TICKETS - 1)])
    if drawn != ANY:
        return drawn
    first = signed(problem.first_cell[week])
    cells = problem.first_cell[week + 1] - first
    return signed(problem.cells[first + below(run, cells)].engagement) if cells else NONE


@subroutine
def _fill(problem: Problem, lotteries: Lotteries, employee: int, week: int, tickets: Frame) -> None:
    """Shortlist the engagements where two days earn most, and give the better ones more tickets."""
    worth, listed = lotteries.worth, 0
    for index in range(problem.first_cell[week], problem.first_cell[week + 1]):
        cell = problem.cells[index]
        count = list_offers(problem, employee, cell, lotteries.no_prices, lotteries.offers)
        if count == 0 or has_pair(problem.banned, employee, cell.engagement):
            continue
        travel = travel_cost(problem, employee, cell.engagement)
        one = earnings(problem, employee, 1, lotteries.offers, count) - travel
        two = earnings(problem, employee, 2, lotteries.offers, count) - 2 * travel
        # Some noise, or people with like skills would all shortlist the same engagements.
        noise = 1 + (scramble(signed(index) * len(problem.employees) + employee) & 1023) / 2048
        value = (one + max(one, two) / 8) * noise
        if one <= 0 or (listed == LISTED and value <= worth[LISTED - 1]):
            continue
        listed = min(listed + 1, LISTED)
        at = listed - 1
        while at > 0 and worth[at - 1] < value:
            worth[at], tickets[at] = worth[at - 1], tickets[at - 1]
            at -= 1
        worth[at], tickets[at] = value, cell.engagement
    for at in range(TICKETS - 1, -1, -1):
        rank = listed * at * (at + TICKETS) // ((TICKETS - WILD_CARDS) * (2 * TICKETS - WILD_CARDS))
        tickets[at] = tickets[rank] if rank < listed else ANY
