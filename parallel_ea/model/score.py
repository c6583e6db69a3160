"""The amounts of the seven objectives, counted from scratch."""

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints, find
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD, Objectives
from parallel_ea.model.plan import Plan


def count_objectives(instance: Instance, plan: Plan) -> Objectives:
    """Of a plan that breaks rules, rows off work days and hours without the skill do not count."""
    plan = plan.rows(instance.calendar.day_of(plan.date) != NONE)
    day = instance.calendar.day_of(plan.date)
    team_size, continuity, travel = count_bookings(instance, plan.employee, day, plan.engagement)

    work = plan.rows((plan.hours > 0) & (plan.skill != NONE))
    work = work.rows(instance.levels[work.employee, work.skill] != NONE)
    penalty = instance.mismatch.penalty(instance.levels[work.employee, work.skill], work.level)
    extra = daily_hours(instance, plan) - instance.regular_hours[:, None]
    return Objectives(
        familiarity=_total(work.hours[instance.history.has(work.employee, work.engagement)]),
        team_size=team_size,
        continuity=continuity,
        travel=travel,
        coverage=_total(work.hours * instance.priority[work.engagement]),
        mismatch=_total(work.hours * penalty),
        overtime=_total(extra[extra > 1e-9]),
    )


def count_bookings(
    instance: Instance, employee: Ints, day: Ints, engagement: Ints
) -> tuple[float, float, float]:
    """Team size, continuity and travel, which do not depend on hours. Rows may repeat."""
    # The stride keeps the days of two pairs more than the lookahead apart.
    stride = instance.calendar.days + LOOKAHEAD
    keys = np.sort(Pairs.key(employee, engagement) * stride + day)
    step = np.diff(keys, prepend=-stride)
    pair = keys[step > 0] // stride
    distance = instance.travel.distance(pair // MAX_ENGAGEMENTS, pair % MAX_ENGAGEMENTS)
    return (
        float(np.count_nonzero(np.diff(pair, prepend=-1))),
        float(np.minimum(step[step > 0] - 1, LOOKAHEAD).sum()),
        _total(distance),
    )


def with_work(of_bookings: tuple[float, float, float], work: Floats) -> Objectives:
    """From `count_bookings`, and rows of familiarity, coverage, mismatch and overtime."""
    familiarity, coverage, mismatch, overtime = map(_total, work.T)
    return Objectives(familiarity, *of_bookings, coverage, mismatch, overtime)


def daily_hours(instance: Instance, plan: Plan) -> Floats:
    """Hours worked, employees by days."""
    day = instance.calendar.day_of(plan.date)
    at = plan.employee.astype(np.int64) * instance.calendar.days + day
    hours = np.bincount(at[day != NONE], plan.hours[day != NONE], instance.absent.size)
    return hours.astype(float).reshape(instance.absent.shape)


def served_hours(instance: Instance, plan: Plan) -> Floats:
    """The hours that the plan gives to each of the instance's needs."""
    need = need_of_rows(instance, plan)
    served = np.bincount(need[need != NONE], plan.hours[need != NONE], len(instance.needs))
    return served.astype(float)


def need_of_rows(instance: Instance, plan: Plan) -> Ints:
    """The need that each row serves, or NONE."""
    needs = instance.needs
    cell = needs.cell_of(instance.calendar.week_of(plan.date), plan.engagement)
    skills = len(instance.skills)
    levels = int(max(needs.level.max(initial=0), plan.level.max(initial=0))) + 1
    known = (needs.cell_of(needs.week, needs.engagement) * skills + needs.skill) * levels
    need = find(known + needs.level, (cell * skills + plan.skill) * levels + plan.level)
    return np.where((cell == NONE) | (plan.skill == NONE) | (plan.level < 0), NONE, need)


def _total(values: Floats) -> float:
    """Rounded far below a hundredth, so that 0.1 + 0.2 hours reads as 0.3."""
    return round(float(values.sum()), 9)
