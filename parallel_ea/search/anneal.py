"""The tuned search: one parent, one move at a time, and annealed acceptance."""

import math

import numpy as np

from parallel_ea.compiled.jit import entry, inline, signed, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import Ints
from parallel_ea.search.evaluator import MoveEvaluator, commit, exceeds
from parallel_ea.search.moves.kinds import SEED
from parallel_ea.search.moves.operators import propose_move
from parallel_ea.search.moves.target import target_at
from parallel_ea.search.proposal import Proposal, account_patch, clear, exchange_patch
from parallel_ea.search.rng import below, uniform
from parallel_ea.search.sampler import CandidateSampler
from parallel_ea.search.state import PADDING, State

MOVE_COUNT = record_type(tries=np.int64, accepted=np.int64, gain=np.float64)

FOCUS_DAYS = 16
"""Moves are drawn from a stretch that advances through the calendar, which keeps caches warm."""
TRIES_PER_FOCUS = 3
"""Tries for each employee before that stretch moves on a day."""


@entry
def anneal(
    problem: Problem,
    state: State,
    proposal: Proposal,
    evaluator: MoveEvaluator,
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
        seeding = run.unseeded > 0
        employee, column = next_unseeded(state) if seeding else draw_day(state)
        if not state.open[employee, unsigned(column)]:
            continue
        move = SEED if seeding else signed(move_table[unsigned(below(run, len(move_table)))])
        counts[move].tries += 1
        clear(proposal)
        target = target_at(state, signed(employee), column)
        allowed = propose_move(problem, state, proposal, sampler, move, target)
        for index in range(proposal.totals.patches):
            allowed = allowed and account_patch(problem, state, proposal, index)
        if not allowed:
            continue
        threshold = int(temperature * math.log(uniform(run))) - 1 - proposal.totals.deferred
        if exceeds(problem, state, proposal, evaluator, threshold):
            counts[move].accepted += 1
            counts[move].gain += max(0, proposal.totals.gain)
            _accept(problem, state, proposal)


@inline
def next_unseeded(state: State) -> tuple[int, int]:
    state.run.unseeded -= 1
    day, place = divmod(state.run.unseeded, len(state.employees))
    return state.employees[place], PADDING + day


@inline
def draw_day(state: State) -> tuple[int, int]:
    run, days = state.run, state.run.end_column - PADDING
    run.focus_tries -= 1
    if run.focus_tries < 0:
        run.focus_tries = TRIES_PER_FOCUS * len(state.employees)
        run.focus = (run.focus + 1) % days
    day = run.focus + below(run, min(FOCUS_DAYS, days))
    employee = state.employees[unsigned(below(run, len(state.employees)))]
    return employee, PADDING + (day if day < days else day - days)


@inline
def _accept(problem: Problem, state: State, proposal: Proposal) -> None:
    run = state.run
    # The best plan is saved just before it is left, and no more often than copying pays.
    leaves_best = proposal.totals.gain < 0 and run.score > run.best
    if leaves_best and run.iterations - run.best_saved_at > state.grid.size // 32:
        run.best, run.best_saved_at = run.score, run.iterations
        for employee in state.employees:
            for column in range(unsigned(PADDING), unsigned(run.end_column)):
                state.best_grid[employee, column] = state.grid[employee, column]
    commit(problem, state, proposal)
    for index in range(proposal.totals.patches):
        exchange_patch(state, proposal, index)
