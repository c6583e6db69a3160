"""A plan under edit. Only the engagement-weeks that an edit touches get new hours."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from parallel_ea.analysis.rebooking import Edit, rebooked
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Ints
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
    who, days = instance.employees[edit.employee], np.array(edit.days, np.int64)
    dates, pinned = instance.calendar.dates[days], instance.pinned[edit.employee, days]
    for pin in np.setdiff1d(pinned, [NONE, edit.engagement]):
        yield f"{who} is pinned to {instance.engagements[pin]} on {_list(dates[pinned == pin])}"
    if edit.engagement == NONE:
        return
    if (absent := instance.absent[edit.employee, days]).any():
        yield f"{who} is absent on {_list(dates[absent])}"
    where = instance.engagements[edit.engagement]
    if instance.bans.has(edit.employee, edit.engagement):
        yield f"{who} is banned from {where}"
    elif (banned := instance.banned_periods.has(edit.employee, edit.engagement, dates)).any():
        yield f"{who} is banned from {where} on {_list(dates[banned])}"
    if edit.skill != NONE and instance.levels[edit.employee, edit.skill] == NONE:
        yield f"{who} does not have the skill {instance.skills[edit.skill]}"


def _list(dates: np.ndarray, most: int = 3) -> str:
    more = f" and {len(dates) - most} more" if len(dates) > most else ""
    return ", ".join(map(str, dates[:most])) + more


def _amounts(instance: Instance, rows: Plan, bookings: Bookings, people: Ints) -> Objectives:
    """What an edit can change: the hours of some rows, and all bookings of some people."""
    row, day = np.nonzero(bookings[people] != NONE)
    of_bookings = count_bookings(instance, people[row], day, bookings[people[row], day])
    return with_work(of_bookings, count_work(instance, rows))
