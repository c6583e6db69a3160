"""What an old plan keeps under new tables: its past, and the later bookings that can stay."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import MOST_OF_A_KIND, counted
from parallel_ea.formats.plan_reader import OldPlan
from parallel_ea.model.arrays import NONE, Bools, Ints, find
from parallel_ea.model.constraints import broken_constraints, obstacles
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Bookings, Plan, pinned_bookings
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.room import with_bookings_of, within_needs
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rules import RULES
from parallel_ea.model.rules.rule import SLACK
from parallel_ea.model.score import need_of_rows, served_hours

# Why a booking is impossible, and what to do about it if it lies in the past.
REMEDIES = {
    "unknown employee": "keep leavers in employees, with an end date",
    "unknown engagement": "keep finished engagements in engagements",
    "no work day": "keep the day in the calendar ([calendar] start, workdays, holidays)",
    **{rule.cause: rule.remedy for rule in RULES if rule.cause},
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


@dataclass(frozen=True, eq=False)
class KeptHours:
    """The hours of engagement-weeks that are over."""

    cells: Bools  # weeks by engagements
    rows: Plan

    def plan_of(self, instance: Instance, bookings: Bookings, frozen: Bools) -> Plan:
        is_kept = self.cells[instance.calendar.week_of_day, bookings]
        others = np.where(is_kept, NONE, bookings)
        return best_hours(instance, others, frozen=frozen).joined(self.rows)


def kept_bookings(
    instance: Instance, old: OldPlan, since: date
) -> tuple[Bookings, Plan, list[Impossible]]:
    """A valid grid with the new pins, the old rows that can stay, and later ones that cannot."""
    causes = _causes(instance, old.plan)
    rows = old.plan.rows(causes == NONE)
    bookings = rows.day_bookings(instance)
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
    fixed = pinned_bookings(instance)
    return np.where(fixed == NONE, bookings, fixed), rows, later


def possible_rows(instance: Instance, plan: Plan) -> Plan:
    """Those whose bookings break no rule."""
    return plan.rows(_causes(instance, plan) == NONE)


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
        cells &= ~_changed_cells(old_instance, instance)

    rows = past.rows(cells[week, past.engagement])
    _require_valid_past(instance, rows, since)
    return KeptHours(cells, rows)


def kept_plan(practice: Practice, rows: Plan, has_hours: bool, since: date) -> Plan:
    """For a practice, whose baseline has no plan yet: its past, and the rest with its best hours.

    Past hours stay, but for those that the needs no longer ask for.
    """
    instance, baseline = practice.instance, practice.baseline
    assert baseline
    rows = with_bookings_of(instance, rows, Plan.of_grid(instance, baseline.bookings))
    rows = rows if has_hours else best_joint_hours(instance, rows)
    is_settled = practice.is_settled(rows)
    past = within_needs(instance, rows.rows(is_settled))
    _require_valid_past(instance, past, since)
    return best_joint_hours(instance, rows.rows(~is_settled), past).joined(past)


def _require_valid_past(instance: Instance, rows: Plan, since: date) -> None:
    unpinned = instance.replace(pinned=np.full_like(instance.pinned, NONE))
    if broken := broken_constraints(unpinned, rows, MOST_OF_A_KIND):
        dated = ". A role that changes hands needs dates" if len(instance.roles) else ""
        raise InputError(
            *broken,
            f"the hours of the weeks before {since} must stay as they were: keep the skills and "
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


def _changed_cells(old: Instance, new: Instance) -> Bools:
    """Weeks by engagements of the new instance: whether the old one had other needs there."""
    was, now = old.needs, new.needs
    week = new.calendar.week_of(old.calendar.mondays)[was.week]
    engagement = _positions(old.engagements, new.engagements)[was.engagement]
    skill = _positions(old.skills, new.skills)[was.skill]
    changed = np.zeros((new.calendar.weeks, len(new.engagements)), bool)
    kept = (week != NONE) & (engagement != NONE)
    sizes = (
        *changed.shape,
        len(new.skills) + 1,
        int(max(was.level.max(initial=0), now.level.max(initial=0))) + 1,
    )
    before = np.ravel_multi_index(
        (week[kept], engagement[kept], skill[kept] + 1, was.level[kept]), sizes
    )
    after = np.ravel_multi_index((now.week, now.engagement, now.skill + 1, now.level), sizes)
    match = find(after, before)
    is_same = np.append(now.hundredths, NONE)[match] == was.hundredths[kept]
    changed[week[kept][~is_same], engagement[kept][~is_same]] = True
    is_new = np.bincount(match[is_same], minlength=len(now)) == 0
    changed[now.week[is_new], now.engagement[is_new]] = True
    return changed


def _positions(names: Sequence[str], among: Sequence[str]) -> Ints:
    position = {name: index for index, name in enumerate(among)}
    return np.array([position.get(name, NONE) for name in names], np.int64)
