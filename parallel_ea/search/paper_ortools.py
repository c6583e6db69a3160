"""The paper's EA as it was published: OR-Tools solves the flow of every changed cell."""

import numpy as np

from parallel_ea.compiled.jit import entry
from parallel_ea.compiled.network import Network
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import Ints, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Members, solve_flows
from parallel_ea.search.evaluator import list_trial_members
from parallel_ea.search.paper import mutate, select
from parallel_ea.search.proposal import Proposal
from parallel_ea.search.scope import Scope
from parallel_ea.search.state import MOST_DELTAS, State


def evolve_with_ortools(
    costs: Costs,
    scope: Scope,
    state: State,
    proposal: Proposal,
    network: Network,
    iterations: int,
) -> None:
    problem = scope.problem
    members = np.empty((4, len(state.memberships) + MOST_DELTAS), np.int64)
    for _ in range(iterations):
        count = list_offspring_members(problem, state, proposal, network, members)
        trial, cell, employee, days = members[:, :count]
        earned = (
            solve_flows(costs, Members(cell, scope.employees[employee], days)).earned
            if count
            else days
        )
        keep_if_better(problem, state, proposal, sum_by(trial, earned, proposal.totals["trials"]))


@entry
def list_offspring_members(
    problem: Problem, state: State, proposal: Proposal, network: Network, members: Ints
) -> int:
    """Mutate, and list the members of the changed cells: their trial, cell, employee and days."""
    mutate(problem, state, proposal)
    count = 0
    for index in range(proposal.totals.trials):
        trial = proposal.trials[index]
        list_trial_members(state, proposal, trial, network)
        for place in range(network.size.members):
            member = network.members[place]
            if member.days:
                members[0, count], members[1, count] = index, problem.cells[trial.cell].number
                members[2, count], members[3, count] = member.employee, member.days
                count += 1
    return count


@entry
def keep_if_better(problem: Problem, state: State, proposal: Proposal, values: Ints) -> None:
    for index in range(proposal.totals.trials):
        trial = proposal.trials[index]
        trial.value = values[index]
        proposal.totals.gain += trial.value - state.crews[trial.cell].value
    select(problem, state, proposal, proposal.totals.gain > 0)
