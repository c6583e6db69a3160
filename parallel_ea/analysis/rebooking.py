"""Edits of a practice's plan. The cells that one touches get new hours; others keep theirs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.score import count_objectives, need_of_rows


class Edit(NamedTuple):
    """Book an employee on some days: in place of what they do then, or by the hour beside it."""

    employee: int
    days: Sequence[int]
    engagement: int = NONE  # NONE clears the days
    skill: int = NONE  # NONE lets the flow choose
    only: int = NONE  # the one engagement to clear, for someone booked by the hour


def rebooked(instance: Instance, plan: Plan, edit: Edit, named_skills: Ints | None = None) -> Plan:
    """`named_skills` is as in `Draft`."""
    calendar, days = instance.calendar, np.array(edit.days, np.int64)
    affected = (plan.employee == edit.employee) & np.isin(calendar.day_of(plan.date), days)
    dropped = affected & (plan.engagement != edit.engagement)
    if instance.hourly[edit.employee]:
        dropped &= (edit.engagement == NONE) & (
            (edit.only == NONE) | (plan.engagement == edit.only)
        )
    days = days[: 0 if edit.engagement == NONE else None]
    added = Plan.bare(0 * days + edit.employee, calendar.dates[days], 0 * days + edit.engagement)

    def cells(rows: Plan) -> Ints:
        return Pairs.key(calendar.week_of(rows.date), rows.engagement)

    stale = np.isin(cells(plan), cells(plan.rows(affected).joined(added)))
    booked, others = plan.rows(stale & ~dropped).joined(added), plan.rows(~stale)
    day = calendar.day_of(booked.date)
    held = np.full(len(day), NONE) if named_skills is None else named_skills[booked.employee, day]
    is_added = np.isin(booked.booking_keys(instance), added.booking_keys(instance))
    held = np.where(is_added, edit.skill, held)
    return others.joined(best_joint_hours(instance, booked, others, held))


class PracticeTrials:
    """Like `Trials`, but each trial is one edit, made and counted by itself."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.bookings = plan.day_bookings(instance)
        self._week = instance.calendar.week_of(plan.date)

    def days_of(self, week: int) -> slice:
        return slice(*self.instance.calendar.first_day[week : week + 2])

    def change(self, week: int, edit: Edit) -> float:
        """Only the rows count that the edit can change, or that leave it less room."""
        instance, plan = self.instance, self.plan
        in_week, own = self._week == week, plan.employee == edit.employee
        touched = np.isin(plan.engagement, [edit.engagement, *plan.engagement[in_week & own]])
        before = plan.rows(in_week | own | touched)
        after = rebooked(instance, before, edit)
        scores = [instance.weights.score(count_objectives(instance, p)) for p in (before, after)]
        return round(scores[1] - scores[0], 6)

    def changes(self, week: int, employee: Ints, engagement: Ints, chosen: Bools) -> Floats:
        days = (self.days_of(week).start + np.flatnonzero(chosen)).tolist()
        edits = (Edit(who, days, where) for who, where in zip(employee, engagement, strict=True))
        return np.array([self.change(week, edit) for edit in edits])

    def best_days(
        self, week: int, employee: Ints, engagement: int, open_days: Bools
    ) -> tuple[Floats, Bools]:
        """For each row, the best stretch of its open days, and its change; or NaN."""
        best, chosen = np.full(len(employee), np.nan), np.zeros_like(open_days)
        for row, who in enumerate(employee.tolist()):
            days, first_day = np.flatnonzero(open_days[row]), self.days_of(week).start
            for first, last in zip(*np.triu_indices(len(days)), strict=True):
                stretch = days[first : last + 1]
                change = self.change(week, Edit(who, (first_day + stretch).tolist(), engagement))
                if not change <= best[row]:
                    best[row], chosen[row] = change, np.isin(np.arange(chosen.shape[1]), stretch)
        return best, chosen


def holders_in(instance: Instance, plan: Plan) -> Ints:
    """By role: who is named, or else who serves it, or NONE."""
    work = plan.rows(plan.hours > 0)
    need = need_of_rows(instance, work)
    return instance.role_cover.holders(work.employee[need != NONE], need[need != NONE])


def is_left_to(instance: Instance, plan: Plan, employee: Ints, need: Ints) -> Bools:
    """Whether no role keeps the need for someone else. The two broadcast."""
    if not len(instance.roles):
        return np.ones(np.broadcast(employee, need).shape, bool)
    only = instance.role_cover.reserved(holders_in(instance, plan))[need]
    return np.asarray((only == NONE) | (only == employee))
