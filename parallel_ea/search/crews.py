"""Who is in each cell for how many days, and the count of a whole state from its grid."""

import numpy as np

from parallel_ea.compiled.bits import multiply_add, scramble
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.lookups import has_pair, mismatch_step
from parallel_ea.compiled.network import Network
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.search.flow import solve_flow
from parallel_ea.search.idle import booked_days, count_idle, day_to_give_up
from parallel_ea.search.proposal import Proposal
from parallel_ea.search.state import NO_MEMBERSHIP, PADDING, State, week_at


@inline
def add_days(problem: Problem, state: State, crew: Record, employee: int, days: int) -> None:
    """Add the employee, change their days, or remove them. `days` is negative for fewer."""
    run, memberships = state.run, state.memberships
    crew.key = multiply_add(days, problem.employees[employee].key, crew.key)
    previous, at = np.uint32(NO_MEMBERSHIP), crew.first_membership
    while at != NO_MEMBERSHIP and memberships[at].employee != employee:
        previous, at = at, memberships[at].next
    if at == NO_MEMBERSHIP:
        at = np.uint32(run.free_membership)
        if at == NO_MEMBERSHIP:
            run.used_memberships += 1
            at = np.uint32(run.used_memberships)
        else:
            run.free_membership = memberships[at].next
        memberships[at].employee, memberships[at].days, memberships[at].next = (
            employee,
            days,
            crew.first_membership,
        )
        crew.first_membership = at
        crew.size += 1
        return
    memberships[at].days += days
    if memberships[at].days == 0:
        if previous == NO_MEMBERSHIP:
            crew.first_membership = memberships[at].next
        else:
            memberships[previous].next = memberships[at].next
        memberships[at].next, run.free_membership = run.free_membership, at
        crew.size -= 1


@inline
def commit(problem: Problem, state: State, proposal: Proposal) -> None:
    """Bring crews and score in line with a proposal whose gain and trials are exact."""
    state.run.score += proposal.totals.gain
    for index in range(proposal.totals.trials):
        trial = proposal.trials[index]
        crew, at = state.crews[trial.cell], trial.delta
        crew.value = trial.value
        while at != NONE:
            delta = proposal.deltas[at]
            add_days(problem, state, crew, delta.employee, delta.after - delta.before)
            at = delta.earlier


@inline
def nth_member(state: State, crew: Record, place: int) -> int:
    at = crew.first_membership
    for _ in range(place):
        at = state.memberships[at].next
    return state.memberships[at].employee


@inline
def list_members(state: State, crew: Record, network: Network) -> None:
    at = crew.first_membership
    for index in range(crew.size):
        membership, member = state.memberships[at], network.members[index]
        member.employee, member.days, at = membership.employee, membership.days, membership.next
    network.size.members = crew.size


@inline
def price_crew(problem: Problem, state: State, network: Network, index: int) -> None:
    """Solve the cell's flow as it stands, and keep its value and prices."""
    crew, cell = state.crews[index], problem.cells[index]
    list_members(state, crew, network)
    value = solve_flow(problem, network, cell) + booked_days(network)[0] * state.run.idle_cost
    crew.priced_value, crew.priced_key = value, crew.key
    for need in range(network.size.needs):
        state.prices[cell.first_need + need] = network.demands[need].gain


@entry
def recount(problem: Problem, state: State, network: Network, work: Floats) -> None:
    """Build the crews from the grid. `work` gets a row of amounts for each cell: see `Outcome`.

    Its last column is one more, for the old hours that are kept.
    Unless idle days are kept, they leave the grid, and so do those that cost nothing to give up.
    """
    run = state.run
    run.used_memberships = run.free_membership = NO_MEMBERSHIP
    for index in range(len(problem.cells)):
        crew = state.crews[index]
        crew.key = scramble(signed(problem.cells[index].number) + 1)
        crew.first_membership, crew.size, crew.trial, crew.column = NO_MEMBERSHIP, 0, 0, PADDING
    for column in range(PADDING, run.end_column):
        week = week_at(state, column)
        if state.columns[column].before == 0:
            for index in range(problem.first_cell[week], problem.first_cell[signed(week) + 1]):
                state.crews[index].column = column
    for employee in range(len(state.grid)):
        for column in range(PADDING, run.end_column):
            engagement = state.grid[employee, column]
            if engagement != NONE:
                index = problem.cell_at[week_at(state, column), engagement]
                if index != NONE:
                    add_days(problem, state, state.crews[index], employee, 1)
                elif state.open[employee, column] and not problem.rates.keeps_idle:
                    state.grid[employee, column] = NONE
    for index in range(len(problem.cells)):
        price_crew(problem, state, network, index)
        if not problem.rates.keeps_idle and _give_up_days(problem, state, network, index):
            price_crew(problem, state, network, index)
        state.crews[index].value = state.crews[index].priced_value
        _add_amounts(problem, network, problem.cells[index], work[index])


@inline
def _give_up_days(problem: Problem, state: State, network: Network, index: int) -> bool:
    """In the cell whose flow was just solved. Returns whether there were any."""
    count_idle(problem, state, network, index)
    crew = state.crews[index]
    for member in network.members[: network.size.members]:
        for _ in range(member.days):
            column = day_to_give_up(problem, state, network, index, member)
            if column == NONE:
                break
            state.grid[member.employee, column] = NONE
            add_days(problem, state, crew, member.employee, -1)
    return crew.key != crew.priced_key


@inline
def _add_amounts(problem: Problem, network: Network, cell: Record, amounts: Floats) -> None:
    for index in range(network.size.arcs):
        arc = network.arcs[index]
        employee = network.groups[arc.group].employee
        step = mismatch_step(problem, employee, problem.needs[cell.first_need + arc.need])
        amounts[0] += arc.flow * has_pair(problem.familiar, employee, cell.engagement)
        amounts[1] += arc.flow
        amounts[2] += arc.flow * problem.penalty[step]
        amounts[4] += arc.flow * problem.employees[employee].unweighted_cost
    for index in range(network.size.groups):
        group = network.groups[index]
        amounts[3] += max(0, group.worked - group.regular)
        amounts[-1] += min(group.worked, group.old)
