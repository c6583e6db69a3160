"""A plan under edit. Only the engagement-weeks that an edit touches get new hours."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from parallel_ea.analysis.rebooking import Edit, rebooked
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.constraints import refusals
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.score import count_bookings, count_objectives, count_work, with_work


@dataclass(frozen=True, eq=False)
class Draft:
    """Immutable, so that undoing is going back to an earlier draft. Build with `of`."""

    instance: Instance
    plan: Plan
    objectives: Objectives
    bookings: Bookings
    named_skills: Ints  # employees by days: the one skill that an edit asked for, or NONE

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "Draft":
        bookings = plan.main_bookings(instance)
        objectives = count_objectives(instance, plan)
        return cls(instance, plan, objectives, bookings, np.full_like(bookings, NONE))

    @property
    def score(self) -> float:
        return self.instance.weights.score(self.objectives)

    def edited(self, *edits: Edit) -> "Draft":
        """The draft after all of the edits, or an InputError with the rules that they break."""
        instance, calendar = self.instance, self.instance.calendar
        if reasons := [reason for edit in edits for reason in _refusals(instance, edit)]:
            raise InputError(*reasons)
        bookings, named_skills = self.bookings.copy(), self.named_skills.copy()
        for employee, days, engagement, skill, _ in edits:
            bookings[employee, list(days)] = engagement
            named_skills[employee, list(days)] = NONE if instance.hourly[employee] else skill
        if instance.is_practice:
            plan = self.plan
            for edit in edits:
                plan = rebooked(instance, plan, edit, named_skills)
            return replace(Draft.of(instance, plan), named_skills=named_skills)

        who, when = np.nonzero((bookings != self.bookings) | (named_skills != self.named_skills))
        touched = np.zeros((calendar.weeks, len(instance.engagements) + 1), bool)
        for grid in self.bookings, bookings:
            touched[calendar.week_of_day[when], grid[who, when]] = True
        stale = touched[calendar.week_of(self.plan.date), self.plan.engagement]
        chosen = np.where(touched[calendar.week_of_day, bookings], bookings, NONE)
        fresh = best_hours(instance, chosen, named_skills)

        people = np.unique(who)
        gained = _amounts(instance, fresh, bookings, people)
        lost = _amounts(instance, self.plan.rows(stale), self.bookings, people)
        objectives = Objectives(*np.round(np.add(self.objectives, gained) - lost, 9).tolist())
        plan = self.plan.rows(~stale).joined(fresh)
        return Draft(instance, plan, objectives, bookings, named_skills)


def _refusals(instance: Instance, edit: Edit) -> Iterator[str]:
    only = ["fixed"] if edit.engagement == NONE else []  # nothing else forbids a free day
    return refusals(instance, *edit[:4], of=only)


def _amounts(instance: Instance, rows: Plan, bookings: Bookings, people: Ints) -> Objectives:
    """What an edit can change: the hours of some rows, and all bookings of some people."""
    row, day = np.nonzero(bookings[people] != NONE)
    of_bookings = count_bookings(instance, people[row], day, bookings[people[row], day])
    return with_work(of_bookings, count_work(instance, rows))
