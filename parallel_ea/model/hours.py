"""From bookings to a plan: the best hours of each week, spread over its booked days."""

from itertools import pairwise

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Members, solve_flows
from parallel_ea.model.formulas import OF_WORK, Per, Rows
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Bookings, Plan

MEMBERS_PER_CALL = 300
"""Fewer pay Python's overhead too often; more slow OR-Tools down."""


def best_hours(instance: Instance, bookings: Bookings, skills: Ints | None = None) -> Plan:
    """The best plan with exactly these bookings, by employee and date.

    `skills` is a grid like the bookings: the one skill that each may serve, or NONE for any.
    """
    employee, day = np.nonzero(bookings != NONE)
    engagement = bookings[employee, day].astype(np.int64)
    skill = None if skills is None else skills[employee, day]
    members, needed = _members(instance, employee, day, engagement, skill)
    if skill is not None:
        skill = skill[needed[np.cumsum(members.days) - 1]]
    member, need, given = _work(instance, members, skill)

    slot, piece, amount = _spread(members.days, member, given)
    idle = np.flatnonzero(np.bincount(needed[slot], minlength=len(day)) == 0)
    booking = np.concatenate([needed[slot], idle])
    nothing = np.full(len(idle), NONE)
    plan = Plan(
        employee[booking],
        instance.calendar.dates[day[booking]],
        engagement[booking],
        np.concatenate([instance.needs.skill[need[piece]], nothing]),
        np.concatenate([instance.needs.level[need[piece]], nothing]),
        np.concatenate([amount / 100, np.zeros(len(idle))]),
    )
    return plan.rows(np.argsort(booking, kind="stable"))


def work_by_cell(instance: Instance, bookings: Bookings) -> Floats:
    """For each cell, the amounts of its best hours: a column for each objective of OF_WORK."""
    return work_of_plan(instance, best_hours(instance, bookings))


def work_of_plan(instance: Instance, plan: Plan) -> Floats:
    """Like `work_by_cell`, for the hours that a valid plan has. It solves no flow."""
    plan = plan.rows(plan.hours > 0)
    day = instance.calendar.day_of(plan.date)
    cell = instance.needs.cell_of(instance.calendar.week_of_day[day], plan.engagement)
    given = np.round(plan.hours * 100, 6)
    served = Rows(
        employee=plan.employee, engagement=plan.engagement, skill=plan.skill, level=plan.level
    )
    # Each row takes the share of its day's overtime that it has of the day's hours.
    booking = plan.employee.astype(np.int64) * instance.calendar.days + day
    daily = np.bincount(booking, given)[booking]
    extra = np.maximum(daily - instance.regular_hundredths[plan.employee], 0) * given / daily
    counts = {Per.HOUR: given, Per.SERVED_HOUR: given, Per.EXTRA_HOUR: extra}
    cells = len(instance.needs.cell_week)
    columns = [
        np.bincount(cell, counts[formula.per] * formula.rates(instance, served), cells)
        for formula in OF_WORK.values()
    ]
    return np.round(np.column_stack(columns), 6) / 100


def _members(
    instance: Instance, employee: Ints, day: Ints, engagement: Ints, skill: Ints | None = None
) -> tuple[Members, Ints]:
    """From bookings sorted by employee and day. Also the members' bookings, one after another.

    Someone whose days are held to different skills is a member once for each.
    """
    cell = instance.needs.cell_of(instance.calendar.week_of_day[day], engagement)
    needed = np.flatnonzero(cell != NONE)
    who = employee
    if skill is not None:
        who = employee * (len(instance.skills) + 1) + skill + 1
        needed = needed[np.argsort(who[needed], kind="stable")]
    needed = needed[np.argsort(cell[needed], kind="stable")]
    first = np.flatnonzero(np.diff((cell[needed] << 32) + who[needed], prepend=-1))
    days = np.diff(first, append=len(needed))
    return Members(cell[needed[first]], employee[needed[first]], days), needed


def _work(
    instance: Instance, members: Members, skill: Ints | None = None
) -> tuple[Ints, Ints, Ints]:
    costs = Costs.of(instance)
    cuts = np.unique(np.searchsorted(members.cell, members.cell[::MEMBERS_PER_CALL]))
    found = [np.zeros((3, 0), np.int64)]
    for start, stop in pairwise([*cuts, len(members.cell)]):
        batch = Members(*(column[start:stop] for column in members))
        work = solve_flows(costs, batch, skills=None if skill is None else skill[start:stop])
        found.append(np.array([work.member + start, work.need, work.hundredths]))
    member, need, given = np.concatenate(found, axis=1)
    return member, need, given


def _spread(days: Ints, member: Ints, given: Ints) -> tuple[Ints, Ints, Ints]:
    """Cut pieces of work into equal days: for each cut, its day's slot, its piece and its size.

    Days and pieces are both laid end to end on one line, member after member.
    """
    share, remainder = np.divmod(sum_by(member, given, len(days)), days)
    nth_day = np.arange(days.sum()) - np.repeat(np.cumsum(days) - days, days)
    day_ends = np.cumsum(np.repeat(share, days) + (nth_day < np.repeat(remainder, days)))
    piece_ends = np.cumsum(given)
    ends = np.sort(np.concatenate([day_ends, piece_ends]))
    sizes = np.diff(ends, prepend=0)
    ends, sizes = ends[sizes > 0], sizes[sizes > 0]
    return np.searchsorted(day_ends, ends), np.searchsorted(piece_ends, ends), sizes
