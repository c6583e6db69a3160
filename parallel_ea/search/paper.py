"""The (1+1) EA of Peters et al.: its six operators, and its loop on the compiled flow."""

import math

from parallel_ea.compiled.bits import bit_range, count_bits, lowest_bit
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE
from parallel_ea.search.crews import commit
from parallel_ea.search.evaluator import MoveEvaluator, exceeds
from parallel_ea.search.frames import MARGIN, WIDTH, Frame, days_with, fill_days, frame_at
from parallel_ea.search.proposal import (
    Proposal,
    account_patch,
    banned_in_frame,
    clear,
    exchange_patch,
    may_book,
    open_days,
    start_patch,
)
from parallel_ea.search.rng import below, random_bits, uniform
from parallel_ea.search.state import MOST_PATCHES, PADDING, State

ADD, DELETE, ADD_BLOCK, DELETE_BLOCK, CLEANSE_BLOCK, ADD_DESTRUCTIVE = range(6)
POOL = (ADD, DELETE, ADD_BLOCK, DELETE_BLOCK, *(CLEANSE_BLOCK, ADD_DESTRUCTIVE) * 2)
BLOCK_TRIALS = 20
REDRAWS = 64
"""How often `add` draws again after it has met a ban."""


@entry
def evolve(
    problem: Problem, state: State, proposal: Proposal, evaluator: MoveEvaluator, iterations: int
) -> None:
    for _ in range(iterations):
        mutate(problem, state, proposal)
        select(problem, state, proposal, exceeds(evaluator, problem, state, proposal, 0))


@inline
def mutate(problem: Problem, state: State, proposal: Proposal) -> None:
    """Turn the grid into an offspring, which `select` keeps or undoes."""
    clear(proposal)
    for _ in range(mutation_count(state.run)):
        if propose_mutation(problem, state, proposal, POOL[below(state.run, len(POOL))]):
            account_patch(problem, state, proposal, proposal.totals.patches - 1)
            exchange_patch(state, proposal, proposal.totals.patches - 1)


@inline
def select(problem: Problem, state: State, proposal: Proposal, is_better: bool) -> None:
    state.run.iterations += 1
    if is_better:
        commit(problem, state, proposal)
    else:
        for index in range(proposal.totals.patches - 1, -1, -1):
            exchange_patch(state, proposal, index)


@inline
def mutation_count(run: Record) -> int:
    """Poisson(1) + 1. The limit is met less than once in 1e23 draws."""
    count, product = 1, uniform(run)
    while product > math.exp(-1) and count < MOST_PATCHES:
        count, product = count + 1, product * uniform(run)
    return count


@inline
def block_length(run: Record) -> int:
    """Binomial(20, 0.5)."""
    return count_bits(random_bits(run) & ((1 << BLOCK_TRIALS) - 1))


@inline
def propose_mutation(problem: Problem, state: State, proposal: Proposal, operator: int) -> bool:
    """False if the operator finds nothing that it may do."""
    employee, column, engagement = _draw_triple(problem, state, operator)
    length = 1 if operator in (ADD, DELETE) else block_length(state.run)
    if employee == NONE or length == 0:
        return False
    origin = column - MARGIN
    row, block = frame_at(state.grid, employee, origin), bit_range(MARGIN, MARGIN + length - 1)
    days = block & open_days(state, employee, origin)
    if operator in (DELETE, DELETE_BLOCK):
        engagement = NONE
    elif operator == CLEANSE_BLOCK:
        engagement = _most_worked(state.run, row, block)
    if engagement != NONE and not may_book(problem, state, employee, engagement):
        engagement = NONE  # the deleting half of an operator breaks no ban
    if operator == ADD_BLOCK:
        days &= days_with(row, NONE)
    patch = start_patch(state, proposal, employee, origin)
    fill_days(patch, days, engagement)
    if engagement != NONE:
        fill_days(patch, days & banned_in_frame(problem, state, employee, engagement, origin), NONE)
    return True


@inline
def _draw_triple(problem: Problem, state: State, operator: int) -> tuple[int, int, int]:
    run = state.run
    if operator not in (ADD, DELETE):
        column = PADDING + below(run, run.end_column - PADDING)
        return below(run, len(state.grid)), column, below(run, len(problem.engagements))
    for _ in range(REDRAWS):
        employee, column = _draw_day(state, operator == ADD)
        engagement = below(run, len(problem.engagements))
        if employee == NONE or operator == DELETE or may_book(problem, state, employee, engagement):
            return employee, column, engagement
    return NONE, NONE, NONE


@inline
def _draw_day(state: State, free: bool) -> tuple[int, int]:
    """An open day that is free, or booked, each equally likely; NONE if there is none."""
    run = state.run
    for _ in range(state.grid.size // WIDTH // 4):
        employee, column = (
            below(run, len(state.grid)),
            PADDING + below(run, run.end_column - PADDING),
        )
        if (state.open[employee, column] == 1) & ((state.grid[employee, column] == NONE) == free):
            return employee, column
    # Such days are rare, and drawing on might never end: go through them all.
    chosen, seen = (signed(NONE), signed(NONE)), 0
    for employee in range(len(state.grid)):
        for column in range(PADDING, run.end_column, WIDTH):
            empty = days_with(frame_at(state.grid, employee, column), NONE)
            days = days_with(frame_at(state.open, employee, column), 1) & (
                empty if free else ~empty
            )
            while days:
                seen += 1
                if below(run, seen) == 0:
                    chosen = employee, column + lowest_bit(days)
                days ^= 1 << lowest_bit(days)
    return chosen


@inline
def _most_worked(run: Record, row: Frame, block: int) -> int:
    """Of equals, each is equally likely. NONE if the block is empty."""
    chosen, most, left = signed(NONE), 0.0, block & ~days_with(row, NONE)
    while left:
        engagement = row[lowest_bit(left)]
        days = days_with(row, engagement) & block
        left &= ~days
        worked = count_bits(days) + uniform(run) / 2
        if worked > most:
            chosen, most = engagement, worked
    return chosen
