"""A replan from the middle of a week leaves the hours of that week's earlier days alone.

A practice does not need this: its search knows those hours.
"""

from dataclasses import fields
from datetime import date

import numpy as np

from parallel_ea.model.arrays import Bools, Ints
from parallel_ea.model.calendar import monday_of
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.room import within_needs


def with_past_hours(instance: Instance, plan: Plan, old: Plan, since: date) -> Plan:
    """A search gives hours by the week. Here the days before `since` get those of `old` back, and
    the rest of the week does what is left. Hours that the tables no longer allow stay as searched.
    """
    first = np.datetime64(since)
    monday, dates = monday_of(first), instance.calendar.dates
    if not (monday_of(dates[first <= dates]) == monday).any():
        return plan  # that week is over, like those before it

    def is_past(rows: Plan) -> Bools:
        return (monday <= rows.date) & (rows.date < first)

    past = old.rows(is_past(old))
    changed = _engagements_that_differ(plan.rows(is_past(plan)), past)
    if not len(changed):
        return plan
    is_changed = np.isin(plan.engagement, changed)
    is_ahead = is_changed & (first <= plan.date) & (monday_of(plan.date) == monday)
    settled = plan.rows(~is_ahead & ~(is_changed & is_past(plan)))
    settled = settled.joined(past.rows(np.isin(past.engagement, changed)))
    settled = within_needs(instance, settled.rows(np.argsort(settled.date, kind="stable")))
    whole = settled.joined(best_joint_hours(instance, plan.rows(is_ahead), settled))
    return plan if broken_constraints(instance, whole, most=1) else whole


def _engagements_that_differ(one: Plan, other: Plan) -> Ints:
    names = [column.name for column in fields(Plan)]
    ours, theirs = (
        set(zip(*(getattr(rows, name).tolist() for name in names), strict=True))
        for rows in (one, other)
    )
    return np.unique([row[names.index("engagement")] for row in ours ^ theirs]).astype(np.int64)
