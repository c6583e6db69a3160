"""What joins a practice's cells, as arrays. It goes with the `Problem` of `Practice.by_day`."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import Records, read_only, record_type, records
from parallel_ea.model.arrays import Bools, Ints
from parallel_ea.model.costs import Costs
from parallel_ea.model.practice.staffing import Practice

DEMAND = record_type(
    weekly=np.int64, flexible=np.int64, window=np.int32, first_cover=np.int32, end_cover=np.int32
)
ROLE = record_type(
    engagement=np.int32,
    skill=np.uint32,
    level=np.int32,
    named=np.int32,
    first_week=np.int32,
    end_week=np.int32,
)
SPAN = record_type(first_week=np.int32, end_week=np.int32, first_role=np.int32, end_role=np.int32)
LIMITS = record_type(regular=np.int64, most=np.int64)


class Coupling(NamedTuple):
    demands: Records  # by need
    covers: Ints  # the roles over each need, need after need
    windows: Ints  # hundredths
    roles: Records
    roles_in_order: Ints  # engagement after engagement
    spans: Records  # by engagement
    hourly: Bools
    limits: Records  # employees by weeks, for those who are booked by the hour
    first_day: Ints  # by week
    # Sorted keys: a cell, times the number of employees, plus an employee.
    settled_visits: Ints  # whose travel is paid for
    baseline_visits: Ints
    is_handed_over: Bools  # by cell, or empty: a new visit there is no change
    change_cost: int


def build_coupling(practice: Practice, costs: Costs) -> Coupling:
    instance, room, old = practice.instance, practice.room, practice.old_work
    points = practice.baseline.change_cost if practice.baseline else 0
    needs, cover = instance.all_needs, instance.role_cover
    engagements, role_of = len(instance.engagements), needs.engagement[cover.first_need]
    order = np.argsort(role_of, kind="stable")
    first_role = np.searchsorted(role_of[order], np.arange(engagements + 1))
    spans = records(SPAN, engagements, first_role=first_role[:-1], end_role=first_role[1:])
    spans["first_week"][needs.cell_engagement[::-1]] = needs.cell_week[::-1]
    spans["end_week"][needs.cell_engagement] = needs.cell_week + 1

    coupling = Coupling(
        demands=_demands(practice),
        covers=cover.role.astype(np.int32),
        windows=room.window.astype(np.int64),
        roles=records(
            ROLE,
            len(cover),
            engagement=role_of,
            skill=needs.skill[cover.first_need],
            level=needs.level[cover.first_need],
            named=room.holder,
            first_week=needs.week[cover.first_need],
            end_week=needs.week[cover.last_need] + 1,
        ),
        roles_in_order=order.astype(np.int32),
        spans=spans,
        hourly=np.array(instance.hourly, bool),
        limits=weekly_limits(*practice.weekly_limits),
        first_day=np.array(instance.calendar.first_day, np.int64),
        settled_visits=practice.settled_visits.copy(),
        baseline_visits=old.visits.copy() if old else np.zeros(0, np.int64),
        is_handed_over=old.is_handed_over.copy() if old else np.zeros(0, bool),
        change_cost=costs.of_change(points),
    )
    return read_only(coupling)


def _demands(practice: Practice) -> Records:
    """Only the joint flow reads them."""
    instance, weekly = practice.instance, practice.room.weekly
    if not practice.is_joined:
        return records(DEMAND, 0)
    return records(
        DEMAND,
        len(weekly),
        weekly=weekly,
        flexible=practice.by_day.needs.hundredths - weekly,
        window=instance.workload.window,
        first_cover=instance.role_cover.first_cover[:-1],
        end_cover=instance.role_cover.first_cover[1:],
    )


def weekly_limits(regular: Ints, most: Ints) -> Records:
    return records(LIMITS, most.size, regular=regular.ravel(), most=most.ravel()).reshape(
        most.shape
    )
