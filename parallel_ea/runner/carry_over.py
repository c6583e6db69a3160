"""What an old plan keeps of the days ahead: the bookings that can stay, with their hours."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parallel_ea.formats.results.summary import DroppedBookings
from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.constraints import obstacles
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.old_hours import as_searched, with_old_hours
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.model.practice.room import with_bookings_of
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.score import cell_of_rows, holders_in
from parallel_ea.model.stand_ins import stand_ins

NEVER = 1e18
"""As a cost, or a factor on one."""


class Only(NamedTuple):
    """What a replan may change: these people's bookings on these engagements."""

    employees: Bools
    engagements: Bools


def causes_of(instance: Instance, plan: Plan) -> dict[str, Bools]:
    """Why rows are impossible, the first cause first. They may have names that it lacks."""
    causes = {
        "unknown employee": plan.employee >= len(instance.employees),
        "unknown engagement": plan.engagement >= len(instance.engagements),
    }
    who, where = (
        plan.employee * ~causes["unknown employee"],
        plan.engagement * ~causes["unknown engagement"],
    )
    day = instance.calendar.day_of(plan.date)
    causes["no work day"] = day == NONE
    causes |= {rule.cause: forbidden for rule, forbidden in obstacles(instance, who, day, where)}
    booked = plan.rows(_is_possible(causes)).bookings(instance)[who, day]
    return causes | {"booked twice": (booked != where) & ~instance.hourly[who]}


def possible_rows(instance: Instance, plan: Plan) -> Plan:
    """Those whose bookings break no rule."""
    return plan.rows(_is_possible(causes_of(instance, plan)))


def dropped_bookings(firm: Instance, plan: Plan, causes: dict[str, Bools]) -> list[DroppedBookings]:
    """By person, engagement and cause."""
    cause, groups = np.select(list(causes.values()), range(len(causes)), NONE), defaultdict(set)
    columns = (
        each[cause != NONE].tolist() for each in (plan.employee, plan.engagement, cause, plan.date)
    )
    for *key, day in zip(*columns, strict=True):
        groups[*key].add(str(day))
    return [
        {
            "employee": firm.employees[who],
            "engagement": firm.engagements[where],
            "cause": list(causes)[why],
            "dates": sorted(dates),
        }
        for (who, where, why), dates in groups.items()
    ]


def baseline_for(
    instance: Instance, given: Baseline, ahead: Plan, only: Only | None, has_lost: Bools
) -> Baseline:
    """`given` has the past as its plan, and `ahead` the old rows that can stay.

    Whoever gets a new pin, or other hours before any day is changed, has to be told anyway.
    `has_lost` marks the engagements with bookings that were dropped, or hours to catch up.
    """
    pins = Plan.of_grid(instance, pinned_bookings(instance))
    is_new = ~np.isin(pins.booking_keys(instance), ahead.booking_keys(instance))
    ahead = replace(ahead, hours=np.maximum(ahead.hours, 0))
    rows, whole = with_bookings_of(instance, ahead, pins), given.plan.joined(ahead)
    if only:
        is_outside = ~only.employees[rows.employee] | ~only.engagements[rows.engagement]
        given = _with_settled(instance, given, rows.rows(is_outside), only)
        rows = rows.rows(~is_outside)
    # Hours are taken from nobody who can keep them.
    strict = replace(given, hour_costs=(NEVER * given.hour_costs[0], given.hour_costs[1]))
    baseline = replace(given, plan=_first_plan(instance, strict, rows), old=ahead)
    practice = Practice(instance, baseline)
    assert practice.old_work
    moved = practice.old_work.moved(practice.staffing_of(baseline.plan).hours)[0]
    unneeded = (cell_of_rows(instance, ahead) == NONE) & (ahead.hours > 0)
    told = (
        given.told,
        pins.employee[is_new],
        moved % len(instance.employees),
        ahead.employee[unneeded],
    )
    baseline = replace(baseline, told=np.unique(np.concatenate(told)))
    if not given.change_cost:
        return baseline
    free = stand_ins(instance, whole, practice.holders(ahead), has_lost, given.change_cost)
    return replace(baseline, stand_ins=free)


def _first_plan(instance: Instance, given: Baseline, rows: Plan) -> Plan:
    """With the settled rows of `given`."""
    bare = with_bookings_of(instance, rows.rows(np.zeros(0, int)), rows)
    plan = given.plan.joined(bare)
    practice = Practice(instance, replace(given, plan=plan, old=rows))
    return with_old_hours(practice, plan) if practice.is_joined else as_searched(practice, plan)


def _with_settled(instance: Instance, given: Baseline, rows: Plan, only: Only) -> Baseline:
    """These rows stay as they are, less the hours that no longer fit."""
    # Where all hours earn the same, none gain by going to another need.
    alike = dict.fromkeys(OBJECTIVES, 0.0) | {"coverage": 1.0}
    firm = instance.replace(weights=alike, priority=np.ones_like(instance.priority))
    plan = _first_plan(firm, replace(given, change_cost=NEVER, hour_costs=(1, 1)), rows)
    ahead = plan.ahead(instance)
    frozen = given.frozen | ~only.employees[:, None] | (ahead.day_bookings(instance) != NONE)
    served = holders_in(instance, ahead)
    holder = (
        served if given.holder is None else np.where(given.holder == NONE, served, given.holder)
    )
    closed = np.flatnonzero(~only.engagements)
    return replace(given, plan=plan, frozen=frozen, closed=closed, holder=holder)


def _is_possible(causes: dict[str, Bools]) -> Bools:
    return np.asarray(~np.any(list(causes.values()), axis=0))
