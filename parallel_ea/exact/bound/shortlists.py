"""Each employee's most promising stops, which are all that a quick round looks at."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import scramble
from parallel_ea.compiled.jit import Record, Records, inline, record_type, signed
from parallel_ea.exact.bound.market import Market
from parallel_ea.exact.bound.shapes import NEVER
from parallel_ea.exact.bound.votes import add_vote
from parallel_ea.model.arrays import Ints

LENGTH = 16
"""For each employee and week."""
NEAR_MISSES = 4
NEAR_MISS_VOTE = 0.125
RANKED = record_type(rank=np.int64, stop=np.uint32)


class Shortlists(NamedTuple):
    stops: Ints  # by employee, in order
    length: Ints  # by employee
    ranked: Records  # by week, best first, for the employee at hand
    is_listed: Ints  # by stop, for the employee at hand


def new_shortlists(market: Market) -> Shortlists:
    employees, weeks = market.agendas.shape
    return Shortlists(
        stops=np.zeros((employees, weeks * LENGTH), np.uint32),
        length=np.zeros(employees, np.uint32),
        ranked=np.full((weeks, LENGTH), np.array((NEVER, 0), RANKED)),
        is_listed=np.zeros(len(market.stops), np.uint8),
    )


@inline
def rank_link(ranked: Records, link: Record, employee: int, margin: int) -> None:
    """Booked stops go ahead. Noise keeps employees who are alike from choosing alike."""
    noise = (scramble(signed(link.stop) << 32 | employee) & 255) * (margin >> 9)
    rank = -NEVER if link.required else link.slack + noise + (4 * margin if link.booked else 0)
    place = LENGTH
    while place and ranked[place - 1].rank < rank:
        if place < LENGTH:
            ranked[place] = ranked[place - 1]
        place -= 1
    if place < LENGTH:
        ranked[place].rank, ranked[place].stop = rank, link.stop


@inline
def keep_ranked(
    market: Market, lists: Shortlists, votes: Records, employee: int, vote: float
) -> None:
    """Make the ranked stops the employee's shortlist, and clear them for the next employee."""
    for week in range(len(lists.ranked)):
        for place in range(LENGTH):
            ranked = lists.ranked[week, place]
            if ranked.rank == NEVER:
                break
            lists.is_listed[ranked.stop], ranked.rank = 1, NEVER
            if vote and place < NEAR_MISSES:
                add_vote(
                    votes[week, employee],
                    market.stops[ranked.stop].engagement,
                    vote * NEAR_MISS_VOTE,
                )
    length = 0
    for stop in range(len(market.stops)):
        if lists.is_listed[stop]:
            lists.is_listed[stop], lists.stops[employee, length] = 0, stop
            length += 1
    lists.length[employee] = length
