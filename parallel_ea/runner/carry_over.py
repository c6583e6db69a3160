"""What an old plan keeps under new tables: its past, and the later bookings that can stay."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import MOST_OF_A_KIND, counted
from parallel_ea.formats.plan_reader import OldPlan
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints, obstacles
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Bookings, Plan, pinned_bookings
from parallel_ea.model.practice.room import with_bookings_of, within_needs
from parallel_ea.model.rules import RULES

# Why a booking is impossible, and what to do about it if it lies in the past.
REMEDIES = {
    "unknown employee": "keep leavers in employees, with an end date",
    "unknown engagement": "keep finished engagements in engagements",
    "no work day": "keep the day in the calendar ([calendar] start, workdays, holidays)",
    **{rule.cause: "" for rule in RULES if rule.cause},
    "booked twice": "keep one engagement a day",
}
_CAUSES = list(REMEDIES)


class Impossible(NamedTuple):
    """The bookings of one person on one engagement that cannot stay, for one cause."""

    employee: str
    engagement: str
    cause: str
    dates: list[date]
    place: str


def kept_bookings(instance: Instance, old: OldPlan, since: date) -> tuple[Plan, list[Impossible]]:
    """The old rows that can stay, and later ones that cannot."""
    causes = _causes(instance, old.plan)
    rows = old.plan.rows(causes == NONE)
    past, later = _impossible(instance, old, causes, since)
    problems = [*map(_refusal, past)] or [*_missed_pins(instance, rows.bookings(instance), since)]
    if problems:
        more = len(problems) - MOST_OF_A_KIND
        raise InputError(
            *problems[:MOST_OF_A_KIND],
            *([f"and {more:,} more like these"] if more > 0 else []),
            f"the bookings before {since} must stay as they were: change the tables as said, "
            "correct the plan, or give an earlier --from",
        )
    return rows, later


def possible_rows(instance: Instance, plan: Plan) -> Plan:
    """Those whose bookings break no rule."""
    return plan.rows(_causes(instance, plan) == NONE)


def kept_plan(instance: Instance, rows: Plan, has_hours: bool, since: date) -> Plan:
    """The past of those rows, and the rest with the new pins and its best hours.

    Past hours stay, but for those that the needs no longer ask for.
    """
    rows = with_bookings_of(instance, rows, Plan.of_grid(instance, pinned_bookings(instance)))
    rows = rows if has_hours else final_hours(instance, rows)
    is_past = rows.date < np.datetime64(since)
    past = within_needs(instance, rows.rows(is_past))
    _require_valid_past(instance, past, since)
    return final_hours(instance, rows.rows(~is_past), past).joined(past)


def _require_valid_past(instance: Instance, rows: Plan, since: date) -> None:
    unpinned = instance.replace(pinned=np.full_like(instance.pinned, NONE))
    if broken := broken_constraints(unpinned, rows, MOST_OF_A_KIND):
        dated = ". A role that changes hands needs dates" if len(instance.roles) else ""
        raise InputError(
            *broken,
            f"the hours before {since} must stay as they were: keep the skills and "
            "limits that allowed them, or have them chosen anew by giving a plan without hours, "
            f"such as the workbook from `parallel-ea report`{dated}",
        )


def _causes(instance: Instance, plan: Plan) -> np.ndarray:
    """For each row the index of a key of REMEDIES, or NONE."""
    day = instance.calendar.day_of(plan.date)
    found = obstacles(instance, plan.employee, day, plan.engagement)
    causes = {"no work day": day == NONE} | {rule.cause: forbidden for rule, forbidden in found}
    possible = plan.rows(~np.any(list(causes.values()), axis=0))
    causes["booked twice"] = possible.bookings(instance)[plan.employee, day] != plan.engagement
    causes["booked twice"] &= ~instance.hourly[plan.employee]
    return np.select(list(causes.values()), [np.int8(_CAUSES.index(c)) for c in causes], NONE)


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
    for row in np.flatnonzero(causes != NONE).tolist():
        who = instance.employees[old.plan.employee[row]]
        where = instance.engagements[old.plan.engagement[row]]
        yield who, where, _CAUSES[causes[row]], old.plan.date[row].item(), old.place(row)


def _refusal(past: Impossible) -> str:
    first, *others = past.dates
    more = f" and {counted(len(others), 'more day')} up to {others[-1]}" if others else ""
    return (
        f"{past.place}: {past.employee} was booked on {past.engagement} on {first}{more}, which "
        f"the new tables do not allow ({past.cause}): {REMEDIES[past.cause]}"
    )


def _missed_pins(instance: Instance, bookings: Bookings, since: date) -> Iterator[str]:
    dates, fixed = instance.calendar.dates, instance.primitives.fixed
    missed = (fixed != NONE) & (bookings == NONE) & (dates < np.datetime64(since))
    for who in np.flatnonzero(missed.any(axis=1)):
        day = missed[who].argmax()
        yield (
            f"{instance.employees[who]} is pinned to "
            f"{instance.engagements[fixed[who, day]]} on {dates[day]}, but was not "
            f"booked there: {REMEDIES['pinned elsewhere']}"
        )
