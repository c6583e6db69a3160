"""From the engagements that chains book, round after round, to candidates for the search."""

import numpy as np

from parallel_ea.compiled.jit import Records, inline, record_type
from parallel_ea.model.candidates import ANY, TICKETS, Candidates

VOTE = record_type(count=np.float32, engagement=np.int16)
BALLOT = 24
"""The most engagements that an employee's week can have votes for."""


def new_votes(weeks: int, employees: int) -> Records:
    return np.zeros((weeks, employees, BALLOT), VOTE)


@inline
def add_vote(ballot: Records, engagement: int, weight: float) -> None:
    """On a full ballot, a new engagement takes the place of the one with the fewest votes."""
    weakest = 0
    for place in range(BALLOT):
        vote = ballot[place]
        if vote.count == 0 or vote.engagement == engagement:
            vote.engagement, vote.count = engagement, vote.count + weight
            return
        weakest = place if vote.count < ballot[weakest].count else weakest
    ballot[weakest].engagement, ballot[weakest].count = engagement, weight


def candidates_from(votes: Records, doubt: float) -> Candidates:
    """Tickets in proportion to votes, but for a share `doubt`, and at least one, that are ANY."""
    tickets = np.empty((*votes.shape[:2], TICKETS), np.int16)
    chosen = TICKETS - max(1, round(doubt * TICKETS))
    # The search skips ahead to another engagement's ticket, which is fair only if they are mixed.
    order = np.arange(TICKETS) * 13 % TICKETS
    marks = np.minimum((order + 0.5) / chosen, 1).astype(np.float32)
    for week, unsorted in enumerate(votes):
        ballots = np.take_along_axis(unsorted, np.argsort(-unsorted["count"], kind="stable"), 1)
        edges = np.cumsum(ballots["count"], axis=1)
        place = (edges[:, None, :] < (edges[:, -1:] * marks)[:, :, None]).sum(axis=2)
        voted = np.take_along_axis(ballots["engagement"], place, axis=1)
        tickets[week] = np.where((edges[:, -1:] > 0) & (order < chosen), voted, ANY)
    return Candidates(tickets)
