"""What compiled code asks of a coupling."""

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.lookups import banned_days, has_pair, mismatch_step, travel_cost
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE, Ints


@inline
def is_hourly(coupling: Coupling, employee: int) -> bool:
    return coupling.hourly[employee]


@inline
def is_among(keys: Ints, coupling: Coupling, employee: int, where: int) -> bool:
    key, low, high = signed(where) * len(coupling.hourly) + signed(employee), 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low < len(keys) and keys[low] == key


@inline
def may_hold(problem: Problem, employee: int, role: Record) -> bool:
    is_senior = problem.levels[employee, role.skill] >= role.level
    is_free = (role.named == NONE) | (role.named == employee)
    return is_senior and is_free and mismatch_step(problem, employee, role) != NONE


@inline
def holds_roles(coupling: Coupling, holders: Ints, employee: int, need: int) -> bool:
    """All that cover the need."""
    demand = coupling.demands[need]
    for cover in range(demand.first_cover, demand.end_cover):
        if holders[coupling.covers[cover]] != employee:
            return False
    return True


@inline
def may_visit(
    problem: Problem, coupling: Coupling, employee: int, engagement: int, week: int
) -> bool:
    """For someone booked by the hour, whose bans cover whole weeks."""
    if problem.cell_at[week, engagement] == NONE or coupling.limits[employee, week].most == 0:
        return False
    is_banned = banned_days(problem, employee, engagement, coupling.first_day[week]) & 1 != 0
    return not (is_banned or has_pair(problem.banned, employee, engagement))


@inline
def visit_changes(coupling: Coupling, employee: int, cell: int) -> int:
    """A baseline's visits all count as dropped at first. Keeping one takes that back."""
    if is_among(coupling.baseline_visits, coupling, employee, cell):
        return -1
    return 0 if len(coupling.is_handed_over) and coupling.is_handed_over[cell] else 1


@inline
def visit_cost(problem: Problem, coupling: Coupling, employee: int, cell: int) -> int:
    cost = visit_changes(coupling, employee, cell) * coupling.change_cost
    if is_among(coupling.settled_visits, coupling, employee, cell):
        return cost
    return cost + travel_cost(problem, employee, signed(problem.cells[cell].engagement))
