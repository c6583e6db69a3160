"""The tuned search: one parent, one move at a time, and annealed acceptance.

It is compiled once for each kind of evaluator, which supplies the three steps below.
"""

import math
from typing import Any

import numpy as np

from parallel_ea.compiled.jit import by_type, entry, inline, signed, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import Ints
from parallel_ea.search.crews import commit
from parallel_ea.search.moves.kinds import SEED
from parallel_ea.search.proposal import Proposal, account_patch, clear, exchange_patch
from parallel_ea.search.rng import below, uniform
from parallel_ea.search.sampler import CandidateSampler
from parallel_ea.search.state import PADDING, State

MOVE_COUNT = record_type(tries=np.int64, accepted=np.int64, gain=np.float64)

FOCUS_DAYS = 16
"""Moves are drawn from a stretch that advances through the calendar, which keeps caches warm."""
TRIES_PER_FOCUS = 3
"""Tries for each employee before that stretch moves on a day."""

propose = by_type("(evaluator, problem, state, proposal, sampler, move): whether there is a move")
passes = by_type("(evaluator, problem, state, proposal, threshold): if so, its gain is exact")
before_commit = by_type("(evaluator, state, proposal)")


@entry
def anneal(
    problem: Problem,
    state: State,
    proposal: Proposal,
    evaluator: Any,
    sampler: CandidateSampler,
    move_table: Ints,
    counts: Records,
    temperature: float,
    iterations: int,
) -> None:
    """`move_table` lists each move as often as it should be drawn."""
    run = state.run
    for _ in range(iterations):
        run.iterations += 1
        move = signed(move_table[unsigned(below(run, len(move_table)))])
        move = SEED if run.unseeded > 0 and move < SEED else move
        counts[move].tries += 1
        clear(proposal)
        allowed = propose(evaluator, problem, state, proposal, sampler, move)
        for index in range(proposal.totals.patches):
            allowed = allowed and account_patch(problem, state, proposal, index)
        if not allowed:
            continue
        threshold = int(temperature * math.log(uniform(run))) - 1 - proposal.totals.deferred
        if passes(evaluator, problem, state, proposal, threshold):
            counts[move].accepted += 1
            counts[move].gain += max(0, proposal.totals.gain)
            before_commit(evaluator, state, proposal)
            commit(problem, state, proposal)
            for index in range(proposal.totals.patches):
                exchange_patch(state, proposal, index)


@inline
def draw_day(state: State, move: int) -> tuple[int, int]:
    """An employee and a column, which may be closed. The greedy start takes them in turn."""
    run, days = state.run, state.run.end_column - state.run.first_open
    if move == SEED:
        run.unseeded -= 1
        day, place = divmod(run.unseeded, len(state.employees))
        return state.employees[place], PADDING + day
    run.focus_tries -= 1
    if run.focus_tries < 0:
        run.focus_tries = TRIES_PER_FOCUS * len(state.employees)
        run.focus = (run.focus + 1) % days
    day = run.focus + below(run, min(FOCUS_DAYS, days))
    employee = state.employees[unsigned(below(run, len(state.employees)))]
    return employee, run.first_open + (day if day < days else day - days)
