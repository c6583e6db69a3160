"""From bookings to a plan: the best hours of each week, spread over its booked days."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Members
from parallel_ea.model.flow_batches import best_work
from parallel_ea.model.formulas import OF_WORK, Per, Rows
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import lay_out
from parallel_ea.model.plan import Bookings, Plan, fixed_days
from parallel_ea.model.tiny_rows import without_tiny_rows


def best_hours(
    instance: Instance, bookings: Bookings, skills: Ints | None = None, frozen: Bools | None = None
) -> Plan:
    """The best plan with exactly these bookings, by employee and date.

    `skills` is a grid like the bookings: the one skill that each may serve, or NONE for any.
    If some days have to be without hours, they are the pinned and the `frozen` ones.
    """
    booked = np.flatnonzero(bookings != NONE)
    employee, day = np.divmod(booked, instance.calendar.days)
    engagement = bookings.take(booked)
    skill = None if skills is None else skills.take(booked)
    members, needed = _members(instance, employee, day, engagement, skill)
    if skill is not None:
        skill = skill[needed[np.cumsum(members.days) - 1]]
    is_fixed = fixed_days(instance, frozen).take(booked[needed])
    owner = np.repeat(np.arange(len(members.days)), members.days)
    must_work = np.bincount(owner[~is_fixed], minlength=len(members.days))
    if is_fixed.any():  # the layout favours the first days
        needed = needed[_sorted(2 * owner + is_fixed)[1]]
    member, need, given = _work(instance, members, must_work, skill)

    slot, piece, amount = lay_out(instance, members, member, given)
    idle = np.flatnonzero(np.bincount(needed[slot], minlength=len(day)) == 0)
    booking, order = _sorted(np.concatenate([needed[slot], idle]))
    need = np.concatenate([need[piece], np.full(len(idle), NONE)])[order]
    return Plan(
        employee[booking],
        instance.calendar.dates[day[booking]],
        engagement[booking].astype(np.int64),
        np.append(instance.all_needs.skill, NONE)[need],
        np.append(instance.all_needs.level, NONE)[need],
        np.concatenate([amount / 100, np.zeros(len(idle))])[order],
    )


def work_by_cell(instance: Instance, bookings: Bookings) -> Floats:
    """For each cell, the amounts of its best hours: a column for each objective of OF_WORK."""
    return work_of_plan(instance, best_hours(instance, bookings))


def work_of_plan(instance: Instance, plan: Plan) -> Floats:
    """Like `work_by_cell`, for the hours that a valid plan has. It solves no flow."""
    plan = plan.rows(plan.hours > 0)
    day = instance.calendar.day_of(plan.date)
    cell = instance.all_needs.cell_of(instance.calendar.week_of_day[day], plan.engagement)
    given = np.round(plan.hours * 100, 6)
    served = Rows(
        employee=plan.employee, engagement=plan.engagement, skill=plan.skill, level=plan.level
    )
    # Each row takes the share of its day's overtime that it has of the day's hours.
    booking = plan.employee.astype(np.int64) * instance.calendar.days + day
    daily = np.bincount(booking, given)[booking]
    extra = np.maximum(daily - instance.regular_hundredths[plan.employee], 0) * given / daily
    counts = {Per.HOUR: given, Per.SERVED_HOUR: given, Per.EXTRA_HOUR: extra}
    cells = len(instance.all_needs.cell_week)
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
    cell = instance.all_needs.cell_of(instance.calendar.week_of_day[day], engagement)
    needed = np.flatnonzero(cell != NONE)
    who = employee
    if skill is not None:
        who = employee * (len(instance.skills) + 1) + skill + 1
        needed = needed[np.argsort(who[needed], kind="stable")]
    cell, order = _sorted(cell[needed])
    needed = needed[order]
    first = np.flatnonzero(np.diff((cell << 32) + who[needed], prepend=-1))
    days = np.diff(first, append=len(needed))
    return Members(cell[first], employee[needed[first]], days), needed


def _work(
    instance: Instance, members: Members, must_work: Ints, skill: Ints | None
) -> tuple[Ints, Ints, Ints]:
    """Member, need and hundredths, by member."""
    costs = Costs.of(instance)
    work = best_work(costs, members, skills=skill)
    member, need, given = without_tiny_rows(costs, members, work, must_work, skill)
    member, order = _sorted(member)
    return member, need[order], given[order]


def _sorted(indices: Ints) -> tuple[Ints, Ints]:
    """The indices in order, and their stable `argsort`, which by itself is far slower."""
    keys = indices.astype(np.int64) << 32
    keys += np.arange(len(keys))
    keys.sort()
    return keys >> 32, keys & 0xFFFF_FFFF
