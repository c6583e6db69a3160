"""Firms and plans for the tests of explanations."""

from datetime import date

import numpy as np

from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.score import count_objectives
from tests.firms import random_bookings, random_firm


def result_of(instance, bookings, path=None, **facts):
    return write_result(path, instance, best_hours(instance, np.array(bookings, np.int16)), **facts)


def random_result(seed, path=None):
    instance = random_firm(seed)
    return result_of(instance, random_bookings(instance, seed), path)


def recount(instance, bookings):
    plan = best_hours(instance, bookings)
    assert broken_constraints(instance, plan) == []
    return instance.weights.score(count_objectives(instance, plan))


def small_firm(needs=((0, 0, 2, 40),), **changes):
    """Ada and Bob audit at level 2 for one week. A need is engagement, skill, level and hours."""
    instance = Instance(
        employees=("Ada", "Bob"),
        engagements=("Nord", "Süd"),
        skills=("Audit", "Tax"),
        calendar=Calendar(date(2027, 1, 4), date(2027, 1, 8)),
        regular_hours=np.array([8.0, 8.0]),
        max_hours=np.array([8.0, 8.0]),
        levels=np.array([[2, NONE], [2, NONE]]),
        priority=np.ones(2),
        needs=Needs.of([0] * len(needs), *zip(*needs, strict=True)),
        absent=np.zeros((2, 5), bool),
        pinned=np.full((2, 5), NONE),
        travel=Travel((), (), np.full(2, NONE), np.full(2, NONE), np.zeros((0, 0))),
    )
    return instance.replace(**changes)
