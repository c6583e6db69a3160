"""A plan with a planner's edits. The page keeps the edits, and sends them with each question."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from parallel_ea.analysis.draft import Draft, Edit
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Baseline, idle_rows
from parallel_ea.model.score import daily_hours
from parallel_ea.runner.job import Job
from parallel_ea.runner.replan import default_change_cost


class Change(NamedTuple):
    action: Literal["book", "clear", "pin", "unpin", "ban", "unban"]
    employee: int
    days: tuple[int, ...] = ()
    engagement: int = NONE
    skill: int = NONE


Step = tuple[Change, ...]
"""What one undo takes back."""


@dataclass(frozen=True, eq=False)
class Edited:
    draft: Draft
    by_hand: Bools  # employees by days: those that the planner has booked or cleared

    @classmethod
    def of(cls, draft: Draft) -> "Edited":
        return cls(draft, np.zeros(draft.bookings.shape, bool))

    def after(self, step: Step) -> "Edited":
        """Raises InputError with the rules that the step would break."""
        draft, by_hand = self.draft, self.by_hand.copy()
        for change in step:
            _check_indices(draft.instance, change)
            before, draft = draft, _ACTIONS[change.action](draft, change)
            if change.action in ("book", "clear"):
                by_hand[change.employee, list(change.days)] = True
            else:  # the days that a ban clears are free for other work
                by_hand &= draft.bookings == before.bookings
        return Edited(draft, by_hand)

    @cached_property
    def layers(self) -> dict[str, Ints]:
        """What the grid draws, flat: by employee and day, and `served` by cell. In hundredths."""
        instance, plan = self.draft.instance, self.draft.plan
        cell = instance.needs.cell_of(instance.calendar.week_of(plan.date), plan.engagement)
        served = np.bincount(cell + 1, plan.hours, len(instance.needs.cell_week) + 1)[1:]
        return {
            "bookings": self.draft.bookings.ravel(),
            "pinned": instance.pinned.ravel(),
            "by_hand": self.by_hand.ravel().astype(np.int8),
            "hours": np.rint(100 * daily_hours(instance, plan)).ravel().astype(np.int32),
            "served": np.rint(100 * served).astype(np.int64),
        }

    def job_around_edits(self) -> Job:
        """A replan with the edited bookings pinned, and the cleared days kept free."""
        instance, bookings = self.draft.instance, self.draft.bookings
        instance = instance.replace(pinned=np.where(self.by_hand, bookings, instance.pinned))
        kept_free = self.by_hand & (bookings == NONE)
        baseline = Baseline(bookings, kept_free, default_change_cost(instance))
        has_idle = bool(idle_rows(instance, self.draft.plan).any())
        return Job(instance, baseline=baseline, keep_idle=has_idle)


def _check_indices(instance: Instance, change: Change) -> None:
    needs_engagement = change.action in ("book", "ban", "unban")
    if not (
        0 <= change.employee < len(instance.employees)
        and all(0 <= day < instance.calendar.days for day in change.days)
        and (0 if needs_engagement else NONE) <= change.engagement < len(instance.engagements)
        and NONE <= change.skill < len(instance.skills)
    ):
        raise InputError("this edit names a person, day, engagement or skill that the plan lacks")


def _book(draft: Draft, change: Change) -> Draft:
    return draft.edited(Edit(change.employee, change.days, change.engagement, change.skill))


def _clear(draft: Draft, change: Change) -> Draft:
    return draft.edited(Edit(change.employee, change.days))


def _pin(draft: Draft, change: Change) -> Draft:
    booked = draft.bookings[change.employee, list(change.days)]
    if (booked == NONE).all():
        raise InputError(f"{draft.instance.employees[change.employee]} has no booking there to pin")
    return _with_pins(draft, change, booked)


def _with_pins(draft: Draft, change: Change, engagements: Ints | int = NONE) -> Draft:
    pinned = draft.instance.pinned.copy()
    pinned[change.employee, list(change.days)] = engagements
    return replace(draft, instance=draft.instance.replace(pinned=pinned))


def _ban(draft: Draft, change: Change) -> Draft:
    """Also clears their days on that engagement, unless a pin objects."""
    days = np.flatnonzero(draft.bookings[change.employee] == change.engagement)
    draft = draft.edited(Edit(change.employee, days.tolist()))
    keys = np.union1d(draft.instance.bans.keys, Pairs.key(change.employee, change.engagement))
    return replace(draft, instance=draft.instance.replace(bans=Pairs(keys)))


def _unban(draft: Draft, change: Change) -> Draft:
    keys = np.setdiff1d(draft.instance.bans.keys, Pairs.key(change.employee, change.engagement))
    return replace(draft, instance=draft.instance.replace(bans=Pairs(keys)))


_ACTIONS = {
    "book": _book,
    "clear": _clear,
    "pin": _pin,
    "unpin": _with_pins,
    "ban": _ban,
    "unban": _unban,
}
