"""What joins a practice's cells, as arrays. It goes with the `Problem` of `Practice.by_day`."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.lookups import banned_days, has_pair, mismatch_step, travel_cost
from parallel_ea.compiled.problem import Problem, pair_bits
from parallel_ea.compiled.records import Record, Records, read_only, record_type, records
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.practice.staffing import Practice

DEMAND = record_type(
    weekly=np.int64, flexible=np.int64, window=np.int32, first_cover=np.int32, end_cover=np.int32
)
ROLE = record_type(
    engagement=np.int32,
    skill=np.uint32,
    level=np.int32,
    named=np.int32,
    first_week=np.int32,
    end_week=np.int32,
)
SPAN = record_type(first_week=np.int32, end_week=np.int32, first_role=np.int32, end_role=np.int32)
LIMITS = record_type(regular=np.int64, most=np.int64)


class Coupling(NamedTuple):
    demands: Records  # by need
    covers: Ints  # the roles over each need, need after need
    windows: Ints  # hundredths
    roles: Records
    roles_in_order: Ints  # engagement after engagement
    spans: Records  # by engagement
    hourly: Bools
    limits: Records  # employees by weeks, for those who are booked by the hour
    first_day: Ints  # by week
    # See `pair_bits`. Settled rows have paid for some teams and visits already.
    settled_pairs: Ints
    settled_visits: Ints  # employees and cells
    baseline_visits: Ints
    change_cost: int


def build_coupling(practice: Practice, change_cost: int) -> Coupling:
    instance, room, settled = practice.instance, practice.room, practice.settled
    needs, cover, people = instance.all_needs, instance.role_cover, len(instance.employees)
    engagements, role_of = len(instance.engagements), needs.engagement[cover.first_need]
    order = np.argsort(role_of, kind="stable")
    first_role = np.searchsorted(role_of[order], np.arange(engagements + 1))
    spans = records(SPAN, engagements, first_role=first_role[:-1], end_role=first_role[1:])
    spans["first_week"][needs.cell_engagement[::-1]] = needs.cell_week[::-1]
    spans["end_week"][needs.cell_engagement] = needs.cell_week + 1

    def visit_bits(keys: Ints) -> Ints:
        return pair_bits(people, len(needs.cell_week), keys % people, keys // people)

    coupling = Coupling(
        demands=records(
            DEMAND,
            len(needs),
            weekly=room.weekly,
            flexible=practice.by_day.needs.hundredths - room.weekly,
            window=instance.workload.window,
            first_cover=cover.first_cover[:-1],
            end_cover=cover.first_cover[1:],
        ),
        covers=cover.role.astype(np.int32),
        windows=room.window.astype(np.int64),
        roles=records(
            ROLE,
            len(cover),
            engagement=role_of,
            skill=needs.skill[cover.first_need],
            level=needs.level[cover.first_need],
            named=room.holder,
            first_week=needs.week[cover.first_need],
            end_week=needs.week[cover.last_need] + 1,
        ),
        roles_in_order=order.astype(np.int32),
        spans=spans,
        hourly=np.array(instance.hourly, bool),
        limits=weekly_limits(*practice.weekly_limits),
        first_day=np.array(instance.calendar.first_day, np.int64),
        settled_pairs=pair_bits(people, engagements, settled.employee, settled.engagement),
        settled_visits=visit_bits(practice.visits_in(settled)),
        baseline_visits=visit_bits(practice.baseline_visits),
        change_cost=int(change_cost),
    )
    return read_only(coupling)


def weekly_limits(regular: Ints, most: Ints) -> Records:
    return records(LIMITS, most.size, regular=regular.ravel(), most=most.ravel()).reshape(
        most.shape
    )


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
def visit_cost(problem: Problem, coupling: Coupling, employee: int, cell: int) -> int:
    """A baseline's visits all count as dropped at first. Keeping one takes that back."""
    is_kept = has_pair(coupling.baseline_visits, employee, cell)
    cost = -coupling.change_cost if is_kept else coupling.change_cost
    if has_pair(coupling.settled_visits, employee, cell):
        return cost
    return cost + travel_cost(problem, employee, signed(problem.cells[cell].engagement))


@inline
def team_cost(problem: Problem, coupling: Coupling, employee: int, engagement: int) -> int:
    return 0 if has_pair(coupling.settled_pairs, employee, engagement) else problem.rates.team_size
