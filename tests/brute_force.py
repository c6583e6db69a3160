"""The best score of a very small instance, by trying every plan."""

from itertools import product

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.hours import best_hours
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.model.score import count_objectives


def plan_of(instance, bookings, baseline=None):
    """With the best hours for what the baseline's past has left."""
    if not baseline:
        return best_hours(instance, bookings)
    old = baseline.plan
    past = old.rows(baseline.frozen[old.employee, instance.calendar.day_of(old.date)])
    ahead = Plan.of_grid(instance, np.where(baseline.frozen, NONE, bookings))
    return final_hours(instance, ahead, past).joined(past)


def score_of(instance, bookings, baseline=None):
    plan = plan_of(instance, bookings, baseline)
    assert broken_constraints(instance, plan) == []
    return instance.weights.score(count_objectives(instance, plan))


def best_score(instance, baseline=None, allows=lambda bookings: True):
    """With a baseline, less the cost of changes."""
    bookings, is_free = pinned_bookings(instance), ~instance.absent & (instance.pinned == NONE)
    if baseline:
        bookings, is_free = baseline.bookings.copy(), is_free & ~baseline.frozen
    free = np.nonzero(is_free)
    engagements = np.arange(len(instance.engagements))
    days = zip(free[0], instance.calendar.dates[free[1]], strict=True)
    choices = [[NONE, *engagements[~instance.is_banned(a, engagements, d)]] for a, d in days]
    best = -np.inf
    for chosen in product(*choices):
        bookings[free] = chosen
        paid = baseline.change_cost * baseline.changes(bookings) if baseline else 0
        if allows(bookings):
            best = max(best, score_of(instance, bookings, baseline) - paid)
    return best
