"""Booked days without hours, and booked days that the work could do without.

Giving up an idle day costs at most a day of continuity, a change and a person to tell. The search
charges that for every booking, and pays it back for each with hours: an idle day then never gains.
"""

from parallel_ea.compiled.bits import count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.lookups import last_settled_day, travel_cost
from parallel_ea.compiled.network import Network
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE
from parallel_ea.search.flow import share_hours
from parallel_ea.search.frames import WIDTH, breaks, days_with, frame_at
from parallel_ea.search.state import State, as_bit, week_days

MIDDLE = WIDTH // 2
"""Where a cell's week begins in the frames that are looked at here."""


def cost_of_idle_day(problem: Problem, change_cost: int) -> int:
    if problem.rates["keeps_idle"]:
        return 0
    person = problem.employees["person_cost"].max(initial=0)
    return int(problem.rates["continuity"] + change_cost + person)


@inline
def booked_days(network: Network) -> tuple[int, bool]:
    """Of a flow that was just solved, and whether some of them may have no hours."""
    days, is_short = 0, False
    for index in range(network.size.groups):
        group = network.groups[index]
        days, is_short = days + group.days, is_short | (group.worked < group.days)
    return days, is_short


@subroutine
def count_idle(problem: Problem, state: State, network: Network, index: int) -> int:
    """In the cell whose flow was just solved. Days that cannot change need no hours."""
    cell, origin = problem.cells[index], signed(state.crews[index].column) - MIDDLE
    for place in range(network.size.members):
        member = network.members[place]
        booked, is_open = _days_in_week(state, member.employee, origin, cell.engagement)
        network.groups[member.group].days -= count_bits(booked & ~is_open)
    if booked_days(network)[1]:
        share_hours(problem, network, cell)
    idle = 0
    for place in range(network.size.groups):
        idle += max(0, network.groups[place].days - network.groups[place].worked)
    return idle


@inline
def day_to_give_up(
    problem: Problem, state: State, network: Network, index: int, member: Record
) -> int:
    """After `count_idle`: a column that the member's hours can spare at no cost, or an idle one.

    The member's group gives it up. NONE if there is none.
    """
    group, limits = network.groups[member.group], problem.employees[member.employee]
    is_idle = group.worked < group.days
    if not is_idle and group.worked > min(group.regular - limits.regular, group.most - limits.most):
        return NONE
    engagement, origin = problem.cells[index].engagement, signed(state.crews[index].column) - MIDDLE
    booked, is_open = _days_in_week(state, member.employee, origin, engagement)
    if not booked & is_open:
        return NONE
    first, last = lowest_bit(booked & is_open), highest_bit(booked & is_open)
    day = first if _loss(problem, state, member, origin, last) > 0 else last
    if not is_idle and _loss(problem, state, member, origin, day) > 0:
        return NONE
    group.days -= 1
    group.regular -= limits.regular
    group.most -= limits.most
    return origin + day


@inline
def _days_in_week(state: State, employee: int, origin: int, engagement: int) -> tuple[int, int]:
    """Those on the engagement, and those that may change."""
    booked = days_with(frame_at(state.grid, employee, origin), engagement)
    is_open = days_with(frame_at(state.open, employee, origin), 1)
    return booked & week_days(state, origin, MIDDLE), is_open


@inline
def _loss(problem: Problem, state: State, member: Record, origin: int, day: int) -> int:
    """From giving up a day, apart from hours and team size."""
    row = frame_at(state.grid, member.employee, origin)
    engagement, given = row[day], state.baseline[member.employee, unsigned(origin + day)]
    last = last_settled_day(problem, member.employee, engagement)
    booked = days_with(row, engagement) | as_bit(state, origin, last)
    loss = (breaks(booked & ~(1 << day)) - breaks(booked)) * problem.rates.continuity
    loss += (signed(given != NONE) - signed(given != engagement)) * state.run.change_cost
    loss += signed(given == engagement) * problem.employees[member.employee].person_cost  # at most
    return loss - travel_cost(problem, member.employee, engagement)
