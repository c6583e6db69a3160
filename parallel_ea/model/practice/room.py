"""What is left to give once some hours are settled, such as a replan's past or another part's."""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Ints, hundredths, within
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import daily_hours, holders_in, need_of_rows, served_hours


class Room(NamedTuple):
    """In hundredths. Needs are those of `Instance.all_needs`."""

    weekly: Ints  # by need
    flexible: Ints  # by need: what it may draw from its window
    window: Ints  # by window
    holder: Ints  # by role: who has to hold it, or NONE

    @classmethod
    def left_by(cls, instance: Instance, settled: Plan) -> "Room":
        workload, served = instance.workload, _rounded_up(served_hours(instance, settled))
        drawn = np.maximum(served - workload.weekly, 0)
        return cls(
            np.maximum(workload.weekly - served, 0),
            np.maximum(workload.flexible - drawn, 0),
            np.maximum(workload.totals - workload.drawn(served).astype(np.int64), 0),
            holders_in(instance, settled),
        )

    def of_needs(self, instance: Instance) -> Ints:
        """The most that each need may still get, if no other draws from its window."""
        window = np.append(self.window, 0)[instance.workload.window]
        return self.weekly + np.minimum(self.flexible, window)


def hours_left(instance: Instance, settled: Plan) -> tuple[Ints, Ints]:
    """Employees by days: the regular and the most hundredths."""
    used = _rounded_up(daily_hours(instance, settled))
    most = np.maximum(hundredths(instance.daily_max_hours()) - used, 0)
    most *= ~instance.primitives.closed
    return np.clip(hundredths(instance.daily_regular_hours()) - used, 0, most), most


def within_needs(instance: Instance, plan: Plan) -> Plan:
    """The same bookings. Hours beyond what needs and windows allow come off the later rows."""
    workload, need = instance.workload, need_of_rows(instance, plan)
    given = _rounded_up(plan.hours) * (need != NONE)
    own = within(given, need, np.append(workload.weekly, 0))
    drawn = within(given - own, need, np.append(workload.flexible, 0))
    drawn = within(drawn, np.append(workload.window, NONE)[need], np.append(workload.totals, 0))
    hours = np.minimum(plan.hours, (own + drawn) / 100)
    work = Plan(plan.employee, plan.date, plan.engagement, plan.skill, plan.level, hours)
    return with_bookings_of(instance, work.rows(hours > 0), plan)


def with_bookings_of(instance: Instance, work: Plan, booked: Plan) -> Plan:
    """`work`, and a row without hours for each booking of `booked` that it lacks."""
    keys, first = np.unique(booked.booking_keys(instance), return_index=True)
    idle = booked.rows(first[~np.isin(keys, work.booking_keys(instance))])
    return work.joined(Plan.bare(idle.employee, idle.date, idle.engagement))


def _rounded_up(hours: np.ndarray) -> Ints:
    return -hundredths(-hours)
