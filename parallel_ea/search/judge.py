"""Whether a change gains enough, with as few flows as possible.

A team's value comes from memory if it was seen before, or else is bounded by the prices of the
team as it stands. Flows replace bounds one by one, and only while the change can still pass.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import shift_down
from parallel_ea.compiled.jit import Record, Records, inline, record_type, records
from parallel_ea.compiled.offers import earnings, list_offers, new_offers
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import NONE
from parallel_ea.search.change import Change
from parallel_ea.search.flow import Network, new_network, solve_flow
from parallel_ea.search.state import State
from parallel_ea.search.teams import add_days, list_members, price_team

MEMORY_BITS = 17
# An exact value as it is; an upper bound as its complement, which is negative.
MEMO = record_type(key=np.int64, value=np.int64)


class Judge(NamedTuple):
    """Outlives a run. What it remembers saves time and never changes a decision."""

    network: Network
    offers: Records
    memory: Records


def new_judge(problem: Problem) -> Judge:
    return Judge(new_network(problem), new_offers(problem), records(MEMO, 1 << MEMORY_BITS))


@inline
def exceeds(problem: Problem, state: State, change: Change, judge: Judge, threshold: int) -> bool:
    """If so, the change's gain and the values of its trials are exact."""
    gain = change.tally.gain
    for index in range(change.tally.trials):
        trial = change.trials[index]
        team, memo = state.teams[trial.cell], _memo(judge, trial.key)
        if memo.key == trial.key:
            trial.value, trial.exact = memo.value ^ (memo.value >> 63), memo.value >= 0
        else:
            trial.value, trial.exact = _price_bound(problem, state, change, judge, trial), False
            memo.key, memo.value = trial.key, ~trial.value
        gain += trial.value - team.value
    for index in range(change.tally.trials):
        if gain <= threshold:
            return False
        trial = change.trials[index]
        if not trial.exact:
            list_trial_members(state, change, trial, judge.network)
            value = solve_flow(problem, judge.network, problem.cells[trial.cell])
            gain += value - trial.value
            memo = _memo(judge, trial.key)
            memo.key, memo.value, trial.value = trial.key, value, value
    change.tally.gain = gain
    return gain > threshold


@inline
def commit(problem: Problem, state: State, change: Change) -> None:
    """Bring teams and score in line with a change whose gain and trials are exact."""
    state.run.score += change.tally.gain
    for index in range(change.tally.trials):
        trial = change.trials[index]
        team, at = state.teams[trial.cell], trial.shift
        team.value = trial.value
        while at != NONE:
            shift = change.shifts[at]
            add_days(problem, state, team, shift.employee, shift.after - shift.before)
            at = shift.earlier


@inline
def list_trial_members(state: State, change: Change, trial: Record, network: Network) -> None:
    """Those who leave stay listed, with no days."""
    list_members(state, state.teams[trial.cell], network)
    at = trial.shift
    while at != NONE:
        shift, place = change.shifts[at], 0
        while place < network.size.members and network.members[place].employee != shift.employee:
            place += 1
        member = network.members[place]
        if place == network.size.members:
            member.employee, member.days = shift.employee, 0
            network.size.members += 1
        member.days += shift.after - shift.before
        at = shift.earlier


@inline
def _memo(judge: Judge, key: int) -> Record:
    return judge.memory[shift_down(key, 64 - MEMORY_BITS)]


@inline
def _price_bound(
    problem: Problem, state: State, change: Change, judge: Judge, trial: Record
) -> int:
    team, cell = state.teams[trial.cell], problem.cells[trial.cell]
    if team.priced_key != team.key:
        price_team(problem, state, judge.network, trial.cell)
    bound, at = team.value, trial.shift
    while at != NONE:
        shift = change.shifts[at]
        count = list_offers(problem, shift.employee, cell, state.prices, judge.offers)
        bound += earnings(problem, shift.employee, shift.after, judge.offers, count)
        bound -= earnings(problem, shift.employee, shift.before, judge.offers, count)
        at = shift.earlier
    return bound
