"""From the engagements that chains book, round after round, to candidates for the search."""

import os

import numpy as np

from parallel_ea.compiled.jit import Records, inline, record_type
from parallel_ea.model.arrays import NONE
from parallel_ea.model.candidates import TICKETS, Candidates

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


def candidates_from(votes: Records) -> Candidates:
    """Tickets go by a root of the votes, so that rare choices are still tried."""
    tickets = np.empty((*votes.shape[:2], TICKETS), np.int16)
    # The search skips ahead to another engagement's ticket, which is fair only if they are mixed.
    marks = ((np.arange(TICKETS) * 13 % TICKETS + 0.5) / TICKETS).astype(np.float32)
    for week, ballots in enumerate(votes):
        edges = np.cumsum(ballots["count"] ** float(os.environ.get("VP", 0.5)), axis=1)
        place = (edges[:, None, :] < (edges[:, -1:] * marks)[:, :, None]).sum(axis=2)
        chosen = np.take_along_axis(ballots["engagement"], place, axis=1)
        tickets[week] = np.where(edges[:, -1:] > 0, chosen, NONE)
    return Candidates(tickets)
