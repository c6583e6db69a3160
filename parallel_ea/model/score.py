"""The amounts of the objectives, counted from scratch."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.formulas import OF_BOOKINGS, OF_WORK, Formula, Per, Rows
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD, Objectives
from parallel_ea.model.plan import Plan


def count_objectives(instance: Instance, plan: Plan) -> Objectives:
    """Of a plan that breaks rules, rows off work days and hours without the skill do not count."""
    day = instance.calendar.day_of(plan.date)
    if (day == NONE).any():
        plan, day = plan.rows(day != NONE), day[day != NONE]
    of_bookings = count_bookings(instance, plan.employee, day, plan.engagement)
    return with_work(of_bookings, count_work(instance, plan))


def count_work(instance: Instance, plan: Plan) -> Floats:
    """The objectives that depend on hours, as one row for `with_work`. Dates must be work days."""
    counts = np.flatnonzero((plan.hours > 0) & (plan.skill != NONE))
    counts = counts[instance.levels[plan.employee[counts], plan.skill[counts]] != NONE]
    hours = plan.hours[counts]
    rows = Rows(
        employee=plan.employee[counts],
        engagement=plan.engagement[counts],
        skill=plan.skill[counts],
        level=plan.level[counts],
    )
    extra = daily_hours(instance, plan) - instance.daily_regular_hours()
    is_long = extra > 1e-9
    who = np.repeat(np.arange(len(extra)), np.count_nonzero(is_long, axis=1))
    return work_amounts(instance, hours, rows, extra[is_long], who)


def work_amounts(instance: Instance, hours: Floats, rows: Rows, extra: Floats, who: Ints) -> Floats:
    """Like `count_work`, from the hours of some rows, and the overtime of some people."""
    units = {
        Per.HOUR: (hours, rows),
        Per.SERVED_HOUR: (hours, rows),
        Per.EXTRA_HOUR: (extra, Rows(employee=who)),
    }
    return np.array([_amounts(instance, OF_WORK, units)])


def count_bookings(
    instance: Instance, employee: Ints, day: Ints, engagement: Ints
) -> tuple[float, ...]:
    """The objectives that do not depend on hours, in the order of OF_BOOKINGS. Rows may repeat."""
    calendar, stride = instance.calendar, instance.calendar.days + LOOKAHEAD
    if instance.hourly.any():  # their days of a week on one engagement count as one booking
        mondays = calendar.first_day[calendar.week_of_day]
        day = np.where(instance.hourly[employee], mondays[day], day)
    keys = np.sort(Pairs.key(employee, engagement) * stride + day)
    keys = keys[_differs(keys)]
    pair = keys // stride
    first = np.flatnonzero(_differs(pair))
    who, where = np.divmod(pair[first], MAX_ENGAGEMENTS)
    days = np.diff(first, append=len(keys))
    members = Rows(employee=who, engagement=where)
    pair *= stride
    bookings = Rows(employee=who.repeat(days), engagement=where.repeat(days), day=keys - pair)
    units = {
        Per.BOOKING: (np.broadcast_to(1.0, len(keys)), bookings),
        Per.MEMBER: (np.ones(len(first)), members),
        Per.BREAK_DAY: (np.add.reduceat(break_days(keys), first) * ~instance.hourly[who], members),
    }
    return _amounts(instance, OF_BOOKINGS, units)


def break_days(keys: Ints) -> Ints:
    """For each booking, the days without one that lead up to it: at most LOOKAHEAD.

    `keys` are the booked days in ascending order, on a line with each pair's days one after
    another and LOOKAHEAD empty days between two pairs.
    """
    days = np.full(len(keys), LOOKAHEAD)
    np.subtract(keys[1:], keys[:-1], out=days[1:])
    days[1:] -= 1
    return np.minimum(days, LOOKAHEAD, out=days)


def with_work(of_bookings: tuple[float, ...], work: Floats) -> Objectives:
    """From `count_bookings`, and rows with a column for each objective of OF_WORK."""
    return Objectives(
        **dict(zip(OF_BOOKINGS, of_bookings, strict=True)),
        **dict(zip(OF_WORK, map(_total, work.T), strict=True)),
    )


def daily_hours(instance: Instance, plan: Plan) -> Floats:
    """Hours worked, employees by days."""
    day = instance.calendar.day_of(plan.date)
    at = plan.employee.astype(np.int64) * instance.calendar.days + day
    hours = np.bincount(at[day != NONE], plan.hours[day != NONE], instance.absent.size)
    return hours.astype(float, copy=False).reshape(instance.absent.shape)


def served_hours(instance: Instance, plan: Plan, need: Ints | None = None) -> Floats:
    """The hours that the plan gives to each of `all_needs`, from `need_of_rows`."""
    need = need_of_rows(instance, plan) if need is None else need
    return np.bincount(need + 1, plan.hours, len(instance.all_needs) + 1)[1:].astype(float)


def cell_of_rows(instance: Instance, plan: Plan) -> Ints:
    """Which cell of `all_needs` each row lies in, or NONE in a week without needs."""
    return instance.all_needs.cell_of(instance.calendar.week_of(plan.date), plan.engagement)


def need_of_rows(instance: Instance, plan: Plan) -> Ints:
    """Which of `all_needs` each row serves, or NONE."""
    week = instance.calendar.week_of(plan.date)
    return instance.all_needs.index_of(week, plan.engagement, plan.skill, plan.level)


def holders_in(instance: Instance, plan: Plan) -> Ints:
    """By role: who is named, or else who serves it, or NONE."""
    work = plan.rows((plan.hours > 0) & bool(len(instance.role_cover)))
    need = need_of_rows(instance, work)
    return instance.role_cover.holders(work.employee[need != NONE], need[need != NONE])


def covered_share(instance: Instance, plan: Plan) -> float | None:
    """Of the hours in demand. None if there are none."""
    demand = instance.hours_in_demand
    return min(1.0, float(plan.hours.sum()) / demand) if demand else None


def _amounts(
    instance: Instance, formulas: dict[str, Formula], units: dict[Per, tuple[np.ndarray, Rows]]
) -> tuple[float, ...]:
    """`units` has, for each kind, how many each row counts, and the rows."""
    amounts = []
    for formula in formulas.values():
        count, rows = units[formula.per]
        amounts.append(_total(count * formula.rates(instance, rows)))
    return tuple(amounts)


def _differs(values: Ints) -> Bools:
    """Which values are unlike the one before them."""
    differs = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=differs[1:])
    return differs


def _total(values: Floats) -> float:
    """Rounded far below a hundredth, so that 0.1 + 0.2 hours reads as 0.3."""
    return round(float(values.sum()), 9)
