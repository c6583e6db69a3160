"""The tuned search: one parent, one move at a time, and annealed acceptance."""

import math

import numpy as np

from parallel_ea.compiled.jit import Records, entry, inline, record_type, signed, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import Ints
from parallel_ea.search.chance import below, uniform
from parallel_ea.search.change import Change, account_draft, clear, exchange_draft
from parallel_ea.search.judge import Judge, commit, exceeds
from parallel_ea.search.lottery import Lotteries
from parallel_ea.search.moves.drafting import draft_move
from parallel_ea.search.moves.kinds import SEED
from parallel_ea.search.moves.spot import spot_at
from parallel_ea.search.state import PADDING, State

MOVE_COUNT = record_type(tries=np.int64, accepted=np.int64, gain=np.float64)

FOCUS_DAYS = 16
"""Moves are drawn from a stretch that creeps through the calendar, which keeps caches warm."""
DWELL = 3
"""Tries for each employee before that stretch moves on a day."""


@entry
def anneal(
    problem: Problem,
    state: State,
    change: Change,
    judge: Judge,
    lotteries: Lotteries,
    mix: Ints,
    counts: Records,
    temperature: float,
    iterations: int,
) -> None:
    """`mix` is a lottery of moves."""
    run = state.run
    for _ in range(iterations):
        run.iterations += 1
        seeding = run.unseeded > 0
        employee, column = _next_unseeded(state) if seeding else _draw_day(state)
        if not state.open[employee, unsigned(column)]:
            continue
        move = SEED if seeding else signed(mix[unsigned(below(run, len(mix)))])
        counts[move].tries += 1
        clear(change)
        spot = spot_at(state, signed(employee), column)
        allowed = draft_move(problem, state, change, lotteries, move, spot)
        for index in range(change.tally.drafts):
            allowed = allowed and account_draft(problem, state, change, index)
        if not allowed:
            continue
        threshold = int(temperature * math.log(uniform(run))) - 1 - change.tally.deferred
        if exceeds(problem, state, change, judge, threshold):
            counts[move].accepted += 1
            counts[move].gain += max(0, change.tally.gain)
            _accept(problem, state, change)


@inline
def _next_unseeded(state: State) -> tuple[int, int]:
    state.run.unseeded -= 1
    day, place = divmod(state.run.unseeded, len(state.employees))
    return state.employees[place], PADDING + day


@inline
def _draw_day(state: State) -> tuple[int, int]:
    run, days = state.run, state.run.end_column - PADDING
    run.dwell -= 1
    if run.dwell < 0:
        run.dwell = DWELL * len(state.employees)
        run.focus = (run.focus + 1) % days
    day = run.focus + below(run, min(FOCUS_DAYS, days))
    employee = state.employees[unsigned(below(run, len(state.employees)))]
    return employee, PADDING + (day if day < days else day - days)


@inline
def _accept(problem: Problem, state: State, change: Change) -> None:
    run = state.run
    # A record is saved just before it is given up, and no more often than copying pays.
    leaves_record = change.tally.gain < 0 and run.score > run.best
    if leaves_record and run.iterations - run.best_saved_at > state.grid.size // 32:
        run.best, run.best_saved_at = run.score, run.iterations
        for employee in state.employees:
            for column in range(unsigned(PADDING), unsigned(run.end_column)):
                state.best_grid[employee, column] = state.grid[employee, column]
    commit(problem, state, change)
    for index in range(change.tally.drafts):
        exchange_draft(state, change, index)
