"""A plan with a planner's edits. The page keeps the edits, and sends them with each question."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.rebooking import Edit
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.columns import rows_of
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import cell_of_rows, daily_hours, holders_in, served_hours
from parallel_ea.model.stand_ins import stand_ins
from parallel_ea.runner.job import Job
from parallel_ea.runner.replan_job import default_change_cost


class Action(NamedTuple):
    action: Literal["book", "clear", "pin", "unpin", "ban", "unban", "release"]
    employee: int
    days: tuple[int, ...] = ()
    engagement: int = NONE
    skill: int = NONE


Step = tuple[Action, ...]
"""What one undo takes back."""


@dataclass(frozen=True, eq=False)
class Edited:
    draft: Draft
    by_hand: Bools  # employees by days: those that the planner has booked or cleared

    @classmethod
    def of(cls, draft: Draft, kept_free: Bools | bool = False) -> "Edited":
        return cls(draft, (draft.bookings == NONE) & kept_free)

    @property
    def kept_free(self) -> Bools:
        return self.by_hand & (self.draft.bookings == NONE)

    def after(self, step: Step) -> "Edited":
        """Raises InputError with the rules that the step would break."""
        draft, by_hand = self.draft, self.by_hand.copy()
        for change in step:
            _check_indices(draft.instance, change)
            before, draft = draft, _ACTIONS[change.action](draft, change)
            if change.action in ("book", "clear", "release"):
                by_hand[change.employee, list(change.days)] = change.action != "release"
            else:  # the days that a ban clears are free for other work
                by_hand &= draft.bookings == before.bookings
        return Edited(draft, by_hand)

    @cached_property
    def layers(self) -> dict[str, Ints]:
        """What the grid draws, flat: by employee and day, or else by cell. In hundredths."""
        instance, plan = self.draft.instance, self.draft.plan
        needs = instance.all_needs
        cell = cell_of_rows(instance, plan)
        served = np.bincount(cell + 1, plan.hours, len(needs.cell_week) + 1)[1:]
        return {
            "bookings": self.draft.bookings.ravel(),
            "pinned": instance.pinned.ravel(),
            "by_hand": self.by_hand.ravel().astype(np.int8),
            "hours": np.rint(100 * daily_hours(instance, plan)).ravel().astype(np.int32),
            "served": np.rint(100 * served).astype(np.int64),
            "needed": needed_by_cell(instance, plan),
        }

    def job_around_edits(self) -> Job:
        """A replan with the edited bookings pinned, and the cleared days kept free."""
        instance, plan = self.draft.instance, self.draft.plan
        bookings = plan.day_bookings(instance)
        instance = instance.replace(pinned=np.where(self.by_hand, bookings, instance.pinned))
        frozen = self.by_hand & (bookings == NONE)  # by the hour, all edited days stay as they are
        frozen |= instance.past.has(instance.calendar.dates)
        cost, anywhere = default_change_cost(instance), np.ones(len(instance.engagements), bool)
        free = stand_ins(instance, plan, holders_in(instance, plan), anywhere, cost)
        told = np.flatnonzero(self.by_hand.any(axis=1))
        job = Job(instance, baseline=Baseline(plan, frozen, cost, told=told, stand_ins=free))
        return replace(job, keep_idle=bool(job.idle_rows(plan).any()))


def needed_by_cell(instance: Instance, plan: Plan | None = None) -> Ints:
    """In hundredths. A window's hours count in the weeks in which the plan serves them."""
    served = (
        100 * served_hours(instance, plan) if plan and len(instance.primitives.windows) else None
    )
    sums = np.append(0, instance.even_demand(served).cumsum())[instance.all_needs.first_need]
    return np.rint(np.diff(sums)).astype(np.int64)


def _check_indices(instance: Instance, change: Action) -> None:
    needs_engagement = change.action in ("book", "ban", "unban")
    if not (
        0 <= change.employee < len(instance.employees)
        and all(0 <= day < instance.calendar.days for day in change.days)
        and (0 if needs_engagement else NONE) <= change.engagement < len(instance.engagements)
        and NONE <= change.skill < len(instance.skills)
    ):
        raise InputError("this edit names a person, day, engagement or skill that the plan lacks")


def _book(draft: Draft, change: Action) -> Draft:
    return draft.edited(Edit(change.employee, change.days, change.engagement, change.skill))


def _clear(draft: Draft, change: Action) -> Draft:
    return draft.edited(Edit(change.employee, change.days, only=change.engagement))


def _pin(draft: Draft, change: Action) -> Draft:
    if draft.instance.hourly[change.employee]:
        name = draft.instance.employees[change.employee]
        raise InputError(f"{name} is booked by the hour, and cannot be pinned: name them in a role")
    booked = draft.bookings[change.employee, list(change.days)]
    if (booked == NONE).all():
        raise InputError(f"{draft.instance.employees[change.employee]} has no booking there to pin")
    return _with_pins(draft, change, booked)


def _with_pins(draft: Draft, change: Action, engagements: Ints | int = NONE) -> Draft:
    pinned = draft.instance.pinned.copy()
    pinned[change.employee, list(change.days)] = engagements
    return replace(draft, instance=draft.instance.replace(pinned=pinned))


def _ban(draft: Draft, change: Action) -> Draft:
    """Also clears their days on that engagement, unless a pin objects."""
    plan = draft.plan.ahead(draft.instance)
    dates = plan.date[(plan.employee == change.employee) & (plan.engagement == change.engagement)]
    days = np.unique(draft.instance.calendar.day_of(dates)).tolist()
    draft = draft.edited(Edit(change.employee, days, only=change.engagement))
    keys = np.union1d(draft.instance.bans.keys, Pairs.key(change.employee, change.engagement))
    return replace(draft, instance=draft.instance.replace(bans=Pairs(keys)))


def _unban(draft: Draft, change: Action) -> Draft:
    """With dates or without."""
    keys = np.setdiff1d(draft.instance.bans.keys, Pairs.key(change.employee, change.engagement))
    old = draft.instance.dated_bans
    stay = (old.employee != change.employee) | (old.engagement != change.engagement)
    dated = rows_of(old, stay)
    return replace(draft, instance=draft.instance.replace(bans=Pairs(keys), dated_bans=dated))


_ACTIONS: dict[str, Callable[[Draft, Action], Draft]] = {
    "book": _book,
    "clear": _clear,
    "pin": _pin,
    "unpin": _with_pins,
    "ban": _ban,
    "unban": _unban,
    "release": lambda draft, _: draft,
}
