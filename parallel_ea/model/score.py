"""The amounts of the objectives, counted from scratch."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.calendar import monday_of
from parallel_ea.model.columns import DATE_BITS, with_dates
from parallel_ea.model.formulas import OF_BOOKINGS, OF_WORK, Formula, Per, Rows
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD, Objectives
from parallel_ea.model.past.pairs import SettledPairs
from parallel_ea.model.plan import Plan


def count_objectives(instance: Instance, plan: Plan) -> Objectives:
    """Of a plan that breaks rules, rows off work days and hours without the skill do not count.

    In a replan's past all rows count, but only those that fit a need earn coverage.
    """
    day = instance.calendar.day_of(plan.date)
    if not (is_off := day == NONE).any():
        of_bookings = count_bookings(instance, plan.employee, day, plan.engagement)
        return with_work(of_bookings, count_work(instance, plan))
    usual, other = plan.rows(~is_off), plan.rows(is_off & instance.past.has(plan.date))
    of_bookings = count_bookings(instance, usual.employee, day[~is_off], usual.engagement)
    of_bookings = tuple(np.add(of_bookings, _count_off_days(instance, other, usual)).tolist())
    return with_work(of_bookings, count_work(instance, usual.joined(other)))


def count_work(instance: Instance, plan: Plan) -> Floats:
    """The objectives that depend on hours, as one row for `with_work`."""
    work = plan if (plan.hours > 0).all() else plan.rows(plan.hours > 0)
    is_past, has_skill = instance.past.has(work.date), work.skill != NONE
    has_skill[has_skill] = instance.levels[work.employee[has_skill], work.skill[has_skill]] != NONE
    serves = has_skill.copy()
    if is_past.any():
        serves[is_past] = need_of_rows(instance, work.rows(is_past)) != NONE
    served = Rows(
        employee=work.employee[serves],
        engagement=work.engagement[serves],
        skill=work.skill[serves],
        level=np.where(has_skill, work.level, NONE)[serves],  # a skill that is gone has no mismatch
    )
    worked = Rows(employee=work.employee, engagement=work.engagement)
    who, extra = _overtime(instance, plan)
    units = {
        Per.HOUR: (work.hours * (has_skill | is_past), worked),
        Per.SERVED_HOUR: (work.hours[serves], served),
        Per.EXTRA_HOUR: (extra, Rows(employee=who)),
    }
    return np.array([_amounts(instance, OF_WORK, units)])


def work_amounts(instance: Instance, hours: Floats, rows: Rows, extra: Floats, who: Ints) -> Floats:
    """Like `count_work`, from the hours of some rows, and the overtime of some people."""
    units = {
        Per.HOUR: (hours, rows),
        Per.SERVED_HOUR: (hours, rows),
        Per.EXTRA_HOUR: (extra, Rows(employee=who)),
    }
    return np.array([_amounts(instance, OF_WORK, units)])


def count_bookings(
    instance: Instance,
    employee: Ints,
    day: Ints,
    engagement: Ints,
    settled: SettledPairs | None = None,
) -> tuple[float, ...]:
    """The objectives that do not depend on hours, in the order of OF_BOOKINGS. Rows may repeat.

    With `settled`, it is what they add to those of the settled rows.
    """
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
    members, joins, breaks = (
        Rows(employee=who, engagement=where),
        np.ones(len(first)),
        break_days(keys),
    )
    if settled:
        is_member, last_day = settled.look_up(pair[first])
        joins -= is_member
        breaks[first] = np.minimum(keys[first] % stride - last_day - 1, LOOKAHEAD)
    pair *= stride
    bookings = Rows(employee=who.repeat(days), engagement=where.repeat(days), day=keys - pair)
    units = {
        Per.BOOKING: (np.broadcast_to(1.0, len(keys)), bookings),
        Per.MEMBER: (joins, members),
        Per.BREAK_DAY: (np.add.reduceat(breaks, first) * ~instance.hourly[who], members),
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
    """By role: who is named, or else who serves it, or NONE. In a past, that is the last to."""
    cover, work = instance.role_cover, plan.rows((plan.hours > 0) & bool(len(instance.role_cover)))
    work = work.rows(np.argsort(work.date, kind="stable")) if instance.past else work
    row, role = served_roles(instance, work)
    return cover.held_by(work.employee[row], role)


def served_roles(instance: Instance, work: Plan) -> tuple[Ints, Ints]:
    """Each row, with each role that it serves.

    A role that begins in a replan's first week holds from that day, so it has no past.
    """
    cover, need = instance.role_cover, need_of_rows(instance, work)
    row, role = cover.over(need[need != NONE])
    row = np.flatnonzero(need != NONE)[row]
    if not instance.past:
        return row, role
    start, dates = cover.start[role], work.date[row]
    holds = ~instance.past.has(dates) | (start <= dates) & (start < monday_of(instance.past.since))
    return row[holds], role[holds]


def covered_share(instance: Instance, plan: Plan) -> float | None:
    """Of the hours in demand. None if there are none."""
    demand, covered = instance.hours_in_demand, float(plan.hours.sum())
    if instance.past:  # whose hours may pass their needs
        workload, served = instance.workload, 100 * served_hours(instance, plan)
        drawn = np.minimum(workload.drawn(served), workload.totals)
        covered = round(float(np.minimum(served, workload.weekly).sum() + drawn.sum()), 6) / 100
    return min(1.0, covered / demand) if demand else None


def _count_off_days(instance: Instance, off: Plan, usual: Plan) -> tuple[float, ...]:
    """What past rows on other dates than work days add to the bookings of the usual ones."""
    days = max(instance.calendar.days - 1, 0)
    usual = usual.rows(np.isin(usual.employee, off.employee))
    pairs, trips = [], []
    for rows in off, usual:
        when = np.where(instance.hourly[rows.employee], monday_of(rows.date), rows.date)
        pairs.append(Pairs.key(rows.employee, rows.engagement))
        trips.append(with_dates(pairs[-1], when))
    members = Pairs(np.setdiff1d(pairs[0], pairs[1]))
    booked = Pairs(np.setdiff1d(trips[0], trips[1]) >> DATE_BITS)
    member_rows = Rows(employee=members.employee, engagement=members.engagement)
    day = np.full(len(booked), min(instance.past.days(instance.calendar), days))
    units = {
        Per.BOOKING: (
            np.ones(len(booked)),
            Rows(employee=booked.employee, engagement=booked.engagement, day=day),
        ),
        Per.MEMBER: (np.ones(len(members)), member_rows),
        Per.BREAK_DAY: (np.zeros(len(members)), member_rows),
    }
    return _amounts(instance, OF_BOOKINGS, units)


def _overtime(instance: Instance, plan: Plan) -> tuple[Ints, Floats]:
    """For each day of someone that has any: who, and the hours."""
    extra = daily_hours(instance, plan) - instance.daily_regular_hours()
    is_long = extra > 1e-9
    who = np.repeat(np.arange(len(extra)), np.count_nonzero(is_long, axis=1))
    if not instance.past:
        return who, extra[is_long]
    off = plan.rows(instance.calendar.day_of(plan.date) == NONE)
    keys, day = np.unique(with_dates(off.employee, off.date), return_inverse=True)
    more = np.bincount(day, off.hours) - instance.regular_hours[keys >> DATE_BITS]
    return np.append(who, keys >> DATE_BITS), np.append(extra[is_long], np.maximum(more, 0))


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
