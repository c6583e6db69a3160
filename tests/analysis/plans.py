"""Firms and plans for the tests of explanations."""

import re
from datetime import date
from html import unescape

import numpy as np

from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.plan import Plan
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


def two_weeks(needs=((0, 0, 2, 80), (1, 0, 2, 80)), **changes):
    """From Monday 4 January 2027, with the same needs in both."""
    weeks = [week for week in (0, 1) for _ in needs]
    shape = len(changes.get("employees", "AB")), 10
    return small_firm().replace(
        **{
            "calendar": Calendar(date(2027, 1, 4), date(2027, 1, 15)),
            "needs": Needs.of(weeks, *zip(*needs, *needs, strict=True)),
            "absent": np.zeros(shape, bool),
            "pinned": np.full(shape, NONE),
            "regular_hours": np.full(shape[0], 8.0),
            "max_hours": np.full(shape[0], 10.0),
            "levels": [[2, NONE]] * shape[0],
            "travel": Travel((), (), np.full(shape[0], NONE), np.full(2, NONE), np.zeros((0, 0))),
        }
        | changes
    )


def plan_of(*rows):
    """A row is employee, days of January 2027, engagement, hours, and a level other than 2."""
    each = [
        (who, day, where, hours, *level, 2)[:5]
        for who, days, where, hours, *level in rows
        for day in days
    ]
    who, day, where, hours, level = (np.array([row[at] for row in each], float) for at in range(5))
    who, day, where, level = (column.astype(np.int64) for column in (who, day, where, level))
    dates = np.datetime64("2026-12-31") + day
    return Plan(who, dates, where, np.where(level == NONE, NONE, 0), level, hours)


def text_of(page):
    """What a reader sees of an HTML file."""
    body = page.read_text("utf-8").partition("<body>")[2]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())
