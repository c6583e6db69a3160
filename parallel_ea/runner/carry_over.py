"""What an old plan keeps under new tables: its past, and the later bookings that can stay."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import MOST_OF_A_KIND, counted
from parallel_ea.formats.plan_reader import OldPlan
from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.constraints import SLACK, broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.score import need_of_rows, served_hours

# Why a booking is impossible, and what to do about it if it lies in the past.
REMEDIES = {
    "unknown employee": "keep leavers in employees, with an end date",
    "unknown engagement": "keep finished engagements in engagements",
    "no work day": "keep the day in the calendar ([calendar] start, workdays, holidays)",
    "absent": "let the absence begin later",
    "banned": "a ban holds for all dates, so lift it",
    "pinned elsewhere": "let the pin begin later",
    "booked twice": "keep one engagement a day",
}


class Impossible(NamedTuple):
    """The bookings of one person on one engagement that cannot stay, for one cause."""

    employee: str
    engagement: str
    cause: str
    dates: list[date]
    place: str


@dataclass(frozen=True, eq=False)
class KeptHours:
    """The hours of engagement-weeks that are over."""

    cells: Bools  # weeks by engagements
    rows: Plan

    def plan_of(self, instance: Instance, bookings: Bookings) -> Plan:
        is_kept = self.cells[instance.calendar.week_of_day, bookings]
        return best_hours(instance, np.where(is_kept, NONE, bookings)).joined(self.rows)


def kept_bookings(
    instance: Instance, old: OldPlan, since: date
) -> tuple[Bookings, list[Impossible]]:
    """A valid grid, with the new pins in it, and the later bookings that had to go."""
    causes = _causes(instance, old.plan)
    bookings = old.plan.rows(causes == "").bookings(instance)
    past, later = _impossible(instance, old, causes, since)
    problems = [*map(_refusal, past)] or [*_missed_pins(instance, bookings, since)]
    if problems:
        more = len(problems) - MOST_OF_A_KIND
        raise InputError(
            *problems[:MOST_OF_A_KIND],
            *([f"and {more:,} more like these"] if more > 0 else []),
            f"the bookings before {since} must stay as they were: change the tables as said, "
            "correct the plan, or give an earlier --from",
        )
    return np.where(instance.pinned == NONE, bookings, instance.pinned).astype(np.int16), later


def kept_hours(
    instance: Instance, plan: Plan, since: date, old_instance: Instance | None
) -> KeptHours:
    """Without the old instance, needs count as changed where the hours no longer fit them."""
    calendar, needs = instance.calendar, instance.needs
    past = plan.rows(plan.date < np.datetime64(since))
    week = calendar.week_of(past.date)
    cells = np.zeros((calendar.weeks, len(instance.engagements)), bool)
    cells[calendar.first_day[1:] <= np.searchsorted(calendar.dates, np.datetime64(since))] = True

    unasked = (past.hours > 0) & (past.skill != NONE) & (need_of_rows(instance, past) == NONE)
    cells[week[unasked], past.engagement[unasked]] = False
    exceeded = served_hours(instance, past) > needs.hundredths / 100 + SLACK
    cells[needs.week[exceeded], needs.engagement[exceeded]] = False
    if old_instance:
        changed = {need[:2] for need in _named_needs(old_instance) ^ _named_needs(instance)}
        mondays = calendar.mondays.tolist()
        for when, where in np.argwhere(cells).tolist() if changed else ():
            cells[when, where] = (mondays[when], instance.engagements[where]) not in changed

    rows = past.rows(cells[week, past.engagement])
    unpinned = instance.replace(pinned=np.full_like(instance.pinned, NONE))
    if broken := broken_constraints(unpinned, rows, MOST_OF_A_KIND):
        raise InputError(
            *broken,
            f"the hours of the weeks before {since} must stay as they were: keep the skills and "
            "limits that allowed them, or have them chosen anew by giving a plan without hours, "
            "such as the workbook from `parallel-ea report`",
        )
    return KeptHours(cells, rows)


def _causes(instance: Instance, plan: Plan) -> np.ndarray:
    """For each row a key of REMEDIES, or nothing."""
    day = instance.calendar.day_of(plan.date)
    pinned = instance.pinned[plan.employee, day]
    causes = {
        "no work day": day == NONE,
        "absent": instance.absent[plan.employee, day],
        "banned": instance.bans.has(plan.employee, plan.engagement),
        "pinned elsewhere": (pinned != NONE) & (pinned != plan.engagement),
    }
    possible = plan.rows(~np.any(list(causes.values()), axis=0))
    causes["booked twice"] = possible.bookings(instance)[plan.employee, day] != plan.engagement
    return np.select(list(causes.values()), list(causes), "")


def _impossible(
    instance: Instance, old: OldPlan, causes: np.ndarray, since: date
) -> tuple[list[Impossible], list[Impossible]]:
    """Those before `since`, and the others."""
    past: dict[tuple[str, str, str], Impossible] = {}
    later: dict[tuple[str, str, str], Impossible] = {}
    for who, where, cause, when, place in _impossible_rows(instance, old, causes):
        groups = past if when < since else later
        group = groups.setdefault((who, where, cause), Impossible(who, where, cause, [], place))
        group.dates.append(when)
    for group in *past.values(), *later.values():
        group.dates[:] = sorted(set(group.dates))
    return list(past.values()), list(later.values())


def _impossible_rows(
    instance: Instance, old: OldPlan, causes: np.ndarray
) -> Iterator[tuple[str, str, str, date, str]]:
    for orphan in old.orphans:
        gone = "employee" if orphan.cause.startswith("employee") else "engagement"
        yield orphan.employee, orphan.engagement, f"unknown {gone}", orphan.date, orphan.place
    for row in np.flatnonzero(causes != "").tolist():
        who = instance.employees[old.plan.employee[row]]
        where = instance.engagements[old.plan.engagement[row]]
        yield who, where, str(causes[row]), old.plan.date[row].item(), old.place(row)


def _refusal(past: Impossible) -> str:
    first, *others = past.dates
    more = f" and {counted(len(others), 'more day')} up to {others[-1]}" if others else ""
    return (
        f"{past.place}: {past.employee} was booked on {past.engagement} on {first}{more}, which "
        f"the new tables do not allow ({past.cause}): {REMEDIES[past.cause]}"
    )


def _missed_pins(instance: Instance, bookings: Bookings, since: date) -> Iterator[str]:
    dates = instance.calendar.dates
    missed = (instance.pinned != NONE) & (bookings == NONE) & (dates < np.datetime64(since))
    for who in np.flatnonzero(missed.any(axis=1)):
        day = missed[who].argmax()
        yield (
            f"{instance.employees[who]} is pinned to "
            f"{instance.engagements[instance.pinned[who, day]]} on {dates[day]}, but was not "
            f"booked there: {REMEDIES['pinned elsewhere']}"
        )


def _named_needs(instance: Instance) -> set[tuple[date, str, str, int, int]]:
    needs = instance.needs
    return set(
        zip(
            instance.calendar.mondays[needs.week].tolist(),
            np.array(instance.engagements, object)[needs.engagement],
            np.array(instance.skills, object)[needs.skill],
            needs.level.tolist(),
            needs.hundredths.tolist(),
            strict=True,
        )
    )
