"""Whether a proposal gains enough, with as few flows as possible.

A crew's value comes from memory if it was seen before, or else is bounded by the prices of the
crew as it stands. Flows replace bounds one by one, and only while it can still pass.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import shift_down
from parallel_ea.compiled.jit import inline, of_type, signed, unsigned
from parallel_ea.compiled.lookups import old_hundredths
from parallel_ea.compiled.network import Network, new_network
from parallel_ea.compiled.problem import Problem, most_needs
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import NONE
from parallel_ea.search.anneal import before_commit, draw_day, passes, propose
from parallel_ea.search.crews import list_members, price_crew
from parallel_ea.search.flow import solve_flow
from parallel_ea.search.idle import booked_days, count_idle
from parallel_ea.search.knapsack import knapsack_value, list_items, new_items
from parallel_ea.search.moves.operators import propose_move
from parallel_ea.search.moves.target import target_at
from parallel_ea.search.proposal import Proposal
from parallel_ea.search.sampler import CandidateSampler
from parallel_ea.search.state import PADDING, State

MEMORY_BITS = 17
# An exact value as it is; an upper bound as its complement, which is negative.
MEMO = record_type(key=np.int64, value=np.int64)


class MoveEvaluator(NamedTuple):
    """Outlives a run. What it remembers saves time and never changes a decision."""

    network: Network
    items: Records
    memory: Records


def new_evaluator(problem: Problem) -> MoveEvaluator:
    network = new_network(len(problem.employees), most_needs(problem))
    return MoveEvaluator(network, new_items(problem), records(MEMO, 1 << MEMORY_BITS))


@of_type(propose, MoveEvaluator)
def _propose(
    evaluator: MoveEvaluator,
    problem: Problem,
    state: State,
    proposal: Proposal,
    sampler: CandidateSampler,
    move: int,
) -> bool:
    employee, column = draw_day(state, move)
    if not state.open[employee, unsigned(column)]:
        return False
    target = target_at(state, signed(employee), column)
    return propose_move(problem, state, proposal, sampler, move, target)


@of_type(passes, MoveEvaluator)
def exceeds(
    evaluator: MoveEvaluator, problem: Problem, state: State, proposal: Proposal, threshold: int
) -> bool:
    """If so, the proposal's gain and the values of its trials are exact."""
    gain = proposal.totals.gain
    for index in range(proposal.totals.trials):
        trial = proposal.trials[index]
        crew, memo = state.crews[trial.cell], _memo(evaluator, trial.key)
        if memo.key == trial.key:
            trial.value, trial.exact = memo.value ^ (memo.value >> 63), memo.value >= 0
        else:
            trial.value, trial.exact = (
                _price_bound(problem, state, proposal, evaluator, trial),
                False,
            )
            memo.key, memo.value = trial.key, ~trial.value
        gain += trial.value - crew.value
    for index in range(proposal.totals.trials):
        if gain <= threshold:
            return False
        trial = proposal.trials[index]
        if not trial.exact:
            list_trial_members(state, proposal, trial, evaluator.network)
            value = solve_flow(problem, evaluator.network, problem.cells[trial.cell])
            days, is_short = booked_days(evaluator.network)
            value, is_exact = value + days * state.run.idle_cost, True
            if is_short and state.run.idle_cost:
                is_exact = gain + value - trial.value > threshold
                idle = count_idle(problem, state, evaluator.network, trial.cell) if is_exact else 0
                value -= idle * state.run.idle_cost
            gain += value - trial.value
            memo = _memo(evaluator, trial.key)
            memo.key, memo.value, trial.value = trial.key, value if is_exact else ~value, value
    proposal.totals.gain = gain
    return gain > threshold


@of_type(before_commit, MoveEvaluator)
def _save_best(evaluator: MoveEvaluator, state: State, proposal: Proposal) -> None:
    """Just before it is left, and no more often than copying pays."""
    run = state.run
    leaves_best = proposal.totals.gain < 0 and run.score > run.best
    if leaves_best and run.iterations - run.best_saved_at > state.grid.size // 32:
        run.best, run.best_saved_at = run.score, run.iterations
        for employee in state.employees:
            for column in range(unsigned(PADDING), unsigned(run.end_column)):
                state.best_grid[employee, column] = state.grid[employee, column]


@inline
def list_trial_members(state: State, proposal: Proposal, trial: Record, network: Network) -> None:
    """Those who leave stay listed, with no days."""
    list_members(state, state.crews[trial.cell], network)
    at = trial.delta
    while at != NONE:
        delta, place = proposal.deltas[at], 0
        while place < network.size.members and network.members[place].employee != delta.employee:
            place += 1
        member = network.members[place]
        if place == network.size.members:
            member.employee, member.days = delta.employee, 0
            network.size.members += 1
        member.days += delta.after - delta.before
        at = delta.earlier


@inline
def _memo(evaluator: MoveEvaluator, key: int) -> Record:
    return evaluator.memory[shift_down(key, 64 - MEMORY_BITS)]


@inline
def _price_bound(
    problem: Problem, state: State, proposal: Proposal, evaluator: MoveEvaluator, trial: Record
) -> int:
    crew, cell = state.crews[trial.cell], problem.cells[trial.cell]
    if crew.priced_key != crew.key:
        price_crew(problem, state, evaluator.network, trial.cell)
    bound, at = crew.priced_value, trial.delta
    while at != NONE:
        delta = proposal.deltas[at]
        old, items = old_hundredths(problem, delta.employee, cell), evaluator.items
        count = list_items(problem, delta.employee, cell, state.prices, items, old)
        bound += knapsack_value(problem, delta.employee, delta.after, items, count, old)
        bound -= knapsack_value(problem, delta.employee, delta.before, items, count, old)
        bound += (delta.after - delta.before) * state.run.idle_cost
        at = delta.earlier
    return bound
