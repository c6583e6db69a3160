"""Edits of a plan. The cells that one touches get new hours; others keep theirs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives


class Edit(NamedTuple):
    """Book an employee on some days: in place of what they do then, or by the hour beside it."""

    employee: int
    days: Sequence[int]
    engagement: int = NONE  # NONE clears the days
    skill: int = NONE  # NONE lets the flow choose
    only: int = NONE  # the one engagement to clear, for someone booked by the hour


def rebooked(
    instance: Instance, plan: Plan, edit: Edit, named_skills: Ints | None = None
) -> tuple[Plan, Floats]:
    """The new plan, and the change in each objective. `named_skills` is as in `Draft`."""
    calendar, days, who = instance.calendar, np.array(edit.days, np.int64), edit.employee
    named = np.broadcast_to(NONE, instance.absent.shape) if named_skills is None else named_skills
    affected = plan.employee == who
    affected[affected] = np.isin(calendar.day_of(plan.date[affected]), days)
    dropped = affected & (plan.engagement != edit.engagement)
    is_new = ~np.isin(days, calendar.day_of(plan.date[affected & ~dropped]))
    if instance.hourly[who]:
        is_meant = (edit.only == NONE) | (plan.engagement == edit.only)
        dropped &= is_meant & (edit.engagement == NONE)
    days = days[(is_new | (named[who, days] != edit.skill)) & (edit.engagement != NONE)]
    added = Plan.bare(0 * days + who, calendar.dates[days], 0 * days + edit.engagement)

    changed = plan.rows(dropped).joined(added)
    touched = np.zeros((calendar.weeks, len(instance.engagements)), bool)
    touched[calendar.week_of(changed.date), changed.engagement] = True
    stale = np.isin(plan.engagement, changed.engagement) & ~instance.past.has(plan.date)
    stale[stale] = touched[calendar.week_of(plan.date[stale]), plan.engagement[stale]]
    booked, others = plan.rows(stale & ~dropped).joined(added), plan.rows(~stale)
    is_added = np.isin(booked.booking_keys(instance), added.booking_keys(instance))
    held = np.where(is_added, edit.skill, named[booked.employee, calendar.day_of(booked.date)])
    fresh = final_hours(instance, booked, others, held)
    theirs = np.isin(plan.employee, np.append(plan.employee[stale], who))  # each counts alone
    before, after = plan.rows(theirs), plan.rows(theirs & ~stale).joined(fresh)
    change = np.subtract(count_objectives(instance, after), count_objectives(instance, before))
    return others.joined(fresh), change
