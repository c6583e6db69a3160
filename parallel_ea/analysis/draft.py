"""A plan under edit. Only the engagement-weeks that an edit touches get new hours."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from parallel_ea.analysis.rebooking import Edit, rebooked
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.constraints import refusals
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.score import count_objectives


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
        instance, plan, objectives = self.instance, self.plan, np.array(self.objectives)
        if reasons := [reason for edit in edits for reason in _refusals(instance, edit)]:
            raise InputError(*reasons)
        bookings, named_skills = self.bookings.copy(), self.named_skills.copy()
        for edit in edits:
            plan, change = rebooked(instance, plan, edit, named_skills)
            objectives = np.round(objectives + change, 9)
            if not instance.hourly[edit.employee]:
                bookings[edit.employee, list(edit.days)] = edit.engagement
                named_skills[edit.employee, list(edit.days)] = edit.skill
        hourly = plan.rows(instance.hourly[plan.employee]).main_bookings(instance)
        bookings[instance.hourly] = hourly[instance.hourly]
        return Draft(instance, plan, Objectives(*objectives.tolist()), bookings, named_skills)


def _refusals(instance: Instance, edit: Edit) -> Iterator[str]:
    first_open = instance.past.days(instance.calendar)
    if over := [day for day in edit.days if day < first_open]:
        return islice(refusals(instance, edit.employee, over, NONE, of=["closed"]), 1)
    only = ["fixed"] if edit.engagement == NONE else []  # nothing else forbids a free day
    return refusals(instance, *edit[:4], of=only)
