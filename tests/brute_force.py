"""The best score of a very small instance, by trying every plan."""

from collections import Counter
from itertools import product

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import PERSON, Changes
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.score import count_objectives
from tests.recount import monday, rows


def plan_of(instance, bookings, baseline=None, old=None):
    """With the best hours for what the baseline's past has left."""
    if not baseline:
        return best_hours(instance, bookings)
    past = baseline.plan.rows(is_settled(instance, baseline, baseline.plan))
    ahead = Plan.of_grid(instance, np.where(baseline.frozen, NONE, bookings))
    return best_joint_hours(instance, ahead, past, old=old).joined(past)


def is_settled(instance, baseline, plan):
    day = instance.calendar.day_of(plan.date)
    return baseline.frozen[plan.employee, day] | (day == NONE)


def open_bookings(instance, baseline):
    return np.where(baseline.frozen, NONE, baseline.plan.day_bookings(instance)).astype(np.int16)


def changed_days(instance, bookings, baseline):
    """By employee."""
    return ((bookings != open_bookings(instance, baseline)) & ~baseline.frozen).sum(axis=1)


def changed_hours(instance, plan, baseline):
    """What they cost, in changes."""
    more = Counter()
    for sign, each in (1, plan), (-1, baseline.plan):
        each = each.rows(~is_settled(instance, baseline, each))
        for who, day, where, hours in rows(each, "employee", "date", "engagement", "hours"):
            more[who, monday(day), where] += sign * hours
    taken, added = baseline.hour_costs
    return sum(added * hours if hours > 0 else -taken * hours for hours in more.values())


def replanned(instance, bookings, baseline):
    """The plan whose hours are best after their cost, and all its changes."""
    plan = plan_of(instance, bookings, baseline, Practice(instance, baseline).old_work.hours)
    days = changed_days(instance, bookings, baseline)
    side = PERSON * np.count_nonzero(days) + changed_hours(instance, plan, baseline)
    return plan, Changes(days.sum(), side)


def net_score_of(instance, bookings, baseline):
    plan, changes = replanned(instance, bookings, baseline)
    assert broken_constraints(instance, plan) == []
    score = instance.weights.score(count_objectives(instance, plan))
    return score - baseline.change_cost * changes.total


def score_of(instance, bookings, baseline=None):
    plan = plan_of(instance, bookings, baseline)
    assert broken_constraints(instance, plan) == []
    return instance.weights.score(count_objectives(instance, plan))


def best_score(instance, baseline=None, allows=lambda bookings: True):
    """With a baseline, less the cost of changed days."""
    bookings, is_free = pinned_bookings(instance), ~instance.absent & (instance.pinned == NONE)
    if baseline:
        bookings, is_free = open_bookings(instance, baseline), is_free & ~baseline.frozen
    free = np.nonzero(is_free)
    engagements = np.arange(len(instance.engagements))
    days = zip(free[0], instance.calendar.dates[free[1]], strict=True)
    choices = [[NONE, *engagements[~instance.is_banned(a, engagements, d)]] for a, d in days]
    best = -np.inf
    for chosen in product(*choices):
        bookings[free] = chosen
        if allows(bookings):
            paid = (
                baseline and baseline.change_cost * changed_days(instance, bookings, baseline).sum()
            )
            best = max(best, score_of(instance, bookings, baseline) - (paid or 0))
    return best
